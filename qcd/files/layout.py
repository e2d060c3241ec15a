"""Where the table is in a file: its separator, its header and the columns that were asked for."""

import csv
import io
import math
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import islice

from qcd.files.numerals import (
    are_mostly_numbers,
    has_failed,
    is_amount,
    is_missing,
    is_truth_value,
    to_number,
    unit_of,
)
from qcd.files.text import fold

SAMPLE_ROWS = 200
_SAMPLE_BYTES = 1 << 20
# The comma is late because it is also a decimal mark, the space because it is also padding.
_SEPARATORS = ("\t", ";", "|", ",", " ")

_MOST_UNIT_ROWS, _MOST_DETAILS = 3, 10  # rows under the header, and rows of numbers above it
# Enough to tell a row of units from the header above it. No number depends on this list.
_USUAL_UNITS = re.compile(
    r"[\[(].*[\])]|°.?|%|\w{1,3}/\w{1,3}|deg ?[cf]?|[kmcµun]?(m|s|g|v|pa|hz|wh)|[km]w|[kmg]i?b"
    r"|ma|hpa|m?bar|rpm|pp[mb]|volts|usd|eur|utc|ts|rn|avg|smp",
    re.IGNORECASE,
)
_TIME = re.compile(
    r"\d{4}\W|\W\d{4}$|\d[-/.:]\d|^(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W\d",
    re.IGNORECASE,
)
Row = list[str]


@dataclass(frozen=True)
class Layout:
    """What the first rows say about a file. Rows are counted from 1, as in a spreadsheet."""

    separator: str
    names: list[str]
    rows_above: int  # the header, all before it, and any rows of units under it
    lines_above: int  # more than rows_above if a quoted cell there holds a line break
    sample: list[Row]  # the first rows of data

    def is_numeric(self, column: int) -> bool:
        return any(map(is_amount, self.cells(column))) or are_mostly_numbers(self.cells(column))

    def is_blank(self, column: int) -> bool:
        return all(is_missing(cell) or has_failed(cell) for cell in self.cells(column))

    def is_true_or_false(self, column: int) -> bool:
        return any(map(is_truth_value, self.cells(column)))

    def numbers(self, column: int) -> list[float]:
        """NaN for a cell that is no number. One that reads either way has a decimal point."""
        pairs = ((to_number(cell, "."), to_number(cell, ",")) for cell in self.cells(column))
        return [comma if math.isnan(point) else point for point, comma in pairs]

    def cells(self, column: int) -> Row:
        return [row[column] if column < len(row) else "" for row in self.sample]


def find_layout(
    text: bytes,
    wanted: Sequence[str],
    separator: str | None,
    decimal: str | None,
    header: int | None,
    notes: list[str],
    codes: Collection[str] = (),
) -> Layout:
    """Find the table. `wanted` are the columns that the user named, which settle most doubts.

    `codes` are texts that stand for a missing value.
    """
    head = io.BytesIO(text[:_SAMPLE_BYTES])
    lines = [line.decode(errors="ignore") for line in islice(head, SAMPLE_ROWS + (header or 0))]
    if json := re.match(r'\s*(\[\s*)?\{\s*"[^"\n]*"\s*:', "".join(lines)):
        is_lines = not json[1] and lines[0].rstrip().endswith("}")
        raise ValueError(
            f"this is JSON{' Lines' * is_lines}, not a table; convert it to CSV, as with "
            f"pandas.read_json(FILE{', lines=True' * is_lines}).to_csv(NEW, index=False)"
        )
    if declared := re.fullmatch(r'"?sep=(.)"?\n', lines[0], re.IGNORECASE):
        separator = separator or declared[1]
    separator = separator or _find_separator(lines, wanted, decimal)
    rows, line_ends = _split(lines, separator)
    written, lowered = rows, {code.lower() for code in codes}
    rows = [["NA" if cell.lower() in lowered else cell for cell in row] for row in written]
    plain = _without_units(rows)
    above = _find_header(plain, wanted) if header is None else header
    if above > len(rows):
        raise ValueError(f"--header {header} is past the last row, {len(rows)}")
    named = above > 0
    if header is None and not named:
        above = _first_data_row(plain) or 0
        notes.append("No header was found, so the columns are numbered from 1 (see --header).")
    skipped = rows[bool(declared) : above - named]
    if header is None and any(any(row) for row in skipped):
        notes.append(f"The text above row {above + 1 - named} was not read (see --header).")
    names = written[above - 1] if named else []
    if units := _unit_rows(plain[above:]) if named else 0:
        which = f"Row {above + 1}" if units == 1 else f"Rows {above + 1} to {above + units}"
        notes.append(f"{which} had no numbers, and seemed to give the columns' units.")
        above += units
    sample = [row for row in rows[above:] if any(row)]
    usual_width = _usual_width(plain[above:])
    names = names if named else [""] * usual_width
    if named and names and names[0].startswith("# "):
        names = [names[0][2:], *names[1:]]
    # Keep a column with no name if it holds values, but not the void after a trailing separator.
    width = max(_width(names), min(len(names), usual_width))
    names = [name or str(number) for number, name in enumerate(names[:width], start=1)]
    return Layout(separator, names, above, line_ends[above - 1] if above else 0, sample)


