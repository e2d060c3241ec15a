"""Reading a table as it arrives, by the same rules as a file."""

import codecs
import io
import re
from collections.abc import Generator, Iterator
from dataclasses import replace

from qcd.files.columns import DoubtfulMarkError
from qcd.files.layout import Layout
from qcd.files.reader import Reader
from qcd.files.table import Table
from qcd.files.text import known_encoding, to_utf8

# Enough lines with a digit to find the table in, and too few to hold an alarm.
_FIRST_LINES = 14
_MOST_WAITING = 20  # rows, for one of them to settle what a number such as 1,027 means
_CHUNK, _LONGEST_ROW = 1 << 20, 1 << 24


def read_stream(source: io.BufferedIOBase, reader: Reader, encoding: str | None) -> Iterator[Table]:
    """The rows that have arrived, as soon as their lines are whole."""
    layout, pending = None, b""
    try:
        for lines in _lines(source, reader, encoding):
            pending += lines
            if b"\0" in lines or len(pending) > _LONGEST_ROW:
                raise ValueError("this is not a table in text; send CSV, or give --encoding")
            if layout is None:
                needed = _FIRST_LINES + (reader.header or 0)
                if lines and len(re.findall(rb"\d.*\n", pending[:_CHUNK])) < needed:
                    continue
                if not pending.strip():
                    raise ValueError("the input is empty")
                layout = reader.find_layout(pending)
                pending = pending.split(b"\n", layout.lines_above)[-1]
                layout = replace(layout, lines_above=0)
            rows, rest = _whole_rows(pending, layout.separator)
            rows, pending = (rows, rest) if lines else (rows + [rest] * bool(rest), b"")
            taken, error = yield from _good_rows(reader, rows, layout)
            may_wait = lines and len(rows) - taken <= _MOST_WAITING
            if error and not (may_wait and isinstance(error, DoubtfulMarkError)):
                raise error
            pending = b"".join(rows[taken:]) + pending
            layout = replace(layout, rows_above=layout.rows_above + taken)
        reader.table()  # refuses a table with no rows
    except ValueError as error:
        raise ValueError(f"{reader.file}: {error}") from None


def _good_rows(
    reader: Reader, rows: list[bytes], layout: Layout
) -> Generator[Table, None, tuple[int, ValueError | None]]:
    """Yield the rows before the first bad one. Return their number, and the bad row's error."""
    try:
        tables = [reader.take(b"".join(rows), layout)] if rows else []
    except ValueError as error:
        if len(rows) == 1:
            return 0, error
        overall = error
    else:
        yield from tables
        return len(rows), None
    half = len(rows) // 2
    taken, found = yield from _good_rows(reader, rows[:half], layout)
    if not found:
        later = replace(layout, rows_above=layout.rows_above + half)
        taken, found = yield from _good_rows(reader, rows[half:], later)
        taken += half
    # All the rows together show better what is wrong with one of them.
    if found and type(found) is type(overall) and _place(found) == _place(overall):
        found = overall
    return taken, found


def _place(error: ValueError) -> str:
    return str(error).partition(":")[0]


def _whole_rows(text: bytes, separator: str) -> tuple[list[bytes], bytes]:
    """The rows of `text`, and what is left inside a quotation that is still open."""
    if b'"' not in text:
        return text.splitlines(keepends=True), b""
    mark = re.escape(separator.encode())
    cell = rb' *+(?:"(?:[^"]|"")*+"|(?!"))[^\n' + mark + rb"]*+"
    row, rows, end = re.compile(cell + rb"(?:" + mark + cell + rb")*+\n"), [], 0
    while match := row.match(text, end):
        rows.append(match[0])
        end = match.end()
    return rows, text[end:]


def _lines(source: io.BufferedIOBase, reader: Reader, encoding: str | None) -> Iterator[bytes]:
    """Whole lines in UTF-8 with LF ends, and then b"" for the end of the input."""
    chunk = source.read(4) + source.read1(_CHUNK)
    encoding = known_encoding(chunk, encoding)
    try:
        # Latin-1 passes bytes through, for `to_utf8` to judge once their lines are whole.
        codec = codecs.getincrementaldecoder(encoding or "latin-1")()
    except LookupError:
        raise ValueError(f"--encoding {encoding!r} is unknown; try utf-8 or cp1252") from None
    decoder, rest = io.IncrementalNewlineDecoder(codec, translate=True), ""
    while True:
        try:
            text = rest + decoder.decode(chunk, final=not chunk)
        except UnicodeError:
            raise ValueError(f"the input is not valid {encoding} text") from None
        whole, end, rest = text.rpartition("\n") if chunk else (text, "\n" * bool(text), "")
        if len(rest) > _LONGEST_ROW:
            raise ValueError("a line is too long for a table")
        if end and encoding:
            yield (whole + end).encode()
        elif end:
            yield to_utf8((whole + end).encode("latin-1"), None, reader.named, reader.notes)
        if not chunk:
            yield b""
            return
        chunk = source.read1(_CHUNK)
