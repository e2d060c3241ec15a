"""Giving a "Predict, then run" exercise the code to run, which its notebook has in the solution.

The output stays in the solution, so the reader can run the code without seeing the answer.
"""

import re

from docutils import nodes
from sphinx.application import Sphinx
from sphinx_exercise.nodes import is_exercise_node, solution_node

from qcd.companion.publishing.in_page.cells import RUNNABLE_TAGS

PROMPT = re.compile(r"predict,\s+(then|and)\s+run", re.IGNORECASE)
RUNNABLE_CLASSES = {f"tag_{tag}" for tag in RUNNABLE_TAGS}


def move_code_to_exercises(app: Sphinx, doctree: nodes.document) -> None:
    exercises = {each["label"]: each for each in doctree.findall(is_exercise_node)}
    for solution in doctree.findall(solution_node):
        exercise = exercises.get(solution["target_label"])
        if exercise is None or not PROMPT.search(exercise.astext()):
            continue
        question = exercise[-1]
        for cell in list(solution.findall(_is_runnable)):
            _, *outputs = cell.children
            del cell[1:]
            cell.parent.replace(cell, _as_answer(outputs))
            question += cell


def _is_runnable(node: nodes.Node) -> bool:
    return isinstance(node, nodes.container) and not RUNNABLE_CLASSES.isdisjoint(node["classes"])


def _as_answer(outputs: list[nodes.Node]) -> nodes.container:
    label = nodes.paragraph("", "The code in the exercise prints:")
    return nodes.container("", label, nodes.container("", *outputs, classes=["cell"]))
