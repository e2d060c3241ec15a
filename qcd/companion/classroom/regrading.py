"""Grading again: the marks that a teacher typed into earlier folders go on into the new one."""

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from qcd.companion.classroom.gradebooks import last_canvas_title
from qcd.companion.classroom.marks import changed_tests
from qcd.companion.classroom.records import Entry, Record, read_record, row_key
from qcd.companion.classroom.sheets import Sheet, read_points, read_sheet
from qcd.companion.classroom.totals import naming, some, unexplained

POINTER = "graded_again.txt"
_TYPED = ("automatic", "written", "comment")
_OUT_OF = ("automatic_out_of", "written_out_of")


@dataclass(frozen=True)
class Earlier:
    """An earlier table of grades, and its row for each student."""

    path: Path
    record: Record
    sheet: Sheet
    rows: dict[str, int]

    @classmethod
    def read(cls, path: Path, fresh: Record) -> "Earlier":
        """Read the table in `path`, which must be of the same assignment as the `fresh` record."""
        with naming(path):
            sheet = read_sheet(path, ("student", "automatic", "written"), [])
            record = read_record(path.parent, sheet)
            if record is None or not _is_same_assignment(record, fresh):
                raise ValueError(
                    f"this is not in a folder of grades for {fresh.assignment}, seed {fresh.seed}"
                )
            rows = {}
            for row in sheet.rows:  # the teacher may have typed in an id that the export lacked
                name = sheet.text(row, "student")
                rows[name if name in record.students else row_key(sheet, row)] = row
            if len(rows) < len(sheet.rows):
                raise ValueError("a student has more than one row")
        return cls(path, record, sheet, rows)


@dataclass
class Carried:
    """The `cells` that go into a student's new row, and `notes` on what stayed behind."""

    cells: dict[str, str | float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def find_earlier(places: Iterable[Path], fresh: Record, notes: list[str]) -> list[Earlier]:
    """The assignment's tables in the folders inside `places`, with the last saved first."""
    found = []
    paths = {path.resolve(): path for place in places for path in place.glob("*/grades.csv")}
    for path in paths.values():
        record = read_record(path.parent)
        if record is not None and _is_same_assignment(record, fresh):
            try:
                found.append(Earlier.read(path, fresh))
            except (OSError, ValueError) as error:
                notes.append(f"No marks can be carried over from {error}.")
    return sorted(found, key=lambda each: (each.path.stat().st_mtime, each.path), reverse=True)


def left_behind(tables: Sequence[Earlier], fresh: Sheet) -> list[str]:
    """Notes on the changes to earlier tables that do not reach the `fresh` one."""
    notes = []
    for table in tables:
        sheet = table.sheet
        notes += unexplained(table.path, sheet, table.record)
        lost = [
            name
            for i, name in enumerate(sheet.header)
            if fresh.column(name) is None and any(row[i].strip() for row in sheet.rows.values())
        ]
        lost += [name for name in _OUT_OF if _values(sheet, name) - _values(fresh, name)]
        if lost:
            names = some([f'"{name}"' for name in lost])
            notes.append(f"The new table does not keep what {table.path} has under {names}.")
        if rows := [
            str(row) for key, row in table.rows.items() if key not in table.record.students
        ]:
            notes.append(
                f"Nothing is carried over from row {some(rows)} of {table.path}, where the name or "
                "the id is not as it was written."
            )
    return notes


def _values(sheet: Sheet, column: str) -> set[float]:
    return {value for row in sheet.rows if (value := read_points(sheet.cell(row, column))) >= 0}


def earlier_title(tables: Sequence[Earlier]) -> str:
    titles = (last_canvas_title(each.path.parent) or each.record.title for each in tables)
    return next(filter(None, titles), "")


def carry_over(key: str, now: Entry, tables: Sequence[Earlier]) -> Carried:
    """What the teacher typed for this student, wherever the work that it was for is unchanged."""
    cells: dict[str, str | float] = {}
    left: dict[str, str] = {}
    for table in tables:
        if key not in table.rows or key not in table.record.students:
            continue
        then = table.record.students[key]
        row = table.rows[key]
        typed = {column: table.sheet.text(row, column) for column in _TYPED}
        # A test's column is empty here unless the teacher has changed it.
        typed |= dict.fromkeys(then.tests, "") | changed_tests(table.sheet, row, then)
        for column, text in typed.items():
            if column in cells:
                continue
            same = _is_for_the_same_work(column, now, then)
            mark = read_points(text)
            if not text or _is_the_graders_own(column, mark, then):
                # Once a row is marked, a comment or a change that it lacks has been taken back.
                if same and typed["written"] and column != "written":
                    cells[column] = ""
            elif same:
                cells[column] = mark if column != "comment" and mark >= 0 else text
            else:
                left.setdefault(column, f'"{text}" under {column} in {table.path}')
    notes = [
        f"You typed {what}. It is not carried over, as the work or its result may have changed."
        for column, what in left.items()
        if column not in cells
    ]
    return Carried({column: cell for column, cell in cells.items() if cell != ""}, notes)


def point_to(folder: Path, fresh: Record, tables: Sequence[Earlier]) -> None:
    """Leave word of the new `folder` beside each earlier table that has some of its students."""
    for table in tables:
        if table.rows.keys() & fresh.students.keys():
            with suppress(OSError, ValueError):  # read-only, or on another drive
                place = os.path.relpath(folder.resolve(), table.path.parent.resolve())
                with table.path.with_name(POINTER).open("a", encoding="utf-8") as pointer:
                    print(place, file=pointer)


def graded_again(folder: Path) -> Path | None:
    """The newest folder into which students of this one were graded again, if it still exists."""
    with suppress(OSError, ValueError):
        for line in reversed((folder / POINTER).read_text("utf-8").splitlines()):
            if line and (folder / line / "grades.csv").is_file():
                return (folder / line).resolve()
    return None


def _is_same_assignment(one: Record, other: Record) -> bool:
    return (one.assignment, one.seed) == (other.assignment, other.seed)


def _is_for_the_same_work(column: str, now: Entry, then: Entry) -> bool:
    if column in ("written", "comment"):
        return now.has_the_answer_of(then)
    return now.has_the_code_of(then) and now.tests.get(column) == then.tests.get(column)


def _is_the_graders_own(column: str, mark: float, then: Entry) -> bool:
    """Whether the grader wrote this mark: the tests' points, or 0 for want of an answer."""
    if column == "automatic":
        return mark == then.automatic
    return column == "written" and mark == 0 and then.is_without_text
