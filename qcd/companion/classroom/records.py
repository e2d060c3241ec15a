"""What a folder of grades remembers beside `grades.csv`, which a spreadsheet may have rewritten."""

import hashlib
import json
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from qcd.companion.classroom.sheets import Sheet, read_points
from qcd.files.text import fold

RECORD = "record.json"
RULE = "=" * 72  # stands above each student in to_mark.txt
_TITLE = re.compile(r"(.+), seed (\d+): for the teacher only")
_TEST_LINE = re.compile(r"^([\d.]+) of ([\d.]+)  ", re.MULTILINE)


@dataclass(frozen=True)
class Entry:
    """A student as graded: the points that the tests gave, and hashes of what was handed in.

    `rest` covers the text and files beside the written `answer`. It and `code` are None for a
    folder from an earlier release, which did not keep them. `tests` has the points that each test
    gave, and is empty if they are not known.
    """

    label: str
    file: str
    automatic: float | None
    answer: str
    rest: str | None = None
    code: str | None = None
    tests: dict[str, float] = field(default_factory=dict)

    @property
    def is_without_text(self) -> bool:
        nothing = text_hash([])
        return self.answer == nothing and self.rest in (None, nothing)

    def has_the_answer_of(self, earlier: "Entry") -> bool:
        if earlier.rest is None and earlier.is_without_text:  # a mark may have been for a PDF
            return self.is_without_text
        return earlier.answer == self.answer and earlier.rest in (None, self.rest)

    def has_the_code_of(self, earlier: "Entry") -> bool:
        return earlier.automatic == self.automatic and earlier.code in (None, self.code)


@dataclass
class Record:
    """The `students` by `student_key`, and the `title` in Canvas that an earlier folder used.

    `tests` has what each test is worth, and `separator` is the one that the teacher asked for.
    """

    assignment: str
    seed: int
    students: dict[str, Entry] = field(default_factory=dict)
    title: str = ""
    tests: dict[str, float] = field(default_factory=dict)
    separator: str = ","

    def entry(self, label: str, id_: str, export: str) -> Entry | None:
        """The teacher may have typed in the id of a student whose file had a plain name."""
        return self.students.get(student_key(label, id_, export)) or self.students.get(label)

    def write(self, folder: Path) -> None:
        (folder / RECORD).write_text(json.dumps(asdict(self), indent=1) + "\n", "ascii")


def student_key(label: str, id_: str, export: str) -> str:
    return f"{export} {id_}" if id_ else label


def row_key(sheet: Sheet, row: int) -> str:
    return student_key(sheet.text(row, "student"), sheet.id(row), fold(sheet.cell(row, "export")))


def row_entry(sheet: Sheet, row: int, record: Record | None) -> Entry | None:
    export = fold(sheet.cell(row, "export"))
    return record.entry(sheet.text(row, "student"), sheet.id(row), export) if record else None


def text_hash(texts: Iterable[str]) -> str:
    """A hash that is the same for texts that differ only in their spaces and line breaks."""
    return hashlib.sha256(json.dumps(" ".join(texts).split()).encode()).hexdigest()


def columns_of_tests(sheet: Sheet) -> list[str]:
    """The headings that stand where the grader puts the tests."""
    first, last = sheet.column("check") or sheet.column("written_out_of"), sheet.column("file")
    return list(filter(None, sheet.header[first + 1 : last])) if first and last else []


def read_feedback(folder: Path, assignment: str) -> dict[str, tuple[str, str]]:
    """The name and the text of each student's file of feedback, by the student's label."""
    files = {}
    for path in sorted(folder.glob("feedback/*.txt")):
        text = path.read_text("utf-8-sig", "replace")
        files[text.partition("\n")[0].removeprefix(f"{assignment}: ")] = path.name, text
    return files


def read_record(folder: Path, sheet: Sheet | None = None) -> Record | None:
    """The folder's record. What an earlier release did not keep is taken from its other files."""
    record = _read(folder, sheet)
    if record and sheet and not record.tests:
        _add_tests(record, columns_of_tests(sheet), read_feedback(folder, record.assignment))
    return record


def _add_tests(record: Record, names: list[str], feedback: dict[str, tuple[str, str]]) -> None:
    """The feedback lists the tests in the order of their columns, with the grader's own points."""
    for key, entry in record.students.items():
        lines = _TEST_LINE.findall(feedback.get(entry.label, ("", ""))[1])
        if lines and len(lines) == len(names):
            earned, worth = ([float(line[i]) for line in lines] for i in (0, 1))
            if entry.code is not None and sum(earned) != entry.automatic:
                continue  # the teacher has edited the feedback too, and the record knows better
            record.tests = dict(zip(names, worth, strict=True))
            tests = dict(zip(names, earned, strict=True))
            record.students[key] = replace(entry, automatic=sum(earned), tests=tests)


def _read(folder: Path, sheet: Sheet | None) -> Record | None:
    """The first releases kept no record, so `sheet` and to_mark.txt stand in."""
    with suppress(OSError, ValueError, TypeError, KeyError, AttributeError):
        saved = json.loads((folder / RECORD).read_text("ascii"))
        students = {key: Entry(**entry) for key, entry in saved["students"].items()}
        return Record(**saved | {"students": students})
    try:
        head, *sections = (folder / "to_mark.txt").read_text("utf-8-sig").split(f"\n{RULE}\n")
    except (OSError, ValueError):
        return None
    if not (title := _TITLE.match(head)):
        return None
    answers = {label: text for label, _, text in (each.partition("\n") for each in sections)}
    record = Record(title[1], int(title[2]))
    if sheet is not None:
        record.students = {row_key(sheet, n): _entry(sheet, n, answers) for n in sheet.rows}
    return record


def _entry(sheet: Sheet, row: int, answers: dict[str, str]) -> Entry:
    tests = [sheet.cell(row, name) for name in columns_of_tests(sheet)]
    automatic = sum(points for points in map(read_points, tests) if points >= 0) if tests else None
    label = sheet.text(row, "student")
    return Entry(label, sheet.text(row, "file"), automatic, text_hash([answers.get(label, "")]))
