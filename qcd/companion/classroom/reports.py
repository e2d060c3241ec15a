"""What grading leaves behind: a table, feedback for each student, and the answers to mark."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from nbformat import NotebookNode

from qcd.companion.classroom.assignment import Assignment, grade_id, points
from qcd.companion.classroom.grading import Result
from qcd.companion.classroom.records import RULE, Entry, student_key, text_hash
from qcd.companion.classroom.regrading import Carried, Earlier, carry_over
from qcd.companion.classroom.sheets import id_cell, write_table
from qcd.companion.classroom.totals import some

LONGEST_QUOTE = 5000  # characters from one stray cell, which may hold a pasted picture or table


@dataclass(frozen=True)
class Report:
    """A student's result, with what is recorded of it and what the teacher typed earlier."""

    result: Result
    key: str
    entry: Entry
    carried: Carried

    @classmethod
    def of(cls, assignment: Assignment, result: Result, earlier: Sequence[Earlier]) -> "Report":
        student, entry = result.student, _entry(assignment, result)
        key = student_key(student.label, student.id, student.export)
        return cls(result, key, entry, carry_over(key, entry, earlier))

    @property
    def checks(self) -> list[str]:
        """What the teacher should look at before trusting this student's marks."""
        submission = self.result.submission
        if not self.result.graded:
            return self.result.notes
        checks = [*submission.doubts, *self.carried.notes]
        if "written" in self.carried.cells:
            return checks
        if places := [*submission.writing.elsewhere, *submission.unread]:
            lead = (
                "The written answer may go on in"
                if submission.writing.answer
                else ("No written answer is in its place, but one may be in")
            )
            checks.append(f"{lead} {some(places)}.")
        elif not submission.needs_marking:
            checks.append("No written answer and no other text was found, so its mark is 0.")
        return checks


def _entry(assignment: Assignment, result: Result) -> Entry:
    submission, writing = result.submission, result.submission.writing
    paths = [str(upload.file.path) for upload in result.student.uploads]
    helpers = [content.decode(errors="replace") for content in submission.helpers.values()]
    return Entry(
        result.student.label,
        submission.file or next((path for path in paths if path.endswith((".ipynb", ".zip"))), ""),
        sum(result.earned(assignment).values()) if result.graded else None,
        answer=text_hash([writing.answer]),
        rest=text_hash([*writing.elsewhere.values(), *sorted(submission.unread.values())]),
        code=text_hash([*(c.source for c in submission.cells if c.kind == "code"), *helpers]),
        tests=result.earned(assignment) if result.graded else {},
    )


def write_reports(
    assignment: Assignment,
    reports: Sequence[Report],
    model_output: str,
    folder: Path,
    separator: str = ",",
) -> None:
    write_table(folder / "grades.csv", [_row(assignment, report) for report in reports], separator)
    (folder / "feedback").mkdir()
    for result in (report.result for report in reports):
        path = folder / "feedback" / f"{_file_name(result.student.label)}.txt"
        while path.exists():  # two names that this file system cannot tell apart
            path = path.with_stem(f"{path.stem}+")
        path.write_text(feedback(assignment, result), "utf-8", "replace")
    to_mark = _to_mark(assignment, reports, model_output)
    (folder / "to_mark.txt").write_text(to_mark, "utf-8", "replace")


def _file_name(label: str) -> str:
    """A name from a zip file may hold what no file system, or only some, can store."""
    name = re.sub(r'[\x00-\x1f<>:"/\\|?*\ud800-\udfff]', "_", label)
    return name if len(name) <= 58 else f"{name[:40]}~{name[-17:]}"


def progress(assignment: Assignment, report: Report) -> list[str]:
    """The lines that the teacher sees when a student has been graded."""
    result, late = report.result, " (late)" * bool(report.result.submission.late)
    notes = [f"{'':14}{note}" for note in dict.fromkeys([*result.notes, *report.checks])]
    return [f"{score(assignment, result):>10}  {result.student.label}{late}", *notes]


def summary(reports: Sequence[Report]) -> list[str]:
    """The lines that the teacher sees at the end, which a long class must not scroll away."""
    lines = []
    if carried := sum(bool(report.carried.cells) for report in reports):
        lines.append(f"Your earlier marks and comments are carried over for {carried} student(s).")
    if doubtful := [report.entry.label for report in reports if report.checks]:
        lines.append(f"Read the column `check` for {some(doubtful)}.")
    if any(report.result.student.export == "moodle" for report in reports):
        lines.append("Moodle's export includes drafts. `qcd totals --worksheet` will name them.")
    return lines


def score(assignment: Assignment, result: Result) -> str:
    if not result.graded:
        return "no mark"
    return f"{sum(result.earned(assignment).values()):g} of {points(*assignment.tests):g}"


def feedback(assignment: Assignment, result: Result) -> str:
    lines = [f"{assignment.name}: {result.student.label}", ""]
    if not result.graded:
        return "\n".join([*lines, *result.notes, ""])
    lines += [f"Automatic points: {score(assignment, result)}", ""]
    for test, (name, earned) in zip(
        assignment.tests, result.earned(assignment).items(), strict=True
    ):
        lines.append(f"{earned:g} of {points(test):g}  {_title(test)}")
        if name in result.lost:
            lines.append(f"        {result.lost[name]}")
    written = "is marked by your teacher" if result.submission.needs_marking else "was not found"
    lines += ["", f"The written answer ({points(*assignment.written):g} points) {written}."]
    return "\n".join([*lines, *result.notes, ""])


def _title(test: NotebookNode) -> str:
    heading = re.match(r"# Test: (.+?)( \(.*\))?$", test.source, re.MULTILINE)
    return heading[1] if heading else str(grade_id(test))


def _row(assignment: Assignment, report: Report) -> dict[str, str | float]:
    result, submission = report.result, report.result.submission
    earned = result.earned(assignment)
    reasons = [f"{name}: {reason}" for name, reason in result.lost.items() if submission.file]
    marks: dict[str, str | float] = {
        "automatic": sum(earned.values()),
        "automatic_out_of": points(*assignment.tests),
        "written": "" if submission.needs_marking else 0.0,
        "written_out_of": points(*assignment.written),
        "comment": "",
        "check": " | ".join(report.checks),
        **earned,
    }
    if not result.graded:
        marks |= dict.fromkeys(["automatic", "written", *earned], "")
    return {
        "student": result.student.label,
        **marks | report.carried.cells,
        "file": submission.file,
        "feedback": " | ".join([*result.notes, *reasons]),
        "id": id_cell(result.student.id),
        "late": {True: "yes", False: "no", None: ""}[submission.late],
        "export": result.student.export,
    }


def _to_mark(assignment: Assignment, reports: Sequence[Report], model_output: str) -> str:
    sections = [f"{assignment.name}, seed {assignment.seed}: for the teacher only"]
    sections += [cell.source for cell in assignment.written]
    sections.append(f"With this seed, the model solution prints:\n\n{model_output.rstrip()}")
    for report in reports:
        writing = report.result.submission.writing
        sections.append(f"{RULE}\n{report.entry.label}")
        if "written" in report.carried.cells:
            sections.append("[Your earlier mark is carried over, as the answer has not changed.]")
        sections += [f"[Check: {check}]" for check in report.checks]
        sections += filter(None, [writing.answer])
        for place, text in writing.elsewhere.items():
            cut = " [...]" * (len(text) > LONGEST_QUOTE)
            sections.append(f"[From {place}:]\n{text[:LONGEST_QUOTE]}{cut}")
    return "\n\n".join(sections) + "\n"
