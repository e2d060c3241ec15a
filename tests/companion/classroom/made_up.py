"""Made-up students, who fill in a released notebook."""

import ast
import copy
import csv
import zipfile
from pathlib import Path
from unittest import mock

import nbformat
from companion.classroom.mistakes import MISTAKES

from qcd.cli import main
from qcd.companion.classroom.archives import listed
from qcd.companion.classroom.assignment import Assignment, grade_id, points, role
from qcd.companion.classroom.exports import find_students
from qcd.companion.classroom.shipped import shipped_paths
from qcd.companion.classroom.submissions import read_submission

ASSIGNMENTS = {path.stem: Assignment.read(path) for path in shipped_paths()}
SEED = 2027


def release_untried(course, *arguments):
    """Release without running the model solutions, which test_assignments.py does."""
    with mock.patch("qcd.companion.classroom.grading.try_model_solution"):
        assert main(["release", *arguments, "--course", str(course)]) == 0


def model_answers(name, *mistakes):
    """The code of each answer cell, after making the named mistakes."""
    cells = ASSIGNMENTS[name].notebook.cells
    answers = {grade_id(cell): cell.source for cell in cells if role(cell) == "answer"}
    for mistake in mistakes:
        old, new, _ = MISTAKES[name][mistake]
        (key,) = [key for key, source in answers.items() if old in source]
        answers[key] = answers[key].replace(old, new)
    return answers


def lost_by(name, *mistakes):
    return {test for mistake in mistakes for test in MISTAKES[name][mistake].loses.split()}


def other_answers(name):
    """A correct solution that shares no code with the model, and draws other random numbers."""
    text = (Path(__file__).parent / "other_solutions" / f"{name}.py").read_text("utf-8")
    nodes = ast.parse(text).body
    imports = [ast.unparse(node) for node in nodes if not isinstance(node, ast.FunctionDef)]
    functions = [ast.unparse(node) for node in nodes if isinstance(node, ast.FunctionDef)]
    functions[0] = "\n".join([*imports, functions[0]])
    return dict(zip(model_answers(name), functions, strict=True))


def filled(handout, answers, written=None):
    notebook = copy.deepcopy(handout)
    for cell in notebook.cells:
        cell.source = answers.get(grade_id(cell), cell.source)
        if written and role(cell) == "written":
            cell.source = written
    return notebook


def handout(course, name):
    return nbformat.read(course / "release" / name / f"{name}.ipynb", as_version=4)


def hand_in(path, notebook):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(nbformat.v4.writes(notebook), encoding="utf-8")


def cell_named(notebook, name):
    return next(cell for cell in notebook.cells if grade_id(cell) == name)


def zipped(path, files):
    """Write a zip file of notebooks and bytes. Later entries are newer."""
    with zipfile.ZipFile(path, "w") as archive:
        for minute, (name, content) in enumerate(files.items()):
            data = content if isinstance(content, bytes) else nbformat.v4.writes(content)
            member = zipfile.ZipInfo(name, (2027, 3, 1, 12, minute, 0))
            archive.writestr(member, data, zipfile.ZIP_DEFLATED)
    return path


def submissions(source, name="1_shiryaev", layout=None):
    """Each student and what would be graded, by their label."""
    assignment = ASSIGNMENTS[name].with_seed(SEED)
    with listed(source) as listing:
        students = find_students(listing, layout, in_zip=source.is_file())
        return {each.label: (each, read_submission(each, assignment)) for each in students}


def lost(row, name):
    """The tests that earned nothing. The others must have earned all their points."""
    worth = {grade_id(test): points(test) for test in ASSIGNMENTS[name].tests}
    assert all(float(row[test]) in (0, worth[test]) for test in worth)
    assert float(row["automatic"]) == sum(float(row[test]) for test in worth)
    return {test for test in worth if float(row[test]) == 0}


def grade(course, name, source, *options):
    out = source.with_name("grades")
    command = ["grade", name[0], str(source), "--course", str(course), "--out", str(out)]
    assert main([*command, *options]) == 0
    return read_grades(out), out


def read_grades(folder, name="grades.csv"):
    with (folder / name).open(encoding="utf-8-sig", newline="") as stream:
        return {row["student"]: row for row in csv.DictReader(stream)}


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.reader(stream))


def type_marks(folder, **columns):
    """Type into grades.csv as a teacher would. Each column maps a student to the new text."""
    header, *rows = rows_of(folder / "grades.csv")
    for row in rows:
        for name, texts in columns.items():
            row[header.index(name)] = texts.get(row[0], row[header.index(name)])
    with (folder / "grades.csv").open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows([header, *rows])
