"""Searching files for the solutions, hidden tests and marking guides."""

import html
import json
import re

from companion.classroom.made_up import ASSIGNMENTS

from qcd.companion.classroom.assignment import role

# The Teaching page's example of a new task, which shows the markers and is in no assignment.
EXAMPLE = re.compile(r"BEGIN(SOLUTION.{,12}max\(tau-t,0\)|HIDDENTESTS.{,12}own_work\(delay,7,)")


def _squeezed(text):
    return re.sub(r"\s+", "", text)


def _secrets():
    """Each line that only the teacher sees, and that is too long to turn up by chance."""
    secret, public = [], []
    for cell in (cell for each in ASSIGNMENTS.values() for cell in each.notebook.cells):
        parts = re.split(r"### (?:BEGIN|END) [A-Z ]+", cell.source)
        secret += parts if role(cell) == "written" else parts[1::2]
        public += [] if role(cell) == "written" else parts[::2]
    lines = {_squeezed(line) for line in "\n".join(secret).splitlines()}
    lines -= {_squeezed(line) for line in "\n".join(public).splitlines()}
    return {line for line in lines if len(line) >= 40} | {"BEGINSOLUTION", "BEGINHIDDENTESTS"}


def leaks(folder):
    """The pairs of a file under `folder` and a secret line that it holds."""
    secrets, found = _secrets(), []
    for path in sorted(path for path in folder.rglob("*") if path.is_file()):
        if "__pycache__" in path.parts:
            continue
        text = path.read_text(encoding="utf-8", errors="replace")
        if path.suffix == ".ipynb":
            text += "\n".join("".join(cell["source"]) for cell in json.loads(text)["cells"])
        elif path.suffix == ".html":
            text = html.unescape(re.sub(r"<[^>]*>", "", text))
        text = EXAMPLE.sub("", _squeezed(text))
        found += [(path.name, secret) for secret in secrets if secret in text]
    return found
