"""`qcd detect`, from its arguments to what it prints and writes."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import qcd

NILE = "nile.csv --column volume --index year --train 20"


def test_the_nile_alarm_comes_within_ten_years_after_1898(detect):
    code, out, err = detect(NILE)
    assert code == 0
    assert 1898 < int(out.removeprefix("Alarm at year ")[:4]) <= 1908
    assert "Likeliest change: year 1899." in out
    for setting in ["20 rows, year 1871 to 1890", "gaussian-mean", "rho", "alpha", "range", "grid"]:
        assert setting in out
    assert "too short" in err


def test_the_installed_command_prints_only_json_on_standard_output(detect):
    command = [Path(sys.executable).with_name("qcd"), "detect", *NILE.split(), "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout) == json.loads(detect(f"{NILE} --json").out)


def test_the_reported_settings_reproduce_the_alarm_by_definition(detect):
    found = json.loads(detect(f"{NILE} --json --rho 0.02 --alpha 1e-4").out)
    flow, (column,) = qcd.datasets.nile(), found["columns"]
    mean, sd = flow.iloc[:20].mean(), flow.iloc[:20].std()
    shifts, r = (np.array(column["grid"]) - mean) / sd, 0
    assert shifts.min() < 0 < shifts.max()
    crossings = []
    for year, z in ((flow.iloc[20:] - mean) / sd).items():
        r = (1 + r) * np.exp(shifts * z - shifts**2 / 2) / 0.98
        crossings += [year] * bool(r.max() > len(shifts) / 0.02 / 1e-4)
    assert found["alarm"] == crossings[0]
    assert column["size"] == pytest.approx(flow.loc[found["change"] : found["alarm"]].mean() - mean)


def test_without_an_index_the_alarm_is_the_data_row_from_zero(detect):
    labelled = json.loads(detect(f"{NILE} --json").out)
    plain = json.loads(detect("nile.csv --column volume --train 20 --json").out)
    assert plain["alarm"] == labelled["alarm"] - 1871 == plain["alarm_row"] - 2


def test_no_alarm_is_a_result(detect):
    code, out, _ = detect(f"{NILE} --range 1300 1500 --plot quiet.png")
    assert (code, out.splitlines()[0]) == (0, "No alarm in 80 rows, year 1891 to 1970.")
    quiet = json.loads(detect(f"{NILE} --range 1300 1500 --json").out)
    assert quiet["alarm"] is None
    assert quiet.keys() == json.loads(detect(f"{NILE} --json").out).keys()


@pytest.mark.parametrize("rises", [True, False])
@pytest.mark.parametrize(
    ("family", "draw", "low", "high"),
    [
        ("gaussian-mean", lambda rng, value: rng.normal(value, 2), -3, 0),
        ("gaussian-scale", lambda rng, value: rng.normal(7, value), 1, 3),
        ("poisson", lambda rng, value: rng.poisson(value), 3, 7),
        ("exponential", lambda rng, value: rng.exponential(1 / value), 1, 3),
        ("bernoulli", lambda rng, value: rng.binomial(1, value), 0.25, 0.7),
    ],
)
def test_every_family_finds_a_change_either_way(record, family, draw, low, high, rises):
    before, after = (low, high) if rises else (high, low)
    x = draw(np.random.default_rng(1), np.repeat([before, after], [1200, 300]))
    found = record(f"--family {family} --train 1000 --alpha 1e-4", x=x)
    assert 1200 <= found["alarm"] < 1350
    assert (found["columns"][0]["size"] > 0) == rises


def test_several_columns_keep_their_own_units_and_directions(record):
    z = np.random.default_rng(1).standard_normal((2, 1000))
    z[:, 800:] += [[1.5], [-1.5]]
    found = record("--train 600", a=z[0], b=1e6 + 1e3 * z[1])
    assert 800 <= found["alarm"] < 830
    assert found["settings"]["procedure"] == "windowed"
    a, b = found["columns"]
    assert a["size"] > 0 > b["size"]
    alone = record(f"--train 600 --rho {found['settings']['rho']}", b=1e6 + 1e3 * z[1])
    assert b["grid"] == pytest.approx(alone["columns"][0]["grid"], abs=1)


def test_each_column_can_have_its_own_range(record):
    a, b = np.random.default_rng(1).standard_normal((2, 100))
    found = record("--range 1 2 --range -3e0 -2", a=a, b=b)
    assert [column["ranges"] for column in found["columns"]] == [[[1, 2]], [[-3, -2]]]


@pytest.mark.parametrize("transform", ["difference", "growth"])
def test_a_transform_keeps_the_rows_of_the_file(record, transform):
    steps = np.random.default_rng(1).standard_normal(300) + np.repeat([0, 2], 150)
    levels = steps.cumsum() if transform == "difference" else np.exp(steps.cumsum() / 100)
    direct = record("--train 99", x=steps[1:])
    found = record(f"--train 99 --transform {transform}", x=levels)
    assert found["alarm"] == direct["alarm"] + 1
    assert found["columns"][0]["size"] == pytest.approx(direct["columns"][0]["size"])


@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF"), ("a.svg", b"<?xml")]
)
def test_the_plot_is_the_only_file_written(detect, name, start):
    assert detect(f"{NILE} --plot {name}").code == 0
    assert Path(name).read_bytes().startswith(start)
    assert {path.name for path in Path().iterdir()} == {"nile.csv", name}


def test_a_plot_replaces_a_file_only_by_force_and_never_the_input(detect):
    mine = Path("mine.png")
    mine.write_text("mine", encoding="utf-8")
    assert "--force" in detect(f"{NILE} --plot mine.png").err
    assert detect(f"{NILE} --plot mine.png --force --train 500").code == 2
    assert mine.read_text(encoding="utf-8") == "mine"
    assert detect(f"{NILE} --plot mine.png --force").code == 0
    assert mine.read_bytes().startswith(b"\x89PNG")

    table = Path("nile.csv").read_bytes()
    mine.write_bytes(table)
    assert detect("mine.png --index year --plot mine.png --force").code == 2
    assert mine.read_bytes() == table


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("absent.csv", "absent.csv: cannot be read"),
        ("nile.csv --column flow", "the columns are 'year', 'volume'"),
        ("flat.csv --column x --train 3", "rows 2 to 4, column 'x': the training stretch is const"),
        ("flat.csv --column y", "row 3, column 'y': the value is missing"),
        ("flat.csv --column x --transform growth", "row 5, column 'x': --transform growth takes"),
        ("flat.csv --column x --family poisson", "row 5, column 'x': --family poisson takes"),
        (f"{NILE} --family bernoulli", "row 2, column 'volume': --family bernoulli takes 0 or 1"),
        (f"{NILE} --family cauchy", "--family must be one of"),
        (f"{NILE} --train 100", "--train must be a whole number from 2 to 99"),
        (f"{NILE} --alpha 5", "--alpha must lie strictly between 0 and 1"),
        (f"{NILE} --rho nan", "--rho must lie"),
        (f"{NILE} --range 900 800", "the lower one first"),
        (f"{NILE} --family scale --range -1 5", "--range"),
        (f"{NILE} --plot nile.csv --force", "must end in"),
        (f"{NILE} --plot absent/a.png", "there is no folder"),
    ],
)
def test_an_error_is_one_line_that_names_the_cause(detect, arguments, cause):
    Path("flat.csv").write_text("x,y\n1,1\n1,\n1,2\n-2,3\n", encoding="utf-8")
    code, out, err = detect(arguments)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_the_text_lists_the_columns_that_moved_first_and_json_keeps_their_order(detect, record):
    x = np.random.default_rng(1).standard_normal((3, 600)) + np.outer(
        [1, 0, -4], np.arange(600) > 500
    )
    found = record("--train 400", a=1e3 * x[0], b=x[1], c=x[2])
    assert [column["name"] for column in found["columns"]] == ["a", "b", "c"]
    assert detect("data.csv --column a b c --train 400").out.splitlines()[2].startswith("  c: ")
