"""The totals, from `grades.csv` with the teacher's marks typed in."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from qcd.companion.classroom.marks import automatic_points, is_unexplained
from qcd.companion.classroom.records import Record, read_record, row_entry
from qcd.companion.classroom.sheets import Sheet, id_cell, read_points, read_sheet, write_table
from qcd.files.text import fold

_PARTS = ("automatic", "written")
_COLUMNS = ("student", *_PARTS, *(f"{part}_out_of" for part in _PARTS))


@dataclass(frozen=True)
class Total:
    student: str
    id: str
    late: str
    export: str
    automatic: float
    written: float
    out_of: float
    written_out_of: float
    comment: str

    @property
    def points(self) -> float:
        return round(self.automatic + self.written, 6)


@contextmanager
def naming(place: Path | str) -> Iterator[None]:
    """Say which file or row an error is about."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{place}: {error}") from None


def some(names: Sequence[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if names[most:] else "")


def read_totals(path: Path, notes: list[str]) -> tuple[list[Total], Record | None]:
    """Every student's total, and the folder's record. A missing or impossible mark is an error."""
    with naming(path):
        sheet = read_sheet(path, _COLUMNS, notes)
        if not sheet.rows:
            raise ValueError("there is no student under the header")
        for part in _PARTS:
            blank = [row for row in sheet.rows if not sheet.cell(row, part)]
            if blank:
                names = [f"{sheet.cell(row, 'student')} (row {row})" for row in blank]
                advice = f". {sheet.advice}" if sheet.advice else ""
                raise ValueError(f"the column {part} has no mark yet for {some(names)}{advice}")
        record = read_record(path.parent, sheet)
        totals = [_total(sheet, row, record) for row in sheet.rows]
        rows = Counter(total.id or total.student for total in totals)
        if twice := [t.student for t in totals if rows[t.id or t.student] > 1]:
            raise ValueError(f"{twice[0]} has more than one row")
        for row, total in zip(sheet.rows, totals, strict=True):
            if total.out_of != totals[0].out_of:
                raise ValueError(
                    f"row {row} ({total.student}) is out of {total.out_of:g} points, but the first "
                    f"student is out of {totals[0].out_of:g}. If the row is no student's, delete it"
                )
    if followed := [
        f"{total.student} ({total.automatic:g})"
        for row, total in zip(sheet.rows, totals, strict=True)
        if total.automatic != read_points(sheet.cell(row, "automatic"))
    ]:
        notes.append(f"The automatic points follow your change to a test for {some(followed)}.")
    notes += unexplained(path, sheet, record)
    return totals, record


def unexplained(path: Path, sheet: Sheet, record: Record | None) -> list[str]:
    """A note on the rows in which a change to a test's column may have been passed over."""
    rows = [row for row in sheet.rows if is_unexplained(sheet, row, row_entry(sheet, row, record))]
    note = (
        f"In {path}, the tests do not add up to `automatic` for "
        f"{some([sheet.text(row, 'student') for row in rows])}. Nothing beside the table shows "
        "which you changed, so only `automatic` counts: type the points that you mean there."
    )
    return [note] if rows else []


def _total(sheet: Sheet, row: int, record: Record | None) -> Total:
    student, id_ = sheet.text(row, "student"), sheet.id(row)
    where = f"row {row} ({student})"
    marks, out_of = [], 0.0
    for part in _PARTS:
        typed, limit = sheet.cell(row, part), sheet.cell(row, f"{part}_out_of")
        mark, most = read_points(typed), read_points(limit)
        if not 0 <= mark <= most:
            raise ValueError(f"{where}: {part} is {typed!r}, but must be from 0 to {limit or '?'}")
        marks.append(mark + 0.0)
        out_of += most
    if record and (entry := row_entry(sheet, row, record)):
        with naming(where):
            marks[0] = automatic_points(sheet, row, marks[0], entry, record)
    if not re.fullmatch(r"[0-9]*|anon_\w+", id_):
        raise ValueError(f"{where}: the id {id_!r} is not as it was written; type its digits again")
    late, export = (fold(sheet.cell(row, name)) for name in ("late", "export"))
    if export not in ("canvas", "moodle", ""):
        raise ValueError(f"{where}: export is {export!r}, but must be canvas, moodle or empty")
    return Total(
        student, id_, late, export, marks[0], marks[1], out_of, most, sheet.text(row, "comment")
    )


def write_totals(totals: Sequence[Total], path: Path, separator: str = ",") -> None:
    rows: list[dict[str, str | float]] = [
        {
            "student": total.student,
            "id": id_cell(total.id),
            "late": total.late,
            "automatic": total.automatic,
            "written": total.written,
            "total": total.points,
            "out_of": total.out_of,
            "comment": total.comment,
        }
        for total in totals
    ]
    write_table(path, rows, separator)
