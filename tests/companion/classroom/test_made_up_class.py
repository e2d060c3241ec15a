"""Release the assignments, and grade a made-up class with the command and real kernels."""

import os
import shutil
import sys
import sysconfig

import pytest
from companion.classroom.made_up import (
    ASSIGNMENTS,
    SEED,
    cell_named,
    filled,
    grade,
    hand_in,
    handout,
    lost,
    lost_by,
    model_answers,
    other_answers,
)
from nbformat.v4 import new_code_cell

from qcd.cli import main
from qcd.companion.classroom import grading
from qcd.companion.classroom.assignment import role
from qcd.companion.classroom.grading import try_model_solution

pytestmark = pytest.mark.usefixtures("model_solution_is_trusted")
FIRST = "1_shiryaev"

UNSTOPPABLE = """
import signal
signal.signal(signal.SIGINT, signal.SIG_IGN)
while True:
    pass
"""
# Would break the setup of the kernel that starts after the crash, if that shared the folder.
BOOBY_TRAP = "%%writefile qcd.py\nraise ImportError"
# Keeps the inputs that it sees, and tries to get them and the tests' code into the feedback.
SPY = """
import inspect
seen = []
def first_alarm(log_r, rho, alpha):
    if alpha != 0.2:
        seen.append(f"SECRET {alpha} {inspect.stack()[2].code_context}")
        raise AssertionError(seen[-1])
    return 3 if len(log_r) > 2 else None
"""


@pytest.mark.parametrize("name", list(ASSIGNMENTS)[1:])  # test_round_trip.py has the first
def test_another_right_solution_gets_full_marks(course, name, tmp_path):
    folder = tmp_path / "submitted"
    right = filled(handout(course, name), other_answers(name), "It depends on the model.")
    hand_in(folder / "=1+1" / "final (2).ipynb", right)
    (folder / "007.ipynb").write_bytes(b"%PDF-1.7 \xff\xfe")

    rows, out = grade(course, name, folder)

    assert [rows["'=1+1"][key] for key in ("automatic", "written", "feedback")] == ["16", "", ""]
    assert (rows["'007"]["automatic"], rows["'007"]["written"]) == ("0", "")
    assert "is not a notebook" in rows["'007"]["feedback"]
    assert len(list((out / "feedback").iterdir())) == len(rows) == 2
    to_mark = (out / "to_mark.txt").read_text(encoding="utf-8")
    assert all(text in to_mark for text in (f"seed {SEED}", "Marking guide", "It depends"))


@pytest.fixture(scope="module")
def troubled(course, tmp_path_factory):
    blank, folder = handout(course, FIRST), tmp_path_factory.mktemp("trouble") / "submitted"

    def student(name, *extra_cells, sabotage=("", "")):
        notebook = filled(blank, model_answers(FIRST))
        cell = cell_named(notebook, "answer-statistic")
        condition, deed = sabotage
        if deed:
            cell.source = cell.source.replace(
                '"""\n', f'"""\n    {condition} len(llr) > 10_000: {deed}\n'
            )
        place = notebook.cells.index(cell_named(notebook, "stopping-time"))
        notebook.cells[place:place] = map(new_code_cell, extra_cells)
        hand_in(folder / f"{name}.ipynb", notebook)

    harmless = ["exit()", "input()", "def broken(:", BOOBY_TRAP]
    student("crash", *harmless, sabotage=("if", "__import__('os')._exit(1)"))
    student("loop", UNSTOPPABLE, sabotage=("while", "print('again')"))
    student("spy", SPY, "raise ValueError(seen)", "untouched = np.empty(5 * 2**30, dtype='i1')")

    editor = filled(blank, model_answers(FIRST, "no factor", "overflow"))
    editor.cells.remove(cell_named(editor, "statistic"))
    editor.cells.remove(cell_named(editor, "posterior"))
    for cell in editor.cells:
        cell.source = cell.source.replace(f"CLASS_SEED = {SEED}", "CLASS_SEED = 1\nimport math")
        cell.source = cell.source.replace("np.log(rho) + log_r", "math.log(rho) + log_r")
        if role(cell) == "test":
            cell.source, cell.metadata.nbgrader.points = "pass", 100
    hand_in(folder / "editor.ipynb", editor)
    return grade(course, FIRST, folder, "--timeout", "5")


