"""Submissions as students and course websites hand them in, and the table that comes out."""

import codecs
import copy
import json
import os

import nbformat
import pytest
from companion.classroom.made_up import (
    ASSIGNMENTS,
    SEED,
    cell_named,
    filled,
    hand_in,
    handout,
    model_answers,
    read_grades,
    submissions,
    zipped,
)
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from qcd.cli import main
from qcd.companion.classroom.assignment import grade_id
from qcd.companion.classroom.merging import merge
from qcd.companion.classroom.sheets import as_spreadsheet_text
from qcd.companion.classroom.submissions import Submission
from qcd.companion.classroom.written import Writing
from qcd.companion.publishing.reader_notes import colab_source

pytestmark = pytest.mark.usefixtures("model_solution_is_trusted")
NAME = "1_shiryaev"
ASSIGNMENT = ASSIGNMENTS[NAME].with_seed(SEED)


@pytest.fixture
def solved(course):
    return filled(handout(course, NAME), model_answers(NAME), "A naïve reading.")


def submission(folder, student="ana"):
    return submissions(folder)[student][1]


def plan_of(notebook, folder):
    hand_in(folder / "ana.ipynb", notebook)
    return merge(ASSIGNMENT, submission(folder).cells)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_other_encodings_and_line_ends_give_the_same_code(solved, tmp_path, encoding):
    expected = plan_of(solved, tmp_path)
    text = nbformat.writes(solved).replace("\n", "\r\n").replace('\\n"', '\\r\\n"')
    (tmp_path / "ana.ipynb").write_bytes(codecs.encode(text, encoding))
    assert merge(ASSIGNMENT, submission(tmp_path).cells).steps == expected.steps


def test_a_notebook_without_ids_or_metadata_is_graded_alike(solved, tmp_path):
    expected = plan_of(solved, tmp_path)
    for cell in solved.cells:
        del cell["id"], cell["metadata"]
    (tmp_path / "ana.ipynb").write_text(json.dumps(solved), encoding="utf-8")
    assert merge(ASSIGNMENT, submission(tmp_path).cells) == expected
    assert submission(tmp_path).writing == Writing("A naïve reading.") and not expected.notes


def test_a_fresh_notebook_with_the_functions_gets_every_test(tmp_path):
    code = "\n".join(model_answers(NAME).values())
    plan = plan_of(new_notebook(cells=[new_code_cell(code)]), tmp_path)
    assert plan.steps[0].code == code
    assert [s.test for s in plan.steps if s.test] == [grade_id(t) for t in ASSIGNMENT.tests]


def test_added_cells_are_kept(solved, tmp_path):
    solved.cells.insert(0, new_code_cell("helper = 1"))
    solved.cells.append(new_markdown_cell("And more."))
    plan = plan_of(solved, tmp_path)
    assert plan.steps[0].code == "helper = 1"
    assert submission(tmp_path).writing.answer == "A naïve reading.\n\nAnd more."


def test_an_answer_typed_under_the_question_is_found(course, tmp_path):
    notebook = handout(course, NAME)
    notebook.cells[-2].source += "\n\nBoth halves are doubtful."
    hand_in(tmp_path / "ana.ipynb", notebook)
    assert submission(tmp_path).writing.answer == "Both halves are doubtful."


@pytest.mark.parametrize(
    ("place", "cell"),
    [
        (99, new_code_cell("# It is false.")),
        (99, new_code_cell("answer = 'No.'")),
        (0, new_markdown_cell("No.")),
        (-2, new_code_cell("print('The second half of the claim is false.')")),
        (-2, new_code_cell("print('这个说法的后半部分是错误的')")),
    ],
)
def test_text_in_another_place_is_left_for_the_teacher_to_read(course, tmp_path, place, cell):
    notebook = filled(handout(course, NAME), model_answers(NAME))
    hand_in(tmp_path / "ana.ipynb", notebook)
    assert not submission(tmp_path).needs_marking
    notebook.cells.insert(place, cell)
    hand_in(tmp_path / "ana.ipynb", notebook)
    assert submission(tmp_path).needs_marking
    assert list(submission(tmp_path).writing.elsewhere.values()) == [cell.source]


