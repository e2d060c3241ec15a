"""One made-up class from both exports: graded, marked, graded again, added up and handed back."""

import copy
import io
import shutil
import zipfile
from types import SimpleNamespace

import nbformat
import pytest
from companion.classroom.made_up import (
    SEED,
    cell_named,
    filled,
    handout,
    model_answers,
    other_answers,
    read_grades,
    release_untried,
    rows_of,
    type_marks,
    zipped,
)
from nbformat.v4 import new_code_cell

from qcd.cli import main

NAME = "1_shiryaev"
IDS = {"zoe": 11, "bo": 12, "cy": 13, "di": 14, "ed": 15, "flo": 16}
WORKSHEET = """\
Identifier,"Full name",Status,Grade,"Maximum Grade","Last modified (grade)","Feedback comments"
"Participant 11","Zoe","Submitted for grading",,100.00,-,
"Participant 12","Bo","Submitted for grading - 2 hours 5 mins late",,100.00,-,"Seen, thanks"
"Participant 13","Cy","Submitted for grading",,100.00,-,
"Participant 14","Di","Draft (not submitted)",,100.00,-,
"Participant 15","Ed","Submitted for grading",,100.00,-,
"Participant 16","Flo","Submitted for grading",,100.00,-,
"Participant 17","Gus","No submission",,100.00,-,
"""


@pytest.fixture(scope="module")
def released(tmp_path_factory, each_notebook_runs_once):
    """A course whose teacher has put a data file beside the assignment, and reads it."""
    course = tmp_path_factory.mktemp("released")
    release_untried(course, "1", "--seed", str(SEED))
    source = course / "source" / NAME / f"{NAME}.ipynb"
    notebook = nbformat.read(source, 4)
    cell_named(notebook, "setup-1").source += "\nprint(open('data/plant.txt').read())"
    nbformat.write(notebook, source)
    (source.parent / "data").mkdir()
    (source.parent / "data" / "plant.txt").write_text("the Leeds plant", encoding="utf-8")
    shutil.rmtree(course / "release")
    assert main(["release", "1", "--course", str(course)]) == 0
    return course


def work_of_the_class(course):
    blank, answers = handout(course, NAME), model_answers(NAME)
    right = filled(blank, other_answers(NAME))
    in_comments = copy.deepcopy(right)
    in_comments.cells.append(new_code_cell("# The first half is true."))

    helper = answers["answer-log-likelihood-ratio"]
    untidy = filled(blank, answers | {"answer-log-likelihood-ratio": "from mine import *"}, "Ed's.")
    answer = cell_named(untidy, "answer-posterior")
    answer.cell_type = "markdown"
    del answer["outputs"], answer["execution_count"]
    pasted = copy.deepcopy(cell_named(untidy, "statistic"))
    pasted.id = "pasted"
    untidy.cells.insert(untidy.cells.index(cell_named(untidy, "answer-statistic")), pasted)
    return {
        "zoe": {
            "hw.ipynb": filled(right, {}, "Zoe's answer."),
            "hw-Copy1.ipynb": filled(blank, dict(list(answers.items())[:1])),
        },
        "bo": {"hw.ipynb": in_comments},
        "cy": {"hw.ipynb": right, "answer.pdf": b"%PDF-1.7"},
        "di": {"hw.ipynb": blank},
        "ed": {"hw.ipynb": untidy, "mine-1.py": helper.encode()},
        "flo": {"answer.pdf": b"%PDF-1.7"},
    }


def exported(work, system, path):
    files = {}
    for student, uploads in work.items():
        for number, (name, content) in enumerate(uploads.items(), 10 * IDS[student]):
            canvas = f"{student}{'_LATE' * (student == 'bo')}_{IDS[student]}_{number}_{name}"
            moodle = f"{student}_{IDS[student]}_assignsubmission_file/{name}"
            files[canvas if system == "canvas" else moodle] = content
    return zipped(path, files)


