"""`qcd totals` on tables and worksheets as teachers save them."""

import pytest
from companion.classroom.made_up import rows_of

from qcd.cli import main

WORKSHEET = """\
Identifier,"Full name",Status,Grade,"Maximum Grade","Last modified (grade)","Feedback comments"
"Participant 11","Zoë O'Neil","Submitted for grading",,100.00,-,
"Participant 12","Bo Li","Submitted for grading - 2 hours 5 mins late",,100.00,-,"Seen, thanks"
"Participant 13","Bo Li","Submitted for grading",,100.00,-,
"Participant 14","Cy Absent","No submission",,100.00,-,
"""
GRADES = """\
student,automatic,automatic_out_of,written,written_out_of,id,late,export
Zoë ONeil,16,16,3.5,4,11,,moodle
Bo Li (12),14,16,0,4,12,,moodle
"""


@pytest.fixture
def totals(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(grades=GRADES, worksheet=WORKSHEET, *options, encoding="utf-8"):
        (tmp_path / "grades.csv").write_text(grades, encoding)
        (tmp_path / "sheet.csv").write_text(worksheet, "utf-8")
        return main(["totals", "grades.csv", "--worksheet", "sheet.csv", *options])

    return run


@pytest.mark.parametrize(
    ("separator", "decimal", "encoding"), [(";", ",", "cp1252"), ("\t", ".", "utf-16")]
)
def test_marks_are_read_as_spreadsheets_save_them(totals, tmp_path, separator, decimal, encoding):
    text = "Marks\n\n" + GRADES.replace(",", separator).replace(".", decimal) + separator * 9
    assert totals() == totals(text, encoding=encoding) == 0
    for name in ("totals.csv", "moodle.csv"):
        assert rows_of(tmp_path / "totals-2" / name) == rows_of(tmp_path / "totals" / name)


def test_a_worksheet_in_another_language(totals, tmp_path, capsys):
    sheet = 'ID,Name,Bewertung,Bestwertung\nTeilnehmer/in11,Zoë O\'Neil,,"20,00"\n'
    assert totals(GRADES.rpartition("Bo")[0], sheet, "--column", "Bewertung") == 0
    assert rows_of(tmp_path / "totals" / "moodle.csv")[1][2] == "19.5"
    assert "look in Moodle for drafts" in capsys.readouterr().out


def test_a_worksheet_that_was_opened_in_one_column(totals, tmp_path, capsys):
    lines = ['"' + line.replace('"', '""') + '"' for line in WORKSHEET.splitlines()]
    assert totals() == totals(GRADES, "\n".join(lines)) == 0
    first, second = (rows_of(tmp_path / name / "moodle.csv") for name in ("totals", "totals-2"))
    assert first == second
    assert totals(GRADES, "\n".join(lines) + ";20") == 2
    assert "Download the worksheet from Moodle again" in capsys.readouterr().err


def test_a_worksheet_with_its_columns_moved(totals, tmp_path):
    sheet = "Grade,Room,Maximum grade,Full name,Identifier\n,7,40,Zoë O'Neil,Participant 11\n"
    assert totals(GRADES.rpartition("Bo")[0], sheet) == 0
    assert rows_of(tmp_path / "totals" / "moodle.csv")[1][0] == "39"


def test_a_student_without_an_id_is_left_to_be_entered_by_hand(tmp_path, capsys):
    (tmp_path / "grades.csv").write_text(
        GRADES.replace("moodle", "canvas") + "emailed,1,16,2,4\n", encoding="utf-8"
    )
    assert main(["totals", str(tmp_path)]) == 0
    assert "by hand: emailed" in capsys.readouterr().out
    assert [row[1] for row in rows_of(tmp_path / "totals" / "canvas.csv")[2:]] == ["11", "12"]


def test_a_table_without_ids_gives_the_totals_alone(tmp_path):
    (tmp_path / "grades.csv").write_text(
        GRADES.partition(",id")[0] + "\n'007,13,16,2,4\n", encoding="utf-8"
    )
    assert main(["totals", str(tmp_path)]) == 0
    (table,) = (tmp_path / "totals").iterdir()
    assert rows_of(table)[1] == ["'007", "", "", "13", "2", "15", "20", ""]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3.5", "", "no mark yet for Zoë ONeil (row 2)"),
        ("3.5", "5", "row 2 (Zoë ONeil): written is '5', but must be from 0 to 4"),
        ("3.5", "03.05.2027", "must be from 0 to 4"),
        ("3.5", "3,5", "row 2 has more cells than the header"),
        (",12,,", ",1.2E+13,,", "the id '1.2E+13' is not as it was written"),
        (",12,,", ",11,,", "more than one row"),
        (",written,", ",mark,", "no row has the headings"),
        ("moodle", "moodle.", "must be canvas, moodle or empty"),
        ("14,16,0,4", "30,32,0,8", "row 3 (Bo Li (12)) is out of 40 points"),
        ("3.5", "3\0", "save the table as CSV\n"),
        ("moodle", "canvas", "--worksheet is for Moodle"),
        ("Bo Li (12)", "Team Red", "participant 12 is not Team Red"),
        ("Participant 12", "Participant 99", "participant 12 is not Bo Li"),
        ("100.00", "Pass", "no maximum grade"),
    ],
)
def test_a_slip_is_named_and_nothing_is_written(totals, tmp_path, capsys, old, new, message):
    assert totals(GRADES.replace(old, new), WORKSHEET.replace(old, new)) == 2
    assert message in capsys.readouterr().err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["grades.csv", "sheet.csv"]