@pytest.mark.parametrize("site", ["", "https://example.org/book"])
def test_the_cell_for_colab_is_not_taken_for_the_students_text(course, tmp_path, site):
    notebook = handout(course, NAME)
    notebook.nbformat_minor = 0  # Colab saves a version that has no ids
    for cell in notebook.cells:
        cell.metadata = {"id": cell.pop("id")}
    (install,) = [cell for cell in notebook.cells if cell.metadata["id"] == "colab"]
    install.source = colab_source(site)
    hand_in(tmp_path / "ana.ipynb", notebook)
    assert not submission(tmp_path).needs_marking
    assert merge(ASSIGNMENT, submission(tmp_path).cells).notes == []
    install.source += "\n# No."
    hand_in(tmp_path / "ana.ipynb", notebook)
    assert submission(tmp_path).writing.elsewhere == {"cell 3": "# No."}


def test_an_answer_in_a_second_notebook_or_in_a_zip_is_not_overlooked(course, tmp_path):
    blank = handout(course, NAME)
    hand_in(tmp_path / "ana" / "code.ipynb", filled(blank, model_answers(NAME)))
    hand_in(tmp_path / "ana" / "text.ipynb", filled(blank, {}, "No."))
    zipped(tmp_path / "ana" / "more.zip", {"scan.jpg": b""})
    found = submission(tmp_path)
    assert found.writing.elsewhere == {"the written answer of ana/text.ipynb": "No."}
    assert list(found.unread) == ["ana/more.zip/scan.jpg"]


@pytest.mark.parametrize("with_ids", [True, False])
@pytest.mark.parametrize("habit", ["copied", "moved"])
def test_a_test_above_its_answer_runs_below_it(solved, tmp_path, habit, with_ids):
    test = cell_named(solved, "statistic")
    if habit == "moved":
        solved.cells.remove(test)
    solved.cells.insert(3, copy.deepcopy(test))
    solved.cells[3].id = "pasted"
    for cell in [] if with_ids else solved.cells:
        del cell["id"], cell["metadata"]
    (tmp_path / "ana.ipynb").write_text(json.dumps(solved), encoding="utf-8")
    steps = merge(ASSIGNMENT, submission(tmp_path).cells).steps
    (tested,) = [i for i, step in enumerate(steps) if step.test == "statistic"]
    assert any("def log_statistic" in step.code for step in steps[:tested])


@pytest.mark.parametrize(
    ("kind", "form"), [("raw", "{}"), ("markdown", "# {}"), ("markdown", "```python\n{}\n```")]
)
def test_an_answer_that_was_turned_into_text_is_run(solved, tmp_path, kind, form):
    expected = [step.code.strip() for step in plan_of(solved, tmp_path).steps]
    cell = cell_named(solved, "answer-posterior")
    cell.cell_type, cell.source = kind, form.format(cell.source)
    assert [step.code.strip() for step in plan_of(solved, tmp_path).steps] == expected
    assert f"is a {kind} cell" in submission(tmp_path).notes[0]


def test_code_that_is_only_quoted_in_text_is_not_run(solved, tmp_path):
    solved.cells.insert(3, new_markdown_cell("def watch_line(x): pass"))
    assert not any("pass" in step.code for step in plan_of(solved, tmp_path).steps)


def test_nothing_after_the_last_test_is_run(solved, tmp_path):
    solved.cells.append(new_code_cell("while True: pass"))
    assert plan_of(solved, tmp_path).steps[-1].test == "whole-procedure"


def test_the_most_complete_notebook_of_a_student_is_chosen(course, solved, tmp_path):
    hand_in(tmp_path / "ana" / "Copy of homework.ipynb.json", solved)
    hand_in(tmp_path / "ana" / f"{NAME}.ipynb", handout(course, NAME))
    hand_in(tmp_path / "ana" / ".ipynb_checkpoints" / "newer.ipynb", solved)
    hand_in(tmp_path / "ana" / "other.ipynb", handout(course, "2_performance"))
    (tmp_path / "ana.pdf").write_text("a printout", encoding="utf-8")
    (tmp_path / ".DS_Store").touch()
    assert list(submissions(tmp_path)) == ["ana"]
    assert submission(tmp_path).notes == [
        "Of 2 notebooks, ana/Copy of homework.ipynb.json was graded and not "
        "ana/1_shiryaev.ipynb: it answers the most tasks.",
        "other.ipynb is not a notebook of assignment 1_shiryaev.",
    ]