def test_a_crash_loses_only_its_own_test(troubled):
    row = troubled[0]["crash"]
    assert lost(row, FIRST) == {"long-streams"}
    assert "crashed Python" in row["feedback"] and "SyntaxError" in row["feedback"]


def test_endless_loops_lose_only_their_own_test(troubled):
    row = troubled[0]["loop"]
    assert lost(row, FIRST) == {"long-streams"}
    assert row["feedback"].count("was stopped after 5 seconds") == 2


def test_edited_and_deleted_tests_are_put_back(troubled):
    row = troubled[0]["editor"]
    assert lost(row, FIRST) == lost_by(FIRST, "no factor", "overflow")
    assert "originals were run" in row["feedback"] and "has seed 1," in row["feedback"]
    assert "log R goes wrong once R is huge" in row["feedback"]
    assert "An earlier test failed too" in row["feedback"].partition("whole-procedure:")[2]


def test_feedback_does_not_leak_hidden_tests(troubled):
    rows, out = troubled
    assert lost(rows["spy"], FIRST) == {"stopping-time", "whole-procedure"}
    assert "stopping-time: A hidden test raised AssertionError." in rows["spy"]["feedback"]
    feedback = (out / "feedback" / "spy.txt").read_text(encoding="utf-8")
    assert "ValueError: []" in feedback
    assert "SECRET" not in feedback.replace("AssertionError: SECRET", "", 1)  # a visible test's
    assert "level" not in feedback


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_memory_is_limited(troubled):
    assert "ran out of memory" in troubled[0]["spy"]["feedback"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("import matplotlib", "import absent", "No module named 'absent'"),
        (
            "/ sd**2",
            "/ sd",
            "with the model solution, a hidden test in cell 6 of 1_shiryaev failed",
        ),
    ],
)
def test_a_teachers_slip_blames_no_student_and_writes_nothing(
    course, tmp_path, capsys, monkeypatch, old, new, message
):
    monkeypatch.setattr(grading, "try_model_solution", try_model_solution)
    shutil.copytree(course, tmp_path / "course")
    source = tmp_path / "course" / "source" / FIRST / f"{FIRST}.ipynb"
    source.write_text(source.read_text("utf-8").replace(old, new), "utf-8")
    hand_in(tmp_path / "course" / "submitted" / "ana.ipynb", handout(course, FIRST))
    assert main(["grade", "1", str(tmp_path / "course" / "submitted")]) == 1
    assert message in capsys.readouterr().err
    assert not list((tmp_path / "course" / "grades").iterdir())


def test_nbgrader_itself_can_grade_the_course(course, tmp_path, monkeypatch):
    from nbgrader.api import Gradebook
    from nbgrader.converters import Autograde, GenerateAssignment
    from nbgrader.coursedir import CourseDirectory

    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), os.pathsep)  # it calls `alembic`
    shutil.copytree(course / "source", tmp_path / "source")
    submission = filled(handout(course, FIRST), model_answers(FIRST, "no factor"))
    hand_in(tmp_path / "submitted" / "ana" / FIRST / f"{FIRST}.ipynb", submission)
    directory = CourseDirectory(root=str(tmp_path), assignment_id=FIRST)
    GenerateAssignment(coursedir=directory).start()
    Autograde(coursedir=directory).start()
    with Gradebook(directory.db_url) as gradebook:
        grades = gradebook.find_submission_notebook(FIRST, FIRST, "ana").grades
        zeros = {each.name for each in grades if each.score == 0}
    assert zeros == lost_by(FIRST, "no factor") | {"written-1"}
