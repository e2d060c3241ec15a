"""The files that Canvas's gradebook and Moodle's assignment import."""

import csv
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from qcd.companion.classroom.records import Record
from qcd.companion.classroom.sheets import Sheet, as_spreadsheet_text, read_points, read_sheet
from qcd.companion.classroom.totals import Total, naming, some
from qcd.files.text import fold

Rows = list[list[str]]
_NOT_SUBMITTED = ("draft", "reopened")
_DOWNLOAD_AGAIN = "Download the worksheet from Moodle again, and give it without opening it"


def canvas_rows(totals: Sequence[Total], title: str, notes: list[str]) -> Rows:
    """Canvas finds a student by the id, and needs the other headings even if they stay empty."""
    known = _with_ids(totals, "canvas", notes)
    notes.append(
        f'The marks are for the assignment "{title}". If Canvas has another title for it, give '
        "that with --column, or the import will create a new assignment."
    )
    if late := [total.student for total in known if total.late == "yes"]:
        notes.append(
            "If the course has a late policy, Canvas will take its own penalty off these marks, "
            f"so do not take one off yourself as well. Late: {some(late)}."
        )
    return [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", title],
        ["Points Possible", "", "", "", "", f"{totals[0].out_of:g}"],
        *([as_spreadsheet_text(t.student), t.id, "", "", "", f"{t.points:g}"] for t in known),
    ]


def canvas_title(folder: Path, record: Record | None) -> str:
    """The title that was last used for these grades, or else the name of their folder."""
    name = folder.resolve().name
    if record and re.fullmatch(rf"{re.escape(record.assignment)}-\d+", name):
        name = record.assignment  # the number only counts how often the class was graded
    return last_canvas_title(folder) or (record.title if record else "") or name


def last_canvas_title(folder: Path) -> str:
    """The assignment's title in the newest canvas.csv that `qcd totals` wrote inside `folder`."""
    with suppress(OSError, ValueError):
        newest = max(folder.glob("*/canvas.csv"), key=lambda path: (path.stat().st_mtime, path))
        return read_sheet(newest, ["Student", "ID"], []).header[-1]
    return ""


def moodle_rows(
    totals: Sequence[Total], worksheet: Path, column: str, notes: list[str]
) -> tuple[Rows, list[Total]]:
    """The worksheet's rows of these students, filled in; and the totals with their lateness.

    Moodle's headings are in the site's language, so a column that lacks its English heading is
    taken to be where Moodle puts it.
    """
    with naming(worksheet):
        sheet = read_sheet(worksheet, [column], notes, _DOWNLOAD_AGAIN)
        grade = _place(sheet, column, 0)
        most = _place(sheet, "Maximum Grade", grade + 1)
        who = _place(sheet, "Identifier", 0), _place(sheet, "Full name", 1)
        participants = _participants(sheet, who[0])
        rows, statuses, maxima = [sheet.header], {}, set()
        for total in _with_ids(totals, "moodle", notes):
            number = participants.pop(total.id, None)
            if number is None or not _is_named(total.student, sheet.rows[number], who):
                raise ValueError(
                    f"participant {total.id} is not {total.student} here. Is this the worksheet "
                    "of the same assignment, with all students shown, and not one for groups?"
                )
            row = list(sheet.rows[number])
            maximum = read_points("".join(row[most : most + 1]))
            if not maximum > 0:
                raise ValueError(
                    f"row {number} has no maximum grade, which should follow the column {column}"
                )
            row[grade] = f"{round(total.points * maximum / total.out_of, 2):g}"
            rows.append(row)
            maxima.add(maximum)
            statuses[total] = fold(sheet.cell(number, "Status"))
    notes += _draft_notes(statuses)
    for maximum in maxima - {totals[0].out_of}:
        notes.append(f"The totals were scaled to Moodle's maximum grade of {maximum:g}.")
    if absent := [sheet.rows[number][who[0]].strip() for number in participants.values()]:
        notes.append(f"No submission, so no grade: {some(absent)}.")
    lateness = {total: _lateness(status) for total, status in statuses.items() if status}
    return rows, [replace(total, late=lateness.get(total, total.late)) for total in totals]


def write_rows(rows: Rows, path: Path) -> None:
    with path.open("w", encoding="utf-8", errors="replace", newline="") as stream:
        csv.writer(stream).writerows(rows)


def _with_ids(totals: Sequence[Total], export: str, notes: list[str]) -> list[Total]:
    known = [total for total in totals if total.export == export and total.id.isdecimal()]
    if others := [total.student for total in totals if total not in known]:
        notes.append(f"Without a {export.title()} id, so to be entered by hand: {some(others)}.")
    return known


def _place(sheet: Sheet, heading: str, otherwise: int) -> int:
    found = sheet.column(heading)
    return otherwise if found is None else found


def _participants(sheet: Sheet, column: int) -> dict[str, int]:
    """The row of each id. The column holds texts such as "Participant 4021"."""
    found = {n: re.fullmatch(r"\D+(\d+)\s*", row[column]) for n, row in sheet.rows.items()}
    if not any(found.values()):
        raise ValueError("this is not Moodle's grading worksheet: it lists no participant")
    return {match[1]: number for number, match in found.items() if match}


def _is_named(student: str, row: list[str], columns: Sequence[int]) -> bool:
    """Moodle drops punctuation from a file's name, and a spreadsheet puts ? for a letter it lacks.

    With blind marking, the name is the word before the id.
    """
    texts = [student, *("".join(row[column : column + 1]) for column in columns)]
    mine, participant, full_name = (re.sub(r"[^\w?]|[\d_]", "", fold(text)) for text in texts)
    return any(
        part and re.search(part.replace("?", "."), whole)
        for part, whole in [(mine, participant), (mine, full_name), (full_name, mine)]
    )


def _draft_notes(statuses: dict[Total, str]) -> list[str]:
    """Moodle's export includes work that was uploaded but never submitted, and does not mark it."""
    drafts = [t.student for t, status in statuses.items() if status.startswith(_NOT_SUBMITTED)]
    if drafts:
        return [
            f"Graded, but only a draft that was never submitted: {', '.join(drafts)}. To give no "
            "grade for a draft, delete its row from grades.csv and add up again."
        ]
    if not any(status.startswith("submitted") for status in statuses.values()):
        return [
            "The worksheet has no status in English, so look in Moodle for drafts and lateness."
        ]
    return []


def _lateness(status: str) -> str:
    """Only an English status, such as "Submitted for grading - 2 hours late", is understood."""
    if re.search(r"\blate\b", status):
        return "yes"
    return "no" if status.startswith("submitted for grading") else ""
