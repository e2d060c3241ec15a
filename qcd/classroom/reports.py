"""What grading leaves behind: a table, feedback for each student, and the answers to mark."""

import csv
import os
import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from nbformat import NotebookNode

from qcd.classroom.assignment import Assignment, grade_id, points
from qcd.classroom.grading import Result

# Starts with a letter, yet a spreadsheet makes it a truth value or a date, such as MARCH1.
_CONVERTED_WORD = re.compile(
    r"(true|false)\s*$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W*\d", re.IGNORECASE
)


def as_spreadsheet_text(text: str) -> str:
    """Put an apostrophe before whatever a spreadsheet would compute or convert.

    >>> [as_spreadsheet_text(name) for name in ("Ana", "007", "=1+1", "March1")]
    ['Ana', "'007", "'=1+1", "'March1"]
    """
    is_safe = not text or (text[0].isalpha() and not _CONVERTED_WORD.match(text))
    return text if is_safe else f"'{text}"


@contextmanager
def new_folder(folder: Path) -> Iterator[Path]:
    """Yield a scratch folder, which becomes `folder` if the block succeeds."""
    if os.path.lexists(folder):
        raise ValueError(f"{folder} exists: choose another --out")
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".qcd-grades-", dir=folder.parent) as scratch:
        draft = Path(scratch) / "draft"
        draft.mkdir()
        yield draft
        draft.rename(folder)


def write_reports(
    assignment: Assignment, results: Sequence[Result], model_output: str, folder: Path
) -> None:
    # The byte-order mark is what makes Excel read accented names rightly.
    with (folder / "grades.csv").open("w", encoding="utf-8-sig", errors="replace", newline="") as f:
        rows = [_row(assignment, result) for result in results]
        writer = csv.DictWriter(f, list(rows[0]), quoting=csv.QUOTE_NONNUMERIC)
        writer.writeheader()
        writer.writerows(rows)
    (folder / "feedback").mkdir()
    for result in results:
        path = folder / "feedback" / f"{result.student[:60]}.txt"
        while path.exists():  # two names that this file system cannot tell apart
            path = path.with_stem(f"{path.stem}+")
        path.write_text(feedback(assignment, result), "utf-8", "replace")
    to_mark = _to_mark(assignment, results, model_output)
    (folder / "to_mark.txt").write_text(to_mark, "utf-8", "replace")


def score(assignment: Assignment, result: Result) -> str:
    return f"{sum(result.earned(assignment).values()):g} of {points(*assignment.tests):g}"


def feedback(assignment: Assignment, result: Result) -> str:
    lines = [f"{assignment.name}: {result.student}", ""]
    lines += [f"Automatic points: {score(assignment, result)}", ""]
    for test, (name, earned) in zip(
        assignment.tests, result.earned(assignment).items(), strict=True
    ):
        lines.append(f"{earned:g} of {points(test):g}  {_title(test)}")
        if name in result.lost:
            lines.append(f"        {result.lost[name]}")
    written = "is marked by your teacher" if result.written else "was not found"
    lines += ["", f"The written answer ({points(*assignment.written):g} points) {written}."]
    return "\n".join([*lines, *result.notes, ""])


def _title(test: NotebookNode) -> str:
    heading = re.match(r"# Test: (.+?)( \(.*\))?$", test.source, re.MULTILINE)
    return heading[1] if heading else str(grade_id(test))


def _row(assignment: Assignment, result: Result) -> dict[str, str | float]:
    earned = result.earned(assignment)
    reasons = [f"{name}: {reason}" for name, reason in result.lost.items() if result.file]
    row: dict[str, str | float] = {
        "student": result.student,
        "automatic": sum(earned.values()),
        "automatic_out_of": points(*assignment.tests),
        "written": "" if result.written else 0.0,
        "written_out_of": points(*assignment.written),
        **earned,
        "file": result.file,
        "feedback": " | ".join([*result.notes, *reasons]),
    }
    return {column: _plain(value) for column, value in row.items()}


def _plain(value: str | float) -> str | float:
    """Whole points lose their ".0", which a spreadsheet with decimal commas would misread."""
    if isinstance(value, str):
        return as_spreadsheet_text(value)
    return int(value) if value == int(value) else value


def _to_mark(assignment: Assignment, results: Sequence[Result], model_output: str) -> str:
    sections = [f"{assignment.name}, seed {assignment.seed}: for the teacher only"]
    sections += [cell.source for cell in assignment.written]
    sections.append(f"With this seed, the model solution prints:\n\n{model_output.rstrip()}")
    for result in results:
        if result.written:
            sections.append(f"{'=' * 72}\n{result.student}\n\n{result.written}")
    return "\n\n".join(sections) + "\n"