@pytest.mark.parametrize(
    "content",
    ["", "[]", "null", '{"cells": 3}', '{"cells": [3]}', '{"cells": [', "[" * 10**5],
    ids=range(7),
)
def test_a_damaged_file_is_named(content, tmp_path):
    (tmp_path / "ana.ipynb").write_text(content, encoding="utf-8")
    assert submission(tmp_path).notes == ["ana.ipynb is not a notebook, or is damaged."]


def test_another_assignment_an_empty_folder_and_a_huge_file(course, tmp_path):
    hand_in(tmp_path / "ana.ipynb", handout(course, "3_design"))
    (tmp_path / "bo").mkdir()
    (tmp_path / "cy.ipynb").touch()
    os.truncate(tmp_path / "cy.ipynb", 60_000_000)
    assert "not a notebook of assignment 1_shiryaev" in submission(tmp_path).notes[0]
    assert submission(tmp_path, "bo").notes == ["No file was submitted."]
    assert "larger than 50 MB" in submission(tmp_path, "cy").notes[0]


@pytest.mark.parametrize(
    "name", ["007", "=1+1", "+44", "-x", "@SUM(A1)", "\t=1", "1e5", "3-4", "TRUE", "Sept 2", "'a"]
)
def test_what_a_spreadsheet_would_convert_is_marked_as_text(name):
    assert as_spreadsheet_text(name) == f"'{name}"


def test_a_failure_of_the_grader_costs_no_other_grade_and_is_no_zero(
    course, tmp_path, monkeypatch, capsys
):
    def read(student, assignment):
        if student.label == "ana":
            raise RuntimeError("unforeseen")
        return Submission()

    monkeypatch.setattr("qcd.companion.classroom.grading.read_submission", read)
    for name in ("ana", "bo"):
        (tmp_path / "class" / name).mkdir(parents=True)
    out = tmp_path / "out"
    command = ["grade", "1", tmp_path / "class", "--course", course, "--out", out]
    assert main(list(map(str, command))) == 1
    assert "all are graded but ana" in capsys.readouterr().err
    rows = read_grades(out)
    assert (rows["ana"]["automatic"], rows["bo"]["automatic"]) == ("", "0")
    assert "RuntimeError: unforeseen" in rows["ana"]["feedback"]
    assert main(["totals", str(out)]) == 2


def test_names_survive_the_table_and_earlier_grades_survive_a_regrade(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    names = ["Zoë; O'Neil, J.", "May", "李雷", "a.b"]
    for name in names:
        (tmp_path / "handed in" / name).mkdir(parents=True)
    assert main(["release", "1"]) == main(["grade", "shiryaev", "handed in"]) == 0
    first = tmp_path / "course" / "grades" / NAME
    (first / "grades.csv").write_text("marked", encoding="utf-8")
    assert main(["grade", "1", "handed in"]) == 0
    assert (first / "grades.csv").read_text(encoding="utf-8") == "marked"
    assert "No marks can be carried over from" in capsys.readouterr().out
    assert list(read_grades(first.with_name(f"{NAME}-2"))) == sorted(names)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("9 class", "no assignment '9'"),
        ("1 absent", "absent is not a folder"),
        ("1 empty", "holds no submissions"),
        ("1 class --out empty", "empty exists"),
        ("1 class --out class/grades", "among the submissions"),
        ("1 class --course empty", "holds no course"),
        ("1 class --timeout 0", "--timeout is 0"),
        ("1 class --jobs 0", "--jobs is 0"),
    ],
)
def test_bad_arguments_are_refused(course, tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "class" / "ana").mkdir(parents=True)
    (tmp_path / "empty").mkdir()
    assert main(["grade", "--course", str(course), *arguments.split()]) == 2
    assert message in capsys.readouterr().err
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["ana", "class", "empty"]
