"""Made-up students, who fill in a released notebook."""

import ast
import copy
import csv
from pathlib import Path

import nbformat
from classroom.mistakes import MISTAKES

from qcd.classroom.assignment import Assignment, grade_id, role, shipped_paths

ASSIGNMENTS = {path.stem: Assignment.read(path) for path in shipped_paths()}
SEED = 2027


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
    text = (Path(__file__).parent / "other_solutions" / f"{name}.py").read_text()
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


def read_grades(folder):
    with (folder / "grades.csv").open(encoding="utf-8-sig", newline="") as stream:
        return {row["student"]: row for row in csv.DictReader(stream)}
