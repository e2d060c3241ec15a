"""`qcd monitor` on a file and on a stream, and the same on a data frame."""

import io
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from monitoring.record_kinds import (
    AFTER,
    CHANGE,
    DAYS,
    KINDS,
    TIME,
    Trickle,
    noise,
    with_memory,
)

from qcd.monitoring import monitor


def test_the_record_labels_its_rows_as_detect_does(record, rng):
    found = record(a=noise(rng), b=10 + noise(rng) + 8 * AFTER)
    (alarm,) = found["alarms"]
    assert (alarm["change"], alarm["change_row"]) == (str(DAYS[CHANGE].date()), CHANGE + 2)
    assert alarm["alarm"] == str(DAYS[alarm["alarm_row"] - 2].date())
    assert alarm["earliest_row"] <= alarm["change_row"] <= alarm["latest_row"]
    (column,) = alarm["columns"]
    assert (column["name"], column["kind"]) == ("b", "level")
    assert (column["before"], column["size"]) == pytest.approx((10, 8), abs=2)
    assert (found["guarantee"], found["warnings"], found["notes"]) == ("proved", [], [])


def test_a_frame_gives_the_alarms_of_its_file(command, frame):
    from_file = json.loads(command("data.csv --index day --json", frame).out)["alarms"]
    result = monitor(frame)
    assert result.alarms["alarm"].tolist() == [pd.Timestamp(a["alarm"]) for a in from_file]
    assert result.alarms["change"].tolist() == DAYS[[337, 537, 737]].tolist()
    assert "'remark'" in result.notes[0]
    assert "3 alarms in 880 rows" in repr(result)


@pytest.mark.parametrize(
    ("form", "piece"),
    [
        ({}, 1 << 20),
        ({"sep": ";", "decimal": ",", "lineterminator": "\r\n", "encoding": "cp1252"}, 701),
        ({"sep": "\t", "encoding": "utf-16"}, 1333),
        ({"encoding": "utf-8-sig"}, 599),
    ],
)
@pytest.mark.parametrize("flags", ["--index day", ""])
def test_a_stream_gives_the_alarms_of_its_file(command, frame, form, piece, flags):
    content = io.BytesIO()
    frame.mask(np.outer(TIME % 50 == 3, [True, False, False])).to_csv(content, **form)
    from_file = json.loads(command(f"data.csv --json {flags}", content.getvalue()).out)["alarms"]
    lines = command(f"- --json {flags}", content.getvalue(), piece).out.splitlines()
    assert list(map(json.loads, lines)) == from_file
    assert len(lines) == 3


def test_an_alarm_is_printed_while_the_input_is_still_open(frame):
    command = [Path(sys.executable).with_name("qcd"), "monitor", "-", "--json"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        last = monitor(frame).watch.alarms[0].position
        process.stdin.write(frame.iloc[: last + 1].to_csv().encode())
        process.stdin.flush()
        assert json.loads(process.stdout.readline())["alarm"] == last
    assert process.returncode == 0


def test_a_bad_row_in_a_stream_comes_after_the_alarms_before_it(command, frame):
    frame = frame.astype(object)
    frame.iloc[600, 1] = "oops"
    code, out, err = command("- --json", frame)
    assert (code, len(out.splitlines())) == (2, 2)
    assert "standard input: row 602, column 'b': 'oops'" in err


@pytest.mark.parametrize("flags", ["", "--index day --group remark"])
def test_ctrl_c_on_a_stream_still_gives_the_summary(command, frame, monkeypatch, flags):
    def read_or_interrupt(self, size=-1):
        if chunk := io.BytesIO.read1(self, size):
            return chunk
        raise KeyboardInterrupt

    monkeypatch.setattr(Trickle, "read1", read_or_interrupt)
    code, out, _ = command(f"- {flags}", frame)
    assert (code, out.count("Alarm at"), "3 alarms in 880 rows" in out) == (130, 3, True)


def test_what_was_left_out_is_noted(record, rng):
    gappy = np.where(TIME > 800, np.nan, noise(rng))
    found = record(x=KINDS["codes"].draw(rng), fixed=7, site="north", gappy=gappy, empty=np.nan)
    for words in ["-9999", "first at row 42", "'fixed'", "'site'", "99 value(s)", "'empty'"]:
        assert words in " ".join(found["notes"])
    assert "no value in 'gappy'" in found["warnings"][0]
    assert len(found["alarms"]) == 1


@pytest.mark.parametrize(
    ("period", "season"), [(7, 6 * (TIME % 7 > 4)), (24, 2 * np.sin(TIME * np.pi / 12))]
)
def test_a_season_gets_a_hint_until_it_is_given(record, rng, period, season):
    x = season + noise(rng)
    assert f"Give --period {period}." in record(x=x)["warnings"][0]
    assert record(f"--period {period}", x=x)["warnings"] == []


def test_memory_makes_alpha_approximate_and_is_no_season(rng):
    results = [monitor(with_memory(noise(rng), r)) for r in np.linspace(0.3, 1, 30)]
    assert all(result.as_record()["guarantee"] == "approximate" for result in results)
    assert sum(bool(result.periods) for result in results) <= 1


def test_independent_rows_are_rarely_said_to_have_memory(rng):
    blamed = [bool(monitor(rng.lognormal(size=200)).dependent) for _ in range(150)]
    assert np.mean(blamed) < 0.01 + 3 * np.sqrt(0.01 / 150)


def test_the_two_forms_of_the_budget_agree(record, rng):
    x = noise(rng) + AFTER
    loose = record("--alpha 0.5", x=x)
    assert loose == record("--false-alarm-every 2000", x=x)
    assert loose["alarms"][-1]["alarm_row"] < record("--alpha 1e-9", x=x)["alarms"][0]["alarm_row"]


@pytest.mark.parametrize("source", ["data.csv", "-"])
def test_the_plot_is_written_and_replaces_nothing(command, frame, source):
    assert command(f"{source} --index day --plot a.png", frame).code == 0
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert "--force" in command(f"{source} --plot a.png", frame).err


@pytest.mark.parametrize("source", ["data.csv", "-"])
@pytest.mark.parametrize(
    ("flags", "content", "cause"),
    [
        ("", "", "is empty"),
        ("", "x\n", "no rows of data"),
        ("", "x\n1\n2\n", "give a smaller --train"),
        ("", b"PK\x03\x04", "a workbook"),
        ("", "x\n" + "1\n" * 30 + "1e200\n", "row 32, column 'x': values must be below"),
        ("--column y", None, "there is no column 'y'"),
        ("--period 1", None, "--period must be a whole number from 2"),
        ("--train 0", None, "--train must be"),
        ("--alpha nan", None, "--alpha must lie"),
        ("--alpha 0.1 --false-alarm-every 500", None, "give only one"),
        ("--false-alarm-every 0", None, "--false-alarm-every takes"),
        ("--min-change big", None, "SIZE or NAME=SIZE"),
        ("--min-change -1", None, "must be a positive number"),
        ("--min-change y=1", None, "there is no column 'y'"),
        ("--encoding klingon", None, "is unknown"),
    ],
)
def test_an_error_is_one_line_that_names_the_cause(command, source, flags, content, cause):
    code, out, err = command(
        f"{source} {flags}", "x\n" + "1\n" * 40 if content is None else content
    )
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err


@pytest.mark.parametrize("data", ["sales.csv", pd.DataFrame({"a": ["x"] * 30}), []])
def test_what_is_no_table_of_numbers_is_refused(data):
    with pytest.raises(ValueError, match=r"data frame|no numbers"):
        monitor(data)