def find_columns(name: str, names: Row) -> list[int]:
    """The positions meant by a column's name, its number from 1, or a list with commas."""
    found = [i for i, other in enumerate(names) if other == name] or [
        i for i, other in enumerate(names) if fold(other) == fold(name)
    ]
    if len(found) > 1:
        numbers = " and ".join(str(i + 1) for i in found)
        raise ValueError(f"columns {numbers} are each called {name!r}; give the column's number")
    if found:
        return found
    if name.strip().isdecimal() and 1 <= int(name) <= len(names):
        return [int(name) - 1]
    if "," in name:
        return [i for part in name.split(",") for i in find_columns(part, names)]
    raise ValueError(f"there is no column {name!r}; the columns are {list_names(names)}")


def list_names(names: Sequence[str], most: int = 12) -> str:
    shown = ", ".join(quote(name) for name in names[:most])
    return shown + (f" and {len(names) - most} more" if len(names) > most else "")


def quote(cell: str) -> str:
    """A cell's text, short and on one line, for a message."""
    return repr(cell if len(cell) <= 40 else cell[:37] + "...")


def _split(lines: list[str], separator: str) -> tuple[list[Row], list[int]]:
    """The cells of each row, and the line on which the row ends."""
    if separator == " ":
        lines = [line.strip().removeprefix("# ").replace("\t", " ") + "\n" for line in lines]
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows: list[Row] = []
    line_ends = []
    try:
        for row in reader:
            rows.append([cell.strip() for cell in row])
            line_ends.append(reader.line_num)
    except csv.Error:
        raise ValueError(f"row {len(rows) + 1} has a cell too long for a table") from None
    return rows, line_ends


def _width(row: Row) -> int:
    return max((number for number, cell in enumerate(row, start=1) if cell), default=0)


def _usual_width(rows: list[Row]) -> int:
    filled = [row for row in rows if any(row)]
    counts = Counter(_width(row) for row in [r for r in filled if _has_number(r)] or filled)
    return max(counts, key=lambda width: (counts[width], width), default=0)


def _has_number(row: Row) -> bool:
    return any(is_amount(cell) or is_truth_value(cell) for cell in row)


def _has_quantity(row: Row) -> bool:
    return _has_number(row) or any(map(unit_of, row))


def _without_units(rows: list[Row]) -> list[Row]:
    """With 0 for a cell such as 21.5 °C, unless bare numbers show the data: 5m may be a name."""
    if 2 * sum(map(_has_number, rows)) >= sum(map(any, rows)):
        return rows
    return [["0" if unit_of(cell) else cell for cell in row] for row in rows]


def _unit_rows(rows: list[Row]) -> int:
    """How many of the rows under a header have words above the numbers, and no label of a time."""
    first = next((i for i, row in enumerate(rows[: _MOST_UNIT_ROWS + 1]) if _has_number(row)), 0)
    for count, row in enumerate(rows[:first]):
        if set(row) == {"", "-"} and not row[0]:  # no label, and a dash for "no unit"
            continue
        above = [
            cell for cell, under in zip(row, rows[first], strict=False) if _has_number([under])
        ]
        if all(is_missing(cell) or has_failed(cell) for cell in above) or has_time(row):
            return count
    return first


def has_time(row: Row) -> bool:
    """Whether a row has a date or a time, and so is one of data even if it has no number."""
    return any(map(_TIME.search, row))


def _gives_units(row: Row) -> bool:
    return 2 * sum(bool(_USUAL_UNITS.fullmatch(cell)) for cell in row) >= sum(map(bool, row))


