"""Files as people save them hold the same numbers as the clean one."""

import codecs

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qcd import datasets
from qcd.files import read_table

FLOW = datasets.nile() + 0.25


def nile_text(separator=",", number=str, header=("year", "volume"), end="\n"):
    rows = [header, *((str(year), number(value)) for year, value in FLOW.items())]
    return "".join(separator.join(row) + end for row in rows)


def continental(value, group=""):
    return f"{value:_}".replace(".", ",").replace("_", group)


CLEAN = nile_text()
FORMS = {
    "clean": CLEAN,
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "excel unicode text": nile_text("\t", end="\r\n").encode("utf-16"),
    "windows code page": ("Débit à Assouan\n" + CLEAN).encode("cp1252"),
    "windows line ends": nile_text(end="\r\n"),
    "old mac line ends": nile_text(end="\r"),
    "no final line end": CLEAN.rstrip(),
    "semicolons": nile_text(";"),
    "semicolons and decimal commas": nile_text(";", continental),
    "tabs and decimal commas": nile_text("\t", continental),
    "quoted decimal commas": nile_text(",", lambda x: f'"{continental(x)}"'),
    "bars": nile_text("|"),
    "aligned with spaces": nile_text("    ", end="  \n "),
    "thousands commas": nile_text(",", lambda x: f'"{x:,}"'),
    "thousands points": nile_text(";", lambda x: continental(x, ".")),
    "thousands spaces": nile_text(";", lambda x: continental(x, "\u202f")),
    "exponents": nile_text(",", "{:.6E}".format),
    "dollars": nile_text(",", lambda x: f'"${x:,}"'),
    "euros": nile_text(";", lambda x: f"{continental(x)}\xa0€"),
    "percentages": nile_text(",", "{}%".format),
    "a unit": nile_text(",", "{} m³/s".format),
    "a unit and decimal commas": nile_text(";", lambda x: f"{continental(x)}°C"),
    "a currency's code": nile_text(",", "USD {}".format),
    "guarded signs": nile_text(",", "'+{}".format),
    "a row of units": CLEAN.replace("\n", "\nAD,[1e8 m3]\n", 1),
    "a logger's rows": '"TOA5","Aswan","1","2"\n' + CLEAN.replace("\n", "\nTS,m/s\n,Avg\n", 1),
    "full-width digits": nile_text(",", lambda x: "".join(chr(ord(c) + 0xFEE0) for c in str(x))),
    "title": "The Nile at Aswan\n\n" + CLEAN,
    "title with commas and numbers": "Aswan, 1871, 1970\n\n" + nile_text(";", continental),
    "title padded by a spreadsheet": "Report,\n,\n" + CLEAN,
    "title that names the column": "Volume\n" + CLEAN,
    "title of two lines in one cell": '"The Nile\nat Aswan",\n' + CLEAN,
    "export details": "Station,12\nHeight,87\n\n" + CLEAN,
    "comments": "# exported 2021\n# " + CLEAN,
    "group names": "When,What\n" + CLEAN,
    "separator line": "sep=;\n" + nile_text(";"),
    "blank rows": "\n" + nile_text(end="\n\n") + "  \n,\n",
    "stray spaces": nile_text(" , ", end=" \n"),
    "no-break spaces": nile_text(",\xa0"),
    "letter case": nile_text(header=("YEAR", "Volume ")),
    "trailing separator": nile_text(end=",\n"),
    "trailing separator in the data only": nile_text(end=",\n").replace(",\n", "\n", 1),
    "totals": CLEAN + "Total,91960\nAverage,919.6\n",
    "code fence": f"```csv\n{CLEAN}```\n",
    "all of it": ("Débit\r\n;\r\n" + nile_text(" ; ", continental, ("Year", "VOLUME"))).encode(
        "utf-16"
    ),
}


def save(folder, content):
    path = folder / "data.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("column", "index"), [("volume", "year"), (None, "year"), ("2", "1")])
