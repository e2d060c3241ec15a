"""The flags of a scheduled job, the advice, and a stream that must read as its file does."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from monitoring.record_kinds import AFTER, CHANGE, DAYS, KINDS, ROWS, TIME, noise, stairs
from pandas.tseries.holiday import USFederalHolidayCalendar

from qcd.monitoring import monitor

BOTH = pytest.mark.parametrize("source", ["data.csv", "-"])


def alarms_of(outcome):
    if outcome.out.startswith("{\n"):
        return json.loads(outcome.out)["alarms"]
    return [json.loads(line) for line in outcome.out.splitlines()]


@BOTH
@pytest.mark.parametrize(
    ("since", "count"), [("2022-08-01", 2), ("2022-08-01T12:00", 2), ("2030-01-01", 0)]
)
def test_since_limits_the_report_and_the_exit_code(command, frame, source, since, count):
    outcome = command(f"{source} --index day --json --fail-on-alarm --since {since}", frame)
    assert (outcome.code, len(alarms_of(outcome))) == (int(count > 0), count)
    assert len(monitor(frame, since=since).reported) == count


@BOTH
@pytest.mark.parametrize("since", ["01/08/2022", "2022-08-01"])
def test_since_reads_dates_as_the_labels_do(command, frame, source, since):
    frame.index = DAYS.strftime("%d/%m/%Y")
    assert len(alarms_of(command(f"{source} --index day --json --since {since}", frame))) == 2
    assert "cannot be compared" in command(f"{source} --index day --since soon", frame).err


@pytest.fixture
def long(rng):
    wide = pd.DataFrame({"north": 20 + noise(rng), "east": 90 + noise(rng) + 8 * AFTER}, DAYS)
    return wide.rename_axis(columns="site").stack().rename("orders").reset_index("site")


@BOTH
@pytest.mark.parametrize("by_site", [False, True])
def test_each_group_is_watched_apart(command, long, source, by_site):
    long = long.iloc[1:].sort_values("site", kind="stable", ascending=False) if by_site else long
    flags = "--index day --group site --min-change orders=5% --json"
    (alarm,) = alarms_of(command(f"{source} {flags}", long, 999))
    assert alarm["columns"][0]["name"] == "orders (east)"
    row = long.iloc[alarm["change_row"] - 2]
    assert (row.name, row["site"]) == (DAYS[CHANGE], "east")
    assert monitor(long, group="site").alarms["change"].tolist() == [DAYS[CHANGE]]


def test_a_long_table_is_told_to_give_its_group(command, long):
    for advice in (command("data.csv", long).err, repr(monitor(long))):
        assert "Give --group" in advice
        assert "Give --period" not in advice
    assert "has a second row" in command("data.csv --index day --group site", long.iloc[[0, 0]]).err


@pytest.mark.parametrize("sites", [2, 5])
def test_mixed_series_get_no_verdict_and_either_remedy_gives_one(command, rng, sites):
    job = "data.csv --index day --fail-on-alarm"
    for _ in range(4):
        orders = (100 * np.arange(1, sites + 1) + 3 * rng.normal(size=(200, sites))).ravel()
        columns = {"site": list("abcde"[:sites]) * 200, "orders": orders}
        code, out, err = command(job, pd.DataFrame(columns, DAYS[:200].repeat(sites)))
        assert (code, out[:29]) == (2, "No verdict, as several series")
        assert f"--period {sites} " in err
    table = pd.DataFrame(columns, DAYS[:200].repeat(sites))
    for remedy in ("--group site", f"--period {sites}"):
        assert command(f"{job} {remedy}", table).code == 0
    assert command(job, table.assign(orders=rng.normal(size=len(table)))).code == 0


def test_missing_names_the_codes_or_turns_the_guess_off(record, rng):
    price = np.where(AFTER, 999, 499)
    assert "--missing none" in record(x=price)["warnings"][0]
    assert len(record("--missing none", x=price)["alarms"]) == 1
    outage = np.where(AFTER, -1, 20 + noise(rng))
    assert (len(record(x=outage)["alarms"]), record("--missing -1", x=outage)["alarms"]) == (1, [])


def test_a_running_total_and_a_jump_in_training_get_a_warning(record, rng):
    total = rng.poisson(100, ROWS).cumsum() % 50_000
    assert "running total" in record(x=total)["warnings"][0]
    assert "jumped at day 2021-03-15" in record(x=stairs(rng, ROWS, (14, 40)))["warnings"][0]


def test_the_advice_is_the_period_that_holds_every_cycle(rng):
    hours = np.arange(1680)
    weekly = 50 * np.sin(hours * np.pi / 12) - 30 * (hours % 168 >= 120) + rng.normal(0, 5, 1680)
    assert monitor(weekly).periods == monitor(weekly, period=24).periods == {"0": 168}
    for _ in range(10):
        sine = 10 * np.sin(hours[:240] * np.pi / 6) + rng.normal(size=240)
        assert monitor(sine).periods == {"0": 12}


def test_a_long_cycle_is_named_exactly_and_then_left_alone(rng):
    for _ in range(4):
        x = 50 * np.sin(np.arange(6 * 288) * np.pi / 144) + rng.normal(size=6 * 288)
        assert monitor(x).periods == monitor(x, period=287).periods == {"0": 288}
        assert monitor(x, period=288).periods == {}


def test_a_cycle_too_smooth_to_name_gets_no_other_period(rng):
    years = (10 * np.sin(np.arange(5 * 365) * 2 * np.pi / 365 + phase) for phase in range(12))
    found = [monitor(x + rng.normal(size=len(x))).periods for x in years]
    assert all(periods in ({}, {"0": 365}) for periods in found)


def test_holidays_in_a_wandering_yield_are_no_season(rng):
    days = pd.bdate_range("1965", periods=15_000)
    is_closed = days.isin(USFederalHolidayCalendar().holidays("1965", "2030"))
    for _ in range(6):
        walk = 6 + 0.06 * rng.normal(size=len(days)).cumsum()
        assert monitor(np.where(is_closed, np.nan, walk)).periods == {}


def test_the_command_and_the_function_choose_the_same_columns(command, rng):
    flags = pd.Series(AFTER, dtype=object).mask(TIME == 3)
    begins = np.where(TIME < 12, TIME, noise(rng))
    table = pd.DataFrame({"is_up": AFTER, "gappy": flags, "begins": begins, "x": noise(rng)})
    found = json.loads(command("data.csv --json", table.to_csv(index=False)).out)
    assert found["settings"]["columns"] == monitor(table).table.names == ["is_up", "gappy", "x"]


@pytest.mark.parametrize("index", [DAYS, DAYS.to_period(), TIME, DAYS.astype("string")])
def test_any_index_may_have_gaps_and_gives_valid_json(index, rng):
    labels = pd.Series(index).convert_dtypes().mask(TIME == CHANGE)
    result = monitor(pd.Series(noise(rng) + 30 * AFTER, pd.Index(labels)))
    (alarm,) = json.loads(json.dumps(result.as_record(), allow_nan=False))["alarms"]
    assert alarm["change"] is None


@BOTH
def test_json_lines_is_refused_by_name(command, source):
    assert "JSON Lines" in command(source, '{"t": 1, "x": 2.5}\n' * 40).err


def lines(*cells):
    return "t;x\n" + "".join(f"{t};{cell}\n" for t, cell in enumerate(cells))


USUAL = [960, 962, 957, 961] * 10


@pytest.mark.parametrize("piece", [7, 150, 1 << 20])
@pytest.mark.parametrize(
    ("content", "code", "words"),
    [
        (lines(*USUAL, *["1,027"] * 30), 2, "row 42, column 'x': '1,027' may have a decimal comma"),
        (lines(*USUAL, "1,027", "1,027.5", *["1,027"] * 9), 0, "to about 1027"),
        (lines(*["4%"] * 30, *["0.04"] * 9), 2, "is not a finite number"),
        (lines(*USUAL, "inf", "#DIV/0!", *USUAL), 0, "2 failed calculation(s)"),
        ("who;x\n" + "Ann;1\nMax;2\nBo;4\n" * 20 + "Total;140\n", 0, "No alarm in 40 rows"),
    ],
    ids=["doubt", "doubt settled", "unit dropped", "failed sums", "Max"],
)
def test_a_stream_reads_as_its_file_however_it_is_cut(command, content, code, words, piece):
    for outcome in (command("data.csv", content), command("-", content, piece)):
        assert outcome.code == code
        assert words in outcome.out + outcome.err


def test_a_closed_pipe_ends_the_command_quietly(rng):
    words = [Path(sys.executable).with_name("qcd"), "monitor", "-"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(words, **pipes) as process:
        process.stdout.close()
        process.stdin.write(lines(*KINDS["young"].draw(rng)).encode())
        process.stdin.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)
