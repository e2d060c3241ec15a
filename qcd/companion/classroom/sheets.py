"""Tables that go through a teacher's spreadsheet: writing them, and reading them back."""

import csv
import io
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from qcd.files.numerals import to_number
from qcd.files.text import fold, read_text

# Starts with a letter, yet a spreadsheet makes it a truth value or a date, such as MARCH1.
_CONVERTED_WORD = re.compile(
    r"(true|false)\s*$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W*\d", re.IGNORECASE
)
_HEADER_ROWS = 20
_GRADE_AGAIN = (
    'Run `qcd grade` again with --separator "{separator}", and type your marks into the new table'
)


def as_spreadsheet_text(text: str) -> str:
    """Put an apostrophe before whatever a spreadsheet would compute or convert.

    >>> [as_spreadsheet_text(name) for name in ("Ana", "007", "=1+1", "March1")]
    ['Ana', "'007", "'=1+1", "'March1"]
    """
    is_safe = not text or (text[0].isalpha() and not _CONVERTED_WORD.match(text))
    return text if is_safe else f"'{text}"


def id_cell(text: str) -> str | int:
    """An id is a number, unless a spreadsheet would then round it or drop its zeros."""
    return int(text) if re.fullmatch(r"[1-9][0-9]{0,10}", text) else text


def write_table(
    path: Path, rows: Sequence[Mapping[str, str | float]], separator: str = ","
) -> None:
    """Spreadsheets that expect semicolons expect decimal commas too, and read 3.5 as a date."""
    decimal = "," if separator == ";" else "."
    # The byte-order mark is what makes Excel read accented names rightly.
    with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as stream:
        writer = csv.DictWriter(
            stream, list(rows[0]), delimiter=separator, quoting=csv.QUOTE_NONNUMERIC
        )
        writer.writeheader()
        writer.writerows(
            {name: _plain(cell, decimal) for name, cell in row.items()} for row in rows
        )


def _plain(value: str | float, decimal: str) -> str | float:
    """Whole points lose their ".0", which a spreadsheet with decimal commas would misread."""
    if isinstance(value, str):
        return as_spreadsheet_text(value)
    if value == int(value):
        return int(value)
    return value if decimal == "." else str(value).replace(".", decimal)


@dataclass(frozen=True)
class Sheet:
    """The rows under the header, by their number in a spreadsheet. None of them is empty.

    If a spreadsheet had opened the table in one column, `advice` says how to avoid that.
    """

    header: list[str]
    rows: dict[int, list[str]]
    advice: str = ""

    def column(self, name: str) -> int | None:
        found = [i for i, other in enumerate(self.header) if fold(other) == fold(name)]
        if len(found) > 1:
            raise ValueError(f"{len(found)} columns are called {name!r}")
        return found[0] if found else None

    def cell(self, row: int, name: str) -> str:
        """The text in a column, or nothing if there is no such column."""
        column = self.column(name)
        return "" if column is None else self.rows[row][column].strip()

    def text(self, row: int, name: str) -> str:
        """A cell without the apostrophe that kept a spreadsheet from converting it."""
        return self.cell(row, name).removeprefix("'")

    def id(self, row: int) -> str:
        """The student's id. pandas reads ids as floats if one is missing, and so adds ".0"."""
        return re.sub(r"\.0{1,2}$", "", self.text(row, "id"))


def read_sheet(
    path: Path, columns: Sequence[str], notes: list[str], remedy: str = _GRADE_AGAIN
) -> Sheet:
    """A CSV file as any spreadsheet saves it. Its header is the first row with all `columns`.

    `remedy` is for a table that was opened in one column, and may name the right `{separator}`.
    """
    decoding: list[str] = []
    try:
        text = read_text(path, None, [], decoding).decode()
    except ValueError as error:  # these commands have no such flag
        raise ValueError(str(error).removesuffix(", or give --encoding")) from None
    if decoding:
        notes.append(f"{path.name} is not UTF-8: if a name looks wrong, save it as CSV UTF-8.")
    for separator in ",;\t|":
        if found := _under_header(_split(text, separator), columns):
            return _sheet(*found)
    for own, spreadsheets in [(",", ";"), (";", ",")]:
        # The spreadsheet has cut each line only at its separator, and saved the pieces as cells.
        pieces = _split(text, spreadsheets, skip_spaces=False)
        lines = [spreadsheets.join(row).rstrip(spreadsheets) for row in pieces]
        if found := _under_header([next(iter(_split(line, own)), []) for line in lines], columns):
            advice = "Your spreadsheet has opened this table in one column. "
            return _rejoined(*found, spreadsheets, advice + remedy.format(separator=spreadsheets))
    raise ValueError(f"no row has the heading{'s' * (len(columns) > 1)} {', '.join(columns)}")


def _split(text: str, separator: str, skip_spaces: bool = True) -> list[list[str]]:
    try:
        return list(
            csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=skip_spaces)
        )
    except csv.Error:
        return []


def _under_header(
    rows: list[list[str]], columns: Sequence[str]
) -> tuple[list[str], dict[int, list[str]]] | None:
    for above, header in enumerate(rows[:_HEADER_ROWS], 1):
        if set(map(fold, columns)) <= set(map(fold, header)):
            return header, dict(enumerate(rows[above:], above + 1))
    return None


def _rejoined(header: list[str], rows: dict[int, list[str]], cut_at: str, advice: str) -> Sheet:
    """Marks that were typed into the lines are read, if every line still has all its cells."""
    for number, row in rows.items():
        if row and (len(row) != len(header) or cut_at in row[-1]):
            raise ValueError(f"row {number} no longer fits the header. {advice}")
    return replace(_sheet(header, rows), advice=advice)


def _sheet(header: list[str], rows: dict[int, list[str]]) -> Sheet:
    while not header[-1].strip():
        header.pop()
    width, filled = len(header), {}
    for number, row in rows.items():
        if any(cell.strip() for cell in row[width:]):
            raise ValueError(
                f"row {number} has more cells than the header: is there a separator in a value?"
            )
        if any(cell.strip() for cell in row):
            filled[number] = (row + [""] * width)[:width]
    return Sheet([name.strip() for name in header], filled)


def read_points(cell: str) -> float:
    """A mark with either decimal sign, or NaN. None is in the thousands, so none is ambiguous."""
    text = cell.strip().removeprefix("'")
    value = to_number(text, "," if "," in text else ".")
    return value if math.isfinite(value) else math.nan
