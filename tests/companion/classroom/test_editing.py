"""A teacher adds the task of the Teaching page, rightly and with slips."""

import re
import textwrap
from types import SimpleNamespace

import nbformat
import pytest
from companion.classroom.made_up import (
    ASSIGNMENTS,
    cell_named,
    filled,
    grade,
    hand_in,
    handout,
    model_answers,
)
from nbformat.v4 import new_code_cell, new_markdown_cell

from qcd.cli import main
from qcd.companion.book import Book
from qcd.companion.classroom.assignment import Assignment
from qcd.companion.classroom.course import Course
from qcd.companion.classroom.proofreading import proofread
from qcd.companion.errors import PublishingError
from qcd.companion.publishing.assignments import without_answers

NAME = "1_shiryaev"
PAGE = (Book.find().root / "book" / "teaching.md").read_text("utf-8")
BLOCKS = re.findall(r"```\w+\n(.*?)\n *```", PAGE.partition("### Add a task")[2], re.DOTALL)
pytestmark = pytest.mark.usefixtures("kernels_in_this_process")


def typed(name, **flags):
    """What nbgrader's panel writes into a cell."""
    unset = dict.fromkeys(["grade", "solution", "locked", "task"], False)
    return {"nbgrader": unset | {"grade_id": name, "schema_version": 3} | flags}


@pytest.fixture
def edit(tmp_path):
    """The new `text`, `answer` and `test` are cells 20 to 22. `release` saves and releases."""
    notebook = ASSIGNMENTS[NAME].with_seed(1).notebook
    text, answer, test = map(textwrap.dedent, BLOCKS)
    new = {
        "text": new_markdown_cell(text),
        "answer": new_code_cell(answer, metadata=typed("answer-delay", solution=True)),
        "test": new_code_cell(test, metadata=typed("delay", grade=True, locked=True, points=3)),
    }
    notebook.cells[19:19] = new.values()
    intro, course = notebook.cells[0], Course(tmp_path / "course")
    intro.source = intro.source.replace("give 16 points", "give 19 points")

    def release():
        hand_in(course.source(NAME), notebook)
        return main(["release", "1", "--course", str(course.root)])

    return SimpleNamespace(notebook=notebook, intro=intro, course=course, release=release, **new)


def test_the_example_is_released_and_graded(edit, tmp_path):
    assert edit.release() == 0
    blank = handout(edit.course.root, NAME)
    assert "max(tau" not in nbformat.writes(blank) and "no delay" not in nbformat.writes(blank)
    for student, code in [("right", "max(0, tau - t)"), ("wrong", "tau - t")]:
        answers = model_answers(NAME) | {"answer-delay": f"def delay(tau, t): return {code}"}
        hand_in(tmp_path / "class" / f"{student}.ipynb", filled(blank, answers))
    rows, _ = grade(edit.course.root, NAME, tmp_path / "class", "--jobs=1")
    marks = [(row["automatic"], row["automatic_out_of"]) for row in rows.values()]
    assert marks == [("19", "19"), ("16", "19")]
    assert "A false alarm has no delay." in rows["wrong"]["feedback"]


def refusal(edit, capsys, status=2):
    assert edit.release() == status
    assert not (edit.course.root / "release").exists()
    return capsys.readouterr().err


@pytest.mark.parametrize(
    ("cell", "old", "new", "message"),
    [
        ("test", "== 0,", "== -3,", "a hidden test in cell 22 of 1_shiryaev failed"),
        ("answer", "tau - t", "t - tau", "solution, cell 22 of 1_shiryaev failed"),
        # An earlier hidden test defines this name, so no student would have it.
        ("test", "== 2", "== 2 and reference", "name 'reference' is not defined"),
    ],
)
def test_a_solution_that_fails_its_test_is_not_released(edit, capsys, cell, old, new, message):
    vars(edit)[cell].source = vars(edit)[cell].source.replace(old, new)
    said = refusal(edit, capsys, 1)
    assert "nothing was released" in said and message in said


