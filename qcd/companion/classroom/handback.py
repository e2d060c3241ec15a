"""The final feedback for each student, and the zip files in which Canvas and Moodle take it."""

import io
import json
import re
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePosixPath

from qcd.companion.classroom.exports import canvas_name
from qcd.companion.classroom.records import Record, read_feedback
from qcd.companion.classroom.totals import Total, some

_PROVISIONAL = re.compile(r"^The written answer \(.*\n", re.MULTILINE)
_AUTOMATIC = re.compile(r"^Automatic points: (\S+) of", re.MULTILINE)


def hand_back(
    totals: Sequence[Total], record: Record, grades: Path, out: Path, notes: list[str]
) -> dict[Total, str]:
    """Add the teacher's marks to the feedback in `grades`, write it to `out`, and return it."""
    files, texts = read_feedback(grades, record.assignment), {}
    for total in totals:
        entry = record.entry(total.student, total.id, total.export)
        if entry and entry.label in files:
            name, text = files[entry.label]
            texts[total] = _with_marks(text, total)
            (out / "feedback").mkdir(exist_ok=True)
            (out / "feedback" / name).write_text(texts[total], "utf-8", "replace")
    if missing := [total.student for total in totals if total not in texts]:
        notes.append(f"{grades / 'feedback'} has no feedback to hand back to {some(missing)}.")
    return texts


def canvas_files(texts: Mapping[Total, str], record: Record, notes: list[str]) -> dict[str, bytes]:
    """Canvas knows a file by the two ids in its name, which must be those of a submitted file.

    It shows the feedback under that file's name, so the feedback must be a file of the same type.
    """
    files, by_hand = {}, []
    for total, text in texts.items():
        if total.export != "canvas":
            continue
        entry = record.entry(total.student, total.id, total.export)
        name = canvas_name(entry.file if entry else "")
        if content := _as_file(text, PurePosixPath(name).suffix.lower()):
            files[name] = content
        else:
            by_hand.append(total.student)
    if by_hand:
        notes.append(
            f"With no notebook in Canvas, so attach the feedback by hand: {some(by_hand)}."
        )
    return files


def moodle_files(texts: Mapping[Total, str]) -> dict[str, bytes]:
    """Moodle splits a file's name at underscores, and takes the second part for the participant."""
    files = {}
    for total, text in texts.items():
        if total.export == "moodle" and total.id.isdecimal():
            name = " ".join(re.findall(r"[^\W\d_]+", total.student))[:60] or "Participant"
            files[f"{name}_{total.id}_assignsubmission_file_feedback.txt"] = text.encode()
    return files


def zip_bytes(files: Mapping[str, bytes]) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def _with_marks(feedback: str, total: Total) -> str:
    title, _, details = _PROVISIONAL.sub("", feedback).partition("\n")
    lines = [title, "", f"Total: {total.points:g} of {total.out_of:g}"]
    lines.append(f"Written answer: {total.written:g} of {total.written_out_of:g}")
    if _AUTOMATIC.findall(details)[:1] != [f"{total.automatic:g}"]:
        lines.append(f"Your teacher has set the automatic points to {total.automatic:g}.")
    if total.comment:
        lines.append(f"Your teacher's comment: {total.comment}")
    return "\n".join([*lines, details.rstrip(), ""])


def _as_file(text: str, suffix: str) -> bytes | None:
    """The text as a file that opens under a name with this suffix, if we can write one."""
    if suffix in (".ipynb", ".json"):
        indented = "".join(f"    {line}\n" for line in text.splitlines())  # shown as it stands
        cell = {"cell_type": "markdown", "metadata": {}, "source": indented}
        notebook = {"cells": [cell], "metadata": {}, "nbformat": 4, "nbformat_minor": 4}
        return json.dumps(notebook, indent=1).encode()
    if suffix == ".zip":
        return zip_bytes({"feedback.txt": text.encode()})
    return text.encode() if suffix in (".txt", ".md", ".py") else None
