"""What a teacher and a spreadsheet do to grades.csv is followed, or refused with a remedy."""

import csv
import io
import json
from pathlib import Path

import pytest
from companion.classroom.made_up import (
    filled,
    hand_in,
    handout,
    model_answers,
    read_grades,
    rows_of,
    type_marks,
)

from qcd.cli import main
from qcd.companion.classroom import grading

NAME = "1_shiryaev"
FIRST, SECOND, THIRD = Path("first"), Path("second"), Path("third")


@pytest.fixture
def regrade(course, tmp_path, monkeypatch, model_solution_is_trusted):
    """Ana and Bo are graded into FIRST. Both have lost the 3 points of `posterior`, and have 13."""
    monkeypatch.chdir(tmp_path)
    lost = {"posterior": "Wrong; try again."}
    monkeypatch.setattr(grading, "run_tests", lambda *_: (lost, []))
    work = filled(handout(course, NAME), model_answers(NAME), "No.")
    for student in ("ana", "bo"):
        hand_in(tmp_path / "class" / f"{student}.ipynb", work)

    def grade(out, *options):
        command = ["grade", "1", "class", "--course", str(course), "--out", str(out)]
        assert main([*command, *options]) == 0

    grade(FIRST)
    grade.lost = lost
    return grade


def mark(folder=FIRST, **bos):
    type_marks(folder, written={"ana": "1", "bo": "1"}, **{k: {"bo": v} for k, v in bos.items()})


def totals(folder):
    assert main(["totals", str(folder)]) == 0
    return [row["total"] for row in read_grades(folder / "totals", "totals.csv").values()]


def as_released(kept):
    """The last release's record had no points of single tests, and those before it had none."""
    path = FIRST / "record.json"
    record = json.loads(path.read_text("ascii"))
    for entry in [record, *record["students"].values()]:
        del entry["tests"]
    del record["separator"]
    path.write_text(json.dumps(record), "ascii") if kept else path.unlink()


@pytest.mark.parametrize("folder", ["new", "with an old record", "with no record"])
def test_a_changed_test_counts_and_is_carried_over(regrade, capsys, folder):
    if folder != "new":
        as_released(kept="old" in folder)
    mark(posterior="1,5")
    assert totals(FIRST) == ["14", "15.5"]
    assert "your change to a test for bo (14.5)" in capsys.readouterr().out
    assert "points to 14.5" in (FIRST / "totals" / "feedback" / "bo.txt").read_text("utf-8")
    regrade(SECOND)
    assert read_grades(SECOND)["bo"]["posterior"] == "1.5"
    assert totals(SECOND) == ["14", "15.5"]
    mark(SECOND, posterior="0")
    regrade(THIRD)
    assert totals(THIRD) == ["14", "14"]


def test_a_changed_test_is_not_added_to_another_result(regrade):
    mark(posterior="3")
    regrade.lost["stopping-time"] = regrade.lost.pop("posterior")  # the same sum
    regrade(SECOND)
    assert 'You typed "3" under posterior' in read_grades(SECOND)["bo"]["check"]


def test_two_changes_must_agree(regrade, capsys):
    mark(posterior="3", automatic="15")
    assert main(["totals", str(FIRST)]) == 2
    assert "Type 16 under automatic, or else put back 0 under posterior" in capsys.readouterr().err
    mark(automatic="16")
    assert totals(FIRST) == ["14", "17"]


@pytest.mark.parametrize("typed", ["4", "-1", "ok", ""])
def test_a_test_gives_no_more_than_it_is_worth(regrade, capsys, typed):
    mark(posterior=typed)
    assert main(["totals", str(FIRST)]) == 2
    assert f"(bo): posterior is '{typed}', but must be from 0 to 3" in capsys.readouterr().err


def test_a_table_that_has_left_its_folder_says_what_counts(regrade, capsys):
    mark(posterior="3")
    SECOND.mkdir()
    (FIRST / "grades.csv").rename(SECOND / "grades.csv")
    assert totals(SECOND) == ["14", "14"]
    assert "do not add up to `automatic` for bo." in capsys.readouterr().out


def test_other_changes_to_the_columns_move_no_mark_and_are_not_dropped_unsaid(regrade, capsys):
    mark()
    type_marks(FIRST, written_out_of={"ana": "5", "bo": "5"})
    header, *rows = rows_of(FIRST / "grades.csv")
    header[header.index("statistic")] = "room"
    with (FIRST / "grades.csv").open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows([header, *rows])
    assert totals(FIRST) == ["14", "14"]
    regrade(SECOND)
    assert 'has under "room", "written_out_of"' in capsys.readouterr().out


def through_a_spreadsheet(path, separator, change=lambda cells: cells):
    """Open and save a table as a spreadsheet that splits only at `separator`."""
    text = path.read_text("utf-8-sig")
    header, *rows = csv.reader(io.StringIO(text), delimiter=separator)
    rows = [header, *map(change, rows)]
    width = max(map(len, rows))
    with path.open("w", encoding="cp1252", newline="") as stream:
        csv.writer(stream, delimiter=separator).writerows((r + [""] * width)[:width] for r in rows)


def typed_into_the_line(mark):
    return lambda cells: [cells[0].replace('16,"",', f"16,{mark},"), *cells[1:]]


def test_marks_that_were_typed_into_one_column_are_read(regrade):
    through_a_spreadsheet(FIRST / "grades.csv", ";", typed_into_the_line("3.5"))
    assert totals(FIRST) == ["16.5", "16.5"]


@pytest.mark.parametrize(
    "change",
    [list, typed_into_the_line("3,5"), lambda cells: [*cells, "3"]],
    ids=["untouched", "decimal comma", "in the next column"],
)
def test_a_table_in_one_column_has_a_remedy_that_works(regrade, capsys, change):
    through_a_spreadsheet(FIRST / "grades.csv", ";", change)
    assert main(["totals", str(FIRST)]) == 2
    assert 'one column. Run `qcd grade` again with --separator ";"' in capsys.readouterr().err
    regrade(SECOND, "--separator", ";")
    through_a_spreadsheet(SECOND / "grades.csv", ";", lambda row: [*row[:3], "3,5", *row[4:]])
    regrade(THIRD)
    assert main(["totals", str(THIRD)]) == 0
    assert '"ana";"";"";13;"3,5";"16,5";20' in (THIRD / "totals" / "totals.csv").read_text("utf-8")