@pytest.fixture(params=["canvas", "moodle"])
def term(request, released, tmp_path, monkeypatch):
    """The class after its first grading. `grade` grades `work` as it then stands."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(released, "course")
    (tmp_path / "sheet.csv").write_text(WORKSHEET, "utf-8-sig")
    work, system = work_of_the_class(released), request.param

    def grade(*options):
        return main(["grade", "1", str(exported(work, system, tmp_path / "class.zip")), *options])

    assert grade() == 0
    first = tmp_path / "course" / "grades" / NAME
    second = first.with_name(f"{NAME}-2")
    return SimpleNamespace(work=work, system=system, grade=grade, first=first, second=second)


def column(folder, name, table="grades.csv"):
    return {student: row[name] for student, row in read_grades(folder, table).items()}


def mark(folder):
    marks = {"zoe": "3,5", "bo": "2", "cy": "4", "ed": "1", "flo": "3"}
    type_marks(folder, written=marks, comment={"zoe": "- Clear."}, automatic={"bo": "15"})


def test_no_habit_costs_a_point_and_no_doubt_goes_unsaid(term):
    automatic = dict.fromkeys(IDS, "16") | {"di": "0", "flo": "0"}
    assert column(term.first, "automatic") == automatic
    assert column(term.first, "written") == dict.fromkeys(IDS, "") | {"di": "0"}
    assert main(["totals", str(term.first)]) == 2
    assert "not written yet" in column(term.first, "feedback")["di"]

    checks, to_mark = column(term.first, "check"), (term.first / "to_mark.txt").read_text("utf-8")
    expected = {
        "zoe": "hw-Copy1.ipynb: it answers the most tasks",
        "bo": "one may be in cell 25",
        "cy": "answer.pdf",
        "di": "its mark is 0",
        "ed": "is a markdown cell",
        "flo": "answer.pdf",
    }
    sections = dict(part.strip().split("\n", 1) for part in to_mark.split("=" * 72)[1:])
    for student, words in expected.items():
        assert words in checks[student] and words in sections[student]
    assert "The first half is true." in sections["bo"] and "Zoe's answer." in sections["zoe"]
    assert all(text in to_mark for text in ("Marking guide", "the Leeds plant", "alarm at"))


def test_grading_again_keeps_what_was_typed_for_unchanged_work(term, capsys):
    mark(term.first)
    term.work["cy"]["answer.pdf"] = b"%PDF-1.7, rewritten"
    cell_named(term.work["ed"]["hw.ipynb"], "written-1").source = "Ed's second thoughts."
    before = (term.first / "grades.csv").read_bytes()
    assert term.grade() == 0

    written = {"zoe": "3.5", "bo": "2", "cy": "", "di": "0", "ed": "", "flo": "3"}
    assert column(term.second, "written") == written
    assert column(term.second, "automatic")["bo"] == "15"
    assert column(term.second, "comment")["zoe"] == "'- Clear."
    assert 'You typed "1" under written' in column(term.second, "check")["ed"]
    assert (term.first / "grades.csv").read_bytes() == before

    capsys.readouterr()
    assert main(["totals", str(term.first)]) == 0
    assert f"graded again, into {term.second}" in capsys.readouterr().err

    type_marks(term.second, written={"zoe": "4"}, comment={"zoe": ""}, automatic={"bo": "16"})
    assert term.grade("--out", "third") == 0
    third = read_grades(term.first.parents[2] / "third")
    assert (third["zoe"]["written"], third["zoe"]["comment"]) == ("4", "")
    assert third["bo"]["automatic"] == "16"


def test_a_lowered_mark_is_not_carried_over_to_other_code(term):
    mark(term.first)
    term.work["bo"]["hw.ipynb"].cells[:-1] = term.work["di"]["hw.ipynb"].cells
    assert term.grade() == 0
    row = read_grades(term.second)["bo"]
    assert (row["automatic"], row["written"]) == ("0", "2")
    assert 'You typed "15" under automatic' in row["check"]


@pytest.mark.parametrize("term", ["canvas"], indirect=True)
def test_marks_are_taken_from_a_table_that_is_named(term, tmp_path, capsys):
    mark(term.first)
    type_marks(term.first, id={"cy": "1.3E+01"}, export={"bo": " Canvas"})
    table = (term.first / "grades.csv").rename(term.first / "marked.csv")
    assert term.grade("--marks", str(table)) == 0
    assert column(term.second, "written")["bo"] == "2"
    assert "Nothing is carried over from row 3 of" in capsys.readouterr().out
    assert term.grade("--marks", str(shutil.copy(table, tmp_path))) == 2
    assert "not in a folder of grades for 1_shiryaev" in capsys.readouterr().err


def handed_back(term, capsys, *options):
    """Mark, add up, grade again and add up again. Returns the last folder, and what was said."""
    mark(term.first)
    assert main(["totals", str(term.first), *options]) == term.grade() == 0
    capsys.readouterr()
    assert main(["totals", str(term.second), *options * (term.system == "moodle")]) == 0
    printed = capsys.readouterr()
    assert not printed.err
    with zipfile.ZipFile(term.second / "totals" / f"{term.system}_feedback.zip") as archive:
        files = {name: archive.read(name).decode() for name in archive.namelist()}
    return term.second / "totals", files, printed.out


@pytest.mark.parametrize("term", ["canvas"], indirect=True)
def test_handing_back_to_canvas(term, capsys):
    out, files, printed = handed_back(term, capsys, "--column", "Homework 1")
    totals = {"bo": "17", "cy": "20", "di": "0", "ed": "17", "flo": "3", "zoe": "19.5"}
    assert rows_of(out / "canvas.csv") == [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", "Homework 1"],
        ["Points Possible", "", "", "", "", "20"],
        *([name, str(IDS[name]), "", "", "", total] for name, total in totals.items()),
    ]
    assert "late policy" in printed and "Late: bo." in printed and "by hand: flo." in printed
    with zipfile.ZipFile("class.zip") as export:
        assert len(files) == 5 and files.keys() <= set(export.namelist())
    for name, text in files.items():
        notebook = nbformat.read(io.StringIO(text), 4)  # Canvas calls the file hw.ipynb
        nbformat.validate(notebook)
        assert f"Total: {totals[name.partition('_')[0]]} of 20" in notebook.cells[0].source


@pytest.mark.parametrize("term", ["moodle"], indirect=True)
def test_handing_back_to_moodle(term, tmp_path, capsys):
    out, files, printed = handed_back(term, capsys, "--worksheet", "sheet.csv")
    assert "maximum grade of 100" in printed and "no grade: Participant 17" in printed
    assert "a draft that was never submitted: di." in printed
    header, *expected, _ = rows_of(tmp_path / "sheet.csv")
    for row, grade in zip(expected, ["97.5", "85", "100", "0", "85", "15"], strict=True):
        row[3] = grade
    written = rows_of(out / "moodle.csv")
    assert [written[0], *sorted(written[1:])] == [header, *expected]
    assert [name for name, late in column(out, "late", "totals.csv").items() if late == "yes"] == [
        "bo"
    ]

    assert set(files) == {f"{name}_{IDS[name]}_assignsubmission_file_feedback.txt" for name in IDS}
    zoe, bo = (files[f"{name}_assignsubmission_file_feedback.txt"] for name in ("zoe_11", "bo_12"))
    assert "Total: 19.5 of 20\nWritten answer: 3.5 of 4\nYour teacher's comment: - Clear.\n" in zoe
    assert "4 of 4  the values of the statistic" in zoe and "is marked by" not in zoe
    assert "set the automatic points to 15" in bo and "set the automatic" not in zoe
    assert (out / "feedback" / "zoe.txt").read_text("utf-8") == zoe


@pytest.mark.parametrize("term", ["canvas"], indirect=True)
def test_a_folder_from_an_earlier_release_is_handed_back_and_its_marks_are_kept(term):
    """Such a folder has no record, nor the new columns, and lists only the answers it found."""
    mark(term.first)
    (term.first / "record.json").unlink()
    table = [row[:5] + row[7:] for row in rows_of(term.first / "grades.csv")]
    (term.first / "grades.csv").write_text("\n".join("\t".join(row) for row in table), "utf-8")
    title = f"{NAME}, seed {SEED}: for the teacher only"
    (term.first / "to_mark.txt").write_text(
        f"{title}\n\n{'=' * 72}\nzoe\n\nZoe's answer.\n", encoding="utf-8"
    )

    assert term.grade() == 0
    rows = read_grades(term.second)
    assert (rows["zoe"]["written"], rows["bo"]["automatic"]) == ("3.5", "15")
    assert rows["cy"]["written"] == "" and 'You typed "4"' in rows["cy"]["check"]

    assert main(["totals", str(term.first), "--out", "old"]) == 0
    with zipfile.ZipFile("old/canvas_feedback.zip") as archive:
        assert b"Total: 19.5 of 20" in archive.read("zoe_11_110_hw.ipynb")
    type_marks(term.second, written=dict.fromkeys(IDS, "1"))
    assert main(["totals", str(term.second)]) == 0
    assert rows_of(term.second / "totals" / "canvas.csv")[0][-1] == NAME