def test_each_form_holds_the_nile(tmp_path, form, column, index):
    table = read_table(save(tmp_path, FORMS[form]), column, index)
    assert table.values[:, 0].tolist() == FLOW.tolist()
    assert table.labels.tolist() == FLOW.index.tolist()


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("x\n1.5\n2\n-3.25\n", {}),
        ("1.5\n2\n-3.25", {}),
        ("My title\n\nx\n1.5\n2\n-3.25\n", {}),
        ("water level\n1.5\n2\n-3.25\n", {}),
        ("x\n1,5\n2\n\u22123,25\n", {"columns": "X"}),
        ("x\n1,5\n2\n-3,25\n", {"decimal": ","}),
        ("a,1.5\nb,2\nc,-3.25\n", {}),
        (",0\n0,1.5\n1,2\n2,-3.25\n", {"columns": "0"}),
        ("date,7\n2020-01,1.5\n2020-02,2\n2020-03,-3.25\n", {}),
        ("7,8\n0,1.5\n1,2\n2,-3.25\n", {"columns": 8, "header": 1}),
        ('t,"flow, m3"\n0,1.5\n1,2\n2,-3.25\n', {"columns": "flow, m3"}),
        ("t,x\ns,m\n0,1.5\n1,2\n2,-3.25\n", {"columns": "x", "skip_rows": 2}),
        ("t,x\n2,-3.25\n1,2\n0,1.5\n", {"index": "t", "reverse": True}),
        ("t,x\n2,-3.25\n1,2\n0,1.5\n", {"index": "t"}),
        ("t,x\na,1.5\nb,2\nc,'-3.25\n", {}),
        ("room\n1.5 °C\n2 °C\n-3.25 °C\n", {}),
        ("t,x\na,***\nb,1.5\nc,2\nd,-3.25\n", {"missing": "***", "skip_missing": True}),
        ("t:x\n0:1.5\n1:2\n2:-3.25\n", {"index": "t", "separator": ":"}),
    ],
)
def test_small_layouts(tmp_path, content, options):
    assert read_table(save(tmp_path, content), **options).values.tolist() == [[1.5], [2], [-3.25]]


@pytest.mark.parametrize(("name", "page"), [("Débit", "cp1252"), ("Объём", "cp1251")])
def test_a_column_name_settles_the_code_page(tmp_path, name, page):
    table = read_table(save(tmp_path, nile_text(header=("year", name)).encode(page)), name.upper())
    assert (table.names, table.notes) == ([name], [])


@pytest.mark.parametrize("columns", [["b", "a"], "B,A", ["3", "2"]])
def test_columns_come_in_the_order_asked(tmp_path, columns):
    table = read_table(save(tmp_path, "t,a,b\n0,1,2\n1,3,4\n"), columns)
    assert (table.names, table.values.tolist()) == (["b", "a"], [[2, 1], [4, 3]])


@pytest.mark.parametrize(
    ("written", "label"),
    [("1871.0", 1871), ("0.5", 0.5), ("007", "007"), ("1959Q1", "1959Q1"), ("9" * 19, "9" * 19)],
)
def test_labels_lose_nothing(tmp_path, written, label):
    found = read_table(save(tmp_path, f"t,x\n{written},1\n"), "x", "t").label(0)
    assert (found, type(found)) == (label, type(label))


def test_skipped_values_keep_their_row_numbers(tmp_path):
    table = read_table(save(tmp_path, "t,x\na,1\n\nb,n/a\nc,3\n"), "x", skip_missing=True)
    assert (table.labels.tolist(), table.rows.tolist()) == ([0, 2], [2, 5])


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (FORMS["title"], "above row 3"),
        (FORMS["totals"], "Row 102, 'Total'"),
        (FORMS["windows code page"], "Windows-1252"),
        ("year;volume\n1;1.120\n2;1.160\n", "decimal point"),
        ("year,volume\n3,1\n2,1\n1,1\n", "--reverse"),
        ("year,volume\n2020-01,1\n2020-03,1\n2020-02,1\n2020-04,1\n", "step back at row 4"),
        ("year,volume\n1,1\n1,5\n2,1\n2,5\n", "repeated at row 3"),
        ('year,volume,remark\n1,1,"a\n2,1,b"\n3,1,c\n', "inside quoted cells"),
    ],
)
def test_nothing_is_assumed_in_silence(tmp_path, content, note):
    assert note in " ".join(read_table(save(tmp_path, content), "volume", "year").notes)