def test_all_misstated_points_are_named_at_once(edit, capsys):
    edit.test.metadata.nbgrader["points"] = 2
    cell_named(edit.notebook, "written-1").metadata.nbgrader.points = 5
    said = refusal(edit, capsys)
    assert 'Cell 20 says "Task 6. The delay (3 points)", but the points set for cell 22' in said
    assert 'Cell 22 says "Test: the delay (3 points)"' in said
    assert re.search('Cell 1 says "tests give 19 points", but .* come to 18', said)
    assert "the written answer 4" in said and "Written answer (4 points)" in said


def test_parts_of_a_task_and_half_points_add_up(edit):
    edit.text.source = "## Task 6 [2,5 marks]\n### Part a (2.5 points)\n```\n# x (9 points)\n```"
    edit.test.source = edit.test.source.replace("(3 ", "(2.5 ")
    edit.test.metadata.nbgrader["points"] = 2.5
    edit.intro.source = edit.intro.source.replace("19 points", "18.5 points")
    proofread(Assignment(NAME, edit.notebook))


def test_points_that_change_after_the_release_are_noted_in_grading(edit, tmp_path, capsys):
    edit.test.metadata.nbgrader["points"] = 2
    refusal(edit, capsys)
    (tmp_path / "class" / "ana").mkdir(parents=True)
    grade(edit.course.root, NAME, tmp_path / "class")
    assert 'Cell 1 says "tests give 19 points"' in capsys.readouterr().out


@pytest.mark.parametrize(
    "text",
    [
        "**Marking guide.** One point for each.",
        "Explain why.\n\n## Marking Guide for Task 6",
        "<!-- mark scheme: two points -->",
        "> __Model answer:__ No.",
        "**Solution**: take the maximum.",
        "### Solution\nTake the maximum.",
        "Solution. Take the maximum.",
    ],
)
def test_a_guide_in_a_cell_that_students_see_is_refused(edit, capsys, text):
    edit.notebook.cells.append(new_markdown_cell(text))
    assert "Cell 27 would show students" in refusal(edit, capsys)
    with pytest.raises(PublishingError, match="Cell 27 would show students"):
        without_answers(Assignment(NAME, edit.notebook))
    cell_named(edit.notebook, "written-1").source += f"\n\n{edit.notebook.cells.pop().source}"
    proofread(Assignment(NAME, edit.notebook))


@pytest.mark.parametrize(
    "cell",
    [
        new_markdown_cell("Solutions are due on Friday.\nModel answers follow. Your\nsolution."),
        new_markdown_cell("=== BEGIN MARK SCHEME ===\nMarking guide: no.\n=== END MARK SCHEME ==="),
        new_code_cell("solution = []\nsolution.append(1)\nSolution_1 = 2"),
    ],
)
def test_what_only_resembles_a_guide_is_let_through(edit, cell):
    edit.notebook.cells.append(cell)
    proofread(Assignment(NAME, edit.notebook))


@pytest.mark.parametrize(
    ("cell", "old", "new", "metadata", "message"),
    [
        ("answer", "", "", {}, "Cell 21 has a misplaced marker"),
        ("answer", "###.*", "", {}, "Cell 21 would show students delay"),
        ("test", "HIDDEN TESTS", "Hidden test", None, "Cell 22 has a misplaced marker"),
        ("test", "###.*", "", {}, 'no cell there has the type "Autograded tests"'),
        ("test", "", "", typed("posterior", grade=True, points=3), "Cells 13 and 22 both have"),
        ("test", "", "", typed("check", grade=True, points=3), "which grades.csv uses"),
        ("test", "", "", typed("delay", grade=True), "Cell 22 is graded, but has no number"),
    ],
)
def test_a_cell_of_the_wrong_type_is_named(edit, capsys, cell, old, new, metadata, message):
    cell = vars(edit)[cell]
    cell.source = re.sub(old, new, cell.source)
    if metadata is not None:
        cell.metadata = nbformat.from_dict(metadata)
    assert message in refusal(edit, capsys)