def _holds(row: Row, wanted: Sequence[str]) -> bool:
    """Whether this row has every wanted name; columns given by number are no evidence."""
    cells = {fold(cell.removeprefix("# ")) for cell in row}
    names = [name for name in wanted if not re.fullmatch(r"[\d, ]+", name)]
    return bool(names) and all(
        fold(name) in cells or all(fold(part) in cells for part in name.split(","))
        for name in names
    )


def _find_separator(lines: list[str], wanted: Sequence[str], decimal: str | None) -> str:
    filled = [line.strip() for line in lines if line.strip()]
    for separator in _SEPARATORS:
        rows = [row for row in _split(lines, separator)[0] if any(row)]
        divided = [row for row in rows if len(row) > 1 and _has_quantity(row)]
        if 2 * len(divided) < len(rows) and not (
            len(rows) < 20 and len(rows[-1:] and rows[-1]) > 1
        ):
            continue
        if separator in ", " and _is_one_column(filled, separator, wanted, decimal):
            break
        return separator
    return ";" if any("," in line and unit_of(line) is not None for line in filled) else ","


def _is_one_column(
    lines: list[str], separator: str, wanted: Sequence[str], decimal: str | None
) -> bool:
    """Whether lines such as 12,5 or 1 120 are one number each, rather than two."""
    units = {line: unit_of(line.strip('"')) for line in lines}
    if separator == " " and 2 * sum(bool(units[line]) for line in lines) >= len(lines):
        # 410 ms is one number, but 12 A may be two columns if the header has two words.
        return " " not in lines[0] or _gives_units([unit for unit in units.values() if unit])
    numbers = [line for line in lines if unit_of(line) is not None]
    if 2 * len(numbers) < len(lines):
        return False
    above = lines[: lines.index(numbers[0])]
    if any(fold(line.strip('"')) == fold(name) for line in above for name in wanted):
        return True
    if any(separator in line for line in above[-1:]) or wanted:
        return False
    if decimal is not None:
        return decimal == "," or separator == " "
    example = next(line for line in numbers + lines if separator in line)
    raise ValueError(
        f"{quote(example)} may be one number or two columns; name the column with --column, "
        "or give --decimal or --separator"
    )


def _first_data_row(rows: list[Row]) -> int | None:
    width = _usual_width(rows)
    return next((i for i, row in enumerate(rows) if len(row) >= width and _has_number(row)), None)


def _find_header(rows: list[Row], wanted: Sequence[str]) -> int:
    """The header's row number, or 0 if there is none."""
    matches = [i for i, row in enumerate(rows) if _holds(row, wanted)]
    if matches:
        # A title may repeat a column's name, so take the match that is nearest to the data.
        start = matches[0] + 1
        data = start + (_first_data_row(rows[start:]) or 0)
        return max(i for i in matches if i < data) + 1
    width = _usual_width(rows)
    candidates = [
        i
        for i, row in enumerate(rows)
        if _width(row) >= width > 0
        and not _has_number(row)
        and not any(cell and is_missing(cell) for cell in row)
    ]
    # A row of data may have a word such as "offline" in place of its number.
    candidates = [i for i in candidates if not has_time(rows[i][:1])] or candidates
    first = _first_data_row(rows)
    if first is None:
        return candidates[0] + 1 if candidates else 0
    # Details of an export, such as "Station,12", may stand above the header. A blank row follows
    # them, or they are not as wide as the table.
    for i in candidates:
        details = [row for row in rows[:i] if _has_number(row)]
        is_apart = not any(rows[i - 1]) or all(_width(row) != width for row in details)
        if i > first and is_apart and not any(map(_has_number, rows[_MOST_DETAILS:i])):
            return i + 1
    if before := [i for i in candidates if i < first]:
        units = (i for i in before[-_MOST_UNIT_ROWS:] if i - 1 in before and _gives_units(rows[i]))
        return next(units, before[-1] + 1)
    return first + 1 if _names_by_number(rows[first], rows[first + 1 : first + 2]) else 0


def _names_by_number(row: Row, below: list[Row]) -> bool:
    """Whether a row with numbers is still a header, as "date,1,2" is above "2020-01-01,5,7"."""
    return any(
        not re.search(r"\d", cell) and re.search(r"\d", under) and (i == 0 or not is_missing(cell))
        for other in below
        for i, (cell, under) in enumerate(zip(row, other, strict=False))
    )