def test_a_clean_file_needs_no_note(tmp_path):
    assert read_table(save(tmp_path, CLEAN), "volume", "year").notes == []


@settings(max_examples=40, deadline=None)
@given(
    values=st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=30),
    dialect=st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ",")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_what_pandas_writes_comes_back_exactly(tmp_path_factory, values, dialect, encoding):
    path = tmp_path_factory.mktemp("table") / "data.csv"
    frame = pd.DataFrame({"größe": values})
    frame.to_csv(path, sep=dialect[0], decimal=dialect[1], encoding=encoding)
    assert np.array_equal(read_table(path, "größe").values, frame.to_numpy())


@pytest.mark.parametrize("cells", ["True false TRUE", "yes No yes"])
def test_truth_values_are_ones_and_zeros(tmp_path, cells):
    path = save(tmp_path, "\n".join(["failed", *cells.split()]))
    assert read_table(path, "failed").values[:, 0].tolist() == [1, 0, 1]


def test_a_column_that_counts_the_rows_is_not_monitored_unasked(tmp_path):
    path = save(tmp_path, FLOW.reset_index().to_csv())
    assert read_table(path).names == read_table(path, index="year").names == ["volume"]
    assert read_table(path, "year").names == ["year"]


@pytest.mark.parametrize(
    "form", ["%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y %H:%M", "%b %d, %Y", "%Y-%m-%d"]
)
def test_newest_first_is_noticed_in_any_form_of_date(tmp_path, form):
    dates = pd.date_range("2023-11-20", periods=300).strftime(form).rename("date")
    series = pd.Series(1.5, dates, name="x")
    assert read_table(save(tmp_path, series.to_csv()), "x", "date").notes == []
    path = save(tmp_path, series[::-1].to_csv())
    assert "--reverse" in read_table(path, "x", "date").notes[0]
    assert read_table(path, "x", "date", reverse=True).notes == []


DAYS = pd.date_range("2021-03-01", periods=200)


def notes_on(tmp_path, dates, index="date"):
    series = pd.Series(1.5, pd.Index(dates, name="date"), name="x")
    return " ".join(read_table(save(tmp_path, series.to_csv()), "x", index).notes)


@pytest.mark.parametrize("index", ["date", None])
@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%b %d, %Y"])
def test_absent_days_and_shuffled_ones_are_noticed(tmp_path, form, index):
    assert "a gap before row 52" in notes_on(tmp_path, DAYS.delete(50).strftime(form), index)
    shuffled = DAYS[[*range(90), 95, *range(90, 95), *range(96, 200)]].strftime(form)
    assert "out of order: the labels step back at row 93" in notes_on(tmp_path, shuffled, index)


def test_dates_sorted_as_text_are_out_of_order(tmp_path):
    assert "out of order" in notes_on(tmp_path, sorted(DAYS.strftime("%d/%m/%Y")))


@pytest.mark.parametrize(
    "dates",
    [
        pd.bdate_range("2021-03-01", periods=200),
        pd.date_range("2001-01-01", periods=60, freq="MS").strftime("%d/%m/%Y"),
        pd.period_range("1990Q1", periods=60, freq="Q"),
        np.random.default_rng(1).exponential(size=500).cumsum(),
    ],
    ids=["weekends", "months", "quarters", "events"],
)
def test_a_calendar_has_no_gaps(tmp_path, dates):
    assert notes_on(tmp_path, dates) == ""
