"""What cannot be read safely is refused in one line that says where."""

import pytest

from qcd.files import cells, read_table, text


def refusal(folder, content, columns="x", **options):
    path = folder / "data.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    with pytest.raises(ValueError) as caught:
        read_table(path, columns, **options)
    assert "\n" not in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize("cell", ["", " ", "NaN", "n/a", "#N/A", "-"])
def test_a_missing_value(tmp_path, cell):
    message = refusal(tmp_path, f"Title\n\nt,x\n1,1\n\n2,{cell}\n3,3\n")
    assert "row 6, column 'x': the value is missing" in message
    assert "--skip-missing" in message


@pytest.mark.parametrize("cell", ["about 5", "#DIV/0!", "inf", "1e999", "1_000", "12%", "10²"])
def test_text_is_not_skipped_as_missing(tmp_path, cell):
    message = refusal(tmp_path, f"t,x\n1,1\n2,{cell}\n3,3\n", skip_missing=True)
    assert f"row 3, column 'x': '{cell}' is not a finite number" in message


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("t;x\n1;963\n2;1.120\n", {}, "row 3, column 'x': '1.120' may have a decimal point"),
        ('t,x\n1,963\n2,"1,120"\n', {}, "row 3, column 'x': '1,120' may have a decimal comma"),
        ("t;x\n1;1,5\n2;2.5\n", {}, "row 3, column 'x': '2.5' has another decimal mark"),
        ("t,x\n1,4%\n2,0.04\n", {}, "row 2, column 'x': '4%' is not a finite number"),
        ("t,x\n1,$4\n2,€4\n", {}, "row 3, column 'x': '€4' is not a finite number"),
        ("x\n1,5\n2,5\n", {"columns": None}, "one number or two columns"),
        ("t,x\n1,1,120\n2,963\n3,900\n", {}, "row 2, column 3: the row has more cells"),
        ('t,x\n1,1\n2,"2\n3,3\n', {}, "row 3: a quotation mark is never closed"),
        ("t,x\n1,1\n2\n3,3\n", {}, "row 3, column 'x': the value is missing"),
        ("t,x\n1,1\n,2\n", {"index": "t"}, "row 3, column 't': the value is missing"),
        ("t,x\n1,1\ns,m\n2,1\n", {}, "--skip-row 3"),
        ("t,x\n" + "1,1\n2,1\n3,a\n" * 2, {}, "--skip-row 4 7"),
        ("t,x\n" + "1,(4.5)\n" * 9, {}, "nor are 8 later cells; correct the column"),
        ("t,x\n1,410 ms\n2,1.2 s\n", {}, "'1.2 s' is not a finite number in the unit of '410 ms'"),
        ("t,x\n1,1.2 s\n2,410 ms\n", {}, "'410 ms' is not a finite number in the unit of '1.2 s'"),
        ("Reply time\n" + "410 ms\n1.2 s\n" * 3, {"columns": None}, "in the unit of '410 ms'"),
        ("t,x\n1,\n2,\n", {"skip_missing": True}, "every row has a missing value in 'x'"),
        ("t,y\n1,1\n", {}, "no column 'x'; the columns are 't', 'y'"),
        ("x,x\n1,1\n", {}, "columns 1 and 2 are each called 'x'"),
        ("t,x\n1,1\n", {"columns": None}, "choose with --column"),
        ("t,x\n1,1\n", {"columns": ["x", "X"]}, "named twice"),
        ("t,x\n", {}, "no rows of data"),
        (" \n\n", {}, "empty"),
        (b"PK\x03\x04\x14", {}, "save the table as CSV"),
        (b"t,x\n1,1\n2,2\x005\n3,3\n4,4\n", {}, "row 3 holds binary data"),
        (b"t,x\n1,\xff\n", {"encoding": "utf-8"}, "row 2 is not valid utf-8"),
        ("t,x\n1,1\n", {"encoding": "klingon"}, "unknown"),
        ("t,x\n1,1\n", {"header": 9}, "past the last row"),
    ],
)
def test_the_message_names_the_cause(tmp_path, content, options, expected):
    assert expected in refusal(tmp_path, content, **options)


@pytest.mark.parametrize(("decimal", "value"), [(".", 1.12), (",", 1120)])
def test_the_flag_settles_an_ambiguous_mark(tmp_path, decimal, value):
    path = tmp_path / "data.csv"
    path.write_text("t;x\n1;963\n2;1.120\n", encoding="utf-8")
    assert read_table(path, "x", decimal=decimal).values[:, 0].tolist() == [963, value]


@pytest.mark.parametrize("row", [301, 302, 303, 350])
@pytest.mark.parametrize("cell", ["oops", "1,2", "1,2,3,4"])
def test_rows_are_counted_across_blocks(tmp_path, monkeypatch, row, cell):
    monkeypatch.setattr(cells, "_BLOCK_CELLS", 300)
    lines = ["t,x"] + ["1,1"] * 400
    lines[row - 1] = f"1,{cell}"
    assert f"row {row}, column" in refusal(tmp_path, "\n".join(lines))


def test_an_absent_file_and_a_folder(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(ValueError, match="cannot be read"):
            read_table(path)


@pytest.mark.parametrize(
    ("module", "limit", "unit"),
    [(text, "MAX_BYTES", "bytes"), (text, "MAX_ROWS", "rows"), (cells, "MAX_CELLS", "cells")],
)
def test_the_size_limits(tmp_path, monkeypatch, module, limit, unit):
    monkeypatch.setattr(module, limit, 500)
    assert f"limit of 500 {unit}" in refusal(tmp_path, "t,x\n" + "1,1\n" * 2000)
