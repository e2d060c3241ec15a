"""The files that tools export are read whole and in order of time, or refused with the cause."""

import json

import numpy as np
import pandas as pd
import pytest

from qcd.files import read_table
from qcd.monitoring import monitor

ROW = np.arange(200)
DAYS = pd.date_range("2025-01-01", periods=len(ROW), name="day")
BOTH = pytest.mark.parametrize("source", ["data.csv", "-"])


@pytest.fixture
def x(rng):
    """A collapse at row 150, which is 2025-05-31."""
    return np.round(100 + rng.normal(size=len(ROW)) - 30 * (ROW >= 150), 2)


def csv(order=ROW, **columns):
    return pd.DataFrame(columns).iloc[order].to_csv(index=False)


def changes(outcome):
    assert outcome.code == 0, outcome.err
    is_file = outcome.out.startswith("{\n")
    alarms = (
        json.loads(outcome.out)["alarms"] if is_file else map(json.loads, outcome.out.splitlines())
    )
    return [(column["name"], alarm["change"]) for alarm in alarms for column in alarm["columns"]]


@BOTH
@pytest.mark.parametrize("order", ["shuffled", "newest first", "one late"])
@pytest.mark.parametrize(
    "form", ["%Y-%m-%d", "%d/%m/%y", "%m/%d/%Y %I:%M %p", "%Y%m%d", "%b %d, %Y @ %H:%M:%S.000"]
)
def test_rows_are_put_in_order_of_time(command, x, rng, source, order, form):
    orders = {"shuffled": rng.permutation(ROW), "newest first": ROW[::-1]}
    content = csv(orders.get(order, np.r_[:40, 41:200, 40]), day=DAYS.strftime(form), x=x)
    outcome = command(f"{source} --index day --direction down --json", content)
    assert [str(day) for _, day in changes(outcome)] == [DAYS[150].strftime(form)]
    assert "sorted by time" in outcome.err


@pytest.mark.parametrize(
    "form", ["%d/%b/%Y:%H:%M:%S +0100", "%Y-%m-%d %H:%M:%S,250", "%Y年%m月%d日"]
)
def test_the_dates_of_logs_are_sorted_and_compared(command, x, rng, form):
    labels = [day.strftime(form) for day in DAYS]
    content, job = csv(rng.permutation(ROW), day=labels, x=x), "data.csv --index day --json --since"
    assert changes(command(f"{job} 2025-05-31", content)) == [("x", labels[150])]
    assert changes(command(f"{job} 2025-07-01", content)) == []


@pytest.mark.parametrize(("form", "step"), [("%Y%m%d", "D"), ("%Y%m", "MS")])
def test_dates_written_as_numbers_have_only_their_true_gaps(command, x, form, step):
    columns = {"t": pd.date_range("2001", periods=len(ROW), freq=step).strftime(form), "x": x}
    assert "gap" not in command("data.csv --index t", csv(**columns)).err
    outcome = command("data.csv --index t", csv(np.r_[:40, 45:200], **columns))
    assert "a gap before row 42" in outcome.err


@pytest.mark.parametrize(
    "times",
    [
        {"day": DAYS},
        {"host": "a", "due": DAYS[::-1], "Date": DAYS},
        {"year": 1990 + ROW // 12, "month": ROW % 12 + 1},
        {"timestamp": 60 * ROW},
    ],
    ids=["dates", "dates in a later column", "calendar", "stamps"],
)
def test_times_order_the_rows_without_being_the_index(command, x, rng, times):
    order = rng.permutation(ROW)
    assert changes(command("data.csv --json", csv(order, **times, x=x))) == [
        ("x", (order == 150).argmax())
    ]
    assert monitor(pd.DataFrame({**times, "x": x}).iloc[order]).alarms["change"].tolist() == [150]


@pytest.mark.parametrize(
    "labels",
    [
        ROW % 24,
        (ROW + 250) % 365,
        ROW * 7919**2 % 10_007 * (1 + ROW % 3),
        DAYS.strftime("%y/%m/%d"),
        DAYS.strftime("%b-%d"),
        pd.date_range("1960", periods=len(ROW), freq="MS").strftime("%b-%y"),
    ],
    ids=["hours", "days of the year", "batches", "year first", "no year", "the year 69"],
)
def test_labels_that_only_seem_out_of_order_move_no_row(command, x, labels):
    outcome = command("data.csv --index label --json", csv(label=labels, x=x))
    assert changes(outcome) == [("x", labels[150])]
    assert "sorted" not in outcome.err


def test_a_frame_that_was_sorted_by_date_is_not_sorted_back(x, rng):
    assert len(monitor(pd.Series(x, rng.permutation(ROW))).reported) == 1


def test_detect_sorts_too(detect, x, rng, tmp_path):
    found = []
    for order in (ROW, rng.permutation(ROW)):
        (tmp_path / "data.csv").write_text(csv(order, day=DAYS, x=x), encoding="utf-8")
        found.append(json.loads(detect("data.csv --index day --train 140 --json").out)["alarm"])
    assert found == ["2025-05-31"] * 2


def test_one_series_after_another_is_refused(command, x):
    content = csv(day=DAYS, site="a", x=x) + csv(day=DAYS, site="b", x=x).partition("\n")[2]
    code, _, err = command("data.csv --index day", content)
    assert (code, "again from row 202; give --group" in err) == (2, True)


HOURS = pd.date_range("2025-01-01", periods=len(ROW), freq="h")  # row 150 is 06:00 on the 7th
QUARTERS = pd.period_range("1980Q1", periods=len(ROW), freq="Q")  # row 150 is 2017Q3


@BOTH
@pytest.mark.parametrize(
    ("labels", "before", "after"),
    [
        (HOURS.strftime("%Y-%m-%dT%H:%M+09:00"), "2025-01-07T06:30", "2025-01-07T13:30"),
        (HOURS.strftime("%Y-%m-%dT%H:%M-08:00"), "2025-01-07T06:30", "2025-01-07T13:30"),
        (HOURS.strftime("%Y-%m-%dT%H:%M+09:00"), "2025-01-06T21:30Z", "2025-01-07T04:30Z"),
        (DAYS.strftime("%d/%m/%Y"), "2025-06-01", "2025-07-01"),
        (DAYS.strftime("%d/%m/%Y %H:%M"), "1/6/2025", "1/7/2025"),
        (QUARTERS, "2018-01-01", "2020-01-01"),
        (QUARTERS.strftime("Q%q %Y"), "2018Q1", "2020Q1"),
        ([f"r{row}" for row in ROW], "r150", "r160"),
    ],
    ids=["east", "west", "zones", "day first", "no time", "quarters", "quarter first", "text"],
)
def test_since_is_read_as_the_labels_are(command, x, source, labels, before, after):
    flags = f"{source} --index t --fail-on-alarm --since"
    codes = [command(f"{flags} {since}", csv(t=labels, x=x), 300).code for since in (before, after)]
    assert codes == [1, 0]


@BOTH
@pytest.mark.parametrize("since", ["today", "now", "31/05/2025", "2025-05-01T00:00Z"])
def test_since_is_refused_if_it_cannot_be_read_so(command, x, source, since):
    code, out, err = command(f"{source} --index day --since {since}", csv(day=DAYS, x=x))
    assert (code, out, f"--since {since}" in err) == (2, "", True)


def test_a_year_is_not_taken_for_a_row_number(command, x):
    assert "--index" in command("data.csv --since 2025", csv(day=DAYS, x=x)).err


@BOTH
@pytest.mark.parametrize("unit", [1, 10**9])
def test_since_in_a_smaller_unit_than_the_labels_is_refused(command, x, source, unit):
    stamps = (1_735_689_600 + 60 * ROW) * unit
    job, content = f"{source} --index t --fail-on-alarm --since", csv(t=stamps, x=x)
    values = stamps[150], stamps[-1] + 600 * unit, int(stamps[150]) * 1000
    assert [command(f"{job} {since}", content).code for since in values] == [1, 0, 2]


@pytest.mark.parametrize("spelling", ["Far West", "far west.", "far_west", "far-west"])
def test_a_group_is_one_however_it_is_spelt(command, x, spelling):
    content = csv(day=DAYS, site=np.where(ROW < 150, "far west", spelling), orders=x)
    flags = "data.csv --group site --min-change Orders=5% --json"
    found = changes(command(f"{flags} --index day", content))
    assert found == [("orders (far west)", "2025-05-31")]
    assert "one group or two" in command(flags, content).err


def test_spellings_with_rows_for_the_same_day_are_two_groups(x):
    table = pd.DataFrame({"site": np.repeat(["a", "A"], len(x)), "x": [*x, *x]}, DAYS.append(DAYS))
    assert monitor(table, group="site").table.names == ["x (a)", "x (A)"]


SPOILT = {
    "mixed units": lambda x: [f"{v} {'ms' if v > 90 else 's'}" for v in x],
    "mixed units after blanks": lambda x: [""] * 12 + SPOILT["mixed units"](x)[12:],
    "words first": lambda x: ["pending"] * 12 + list(x[12:]),
    "with errors": lambda x: [f"{v} ± 0.2" for v in x],
    "brackets": lambda x: [f"({v})" for v in x],
    "square brackets": lambda x: [f"[{v}]" for v in x],
    "provisional": lambda x: [f"{v} (p)" for v in x],
    "digits in twos": lambda x: [f"{v / 10:.0f},50,000" for v in x],
    "durations": lambda x: [f"1m {v / 2:.0f}s" for v in x],
}


@pytest.mark.parametrize("name", SPOILT)
def test_a_column_that_is_mostly_numbers_is_never_passed_over(command, x, rng, name):
    columns = {"quiet": rng.normal(size=len(x)), "x": SPOILT[name](x)}
    for source in ("data.csv", "-"):
        code, out, err = command(source, csv(**columns), 300)
        assert (code, out, "column 'x'" in err, "--skip-row" in err) == (2, "", True, False)
    assert command("data.csv --column quiet", csv(**columns)).code == 0
    with pytest.raises(ValueError, match="column 'x'"):
        monitor(pd.DataFrame(columns))


@BOTH
@pytest.mark.parametrize("unit", ["ms", "m3/h"])
def test_a_shared_unit_is_read_and_labels_with_digits_are_not(command, x, source, unit):
    columns = {"x": [f"{v} {unit}" for v in x], "on": DAYS.strftime("%d %b"), "status": "2xx"}
    assert changes(command(f"{source} --json", csv(**columns), 300)) == [("x", 150)]
    assert monitor(pd.DataFrame(columns)).table.names == ["x"]


@pytest.mark.parametrize(
    "form",
    ["{}%RH", "{} % RH", "{} mm Hg", "{} mmH2O", "{} kg CO2e", "{} 1/min", "{} litres per min"]
    + ["kr {}", "₩{}"],
)
def test_a_less_usual_unit_is_read_and_codes_and_addresses_are_not(command, x, form):
    texts = ["{} High Street", "{}a2f", "Chrome {}.0", "host-{}", "{} Jan Mon", "{} days ago"]
    columns = {text: [text.format(row % 28 + 1) for row in ROW] for text in texts}
    columns["x"] = [form.format(v) for v in x]
    assert changes(command("data.csv --json", csv(**columns))) == [("x", 150)]
    assert monitor(pd.DataFrame(columns)).table.values.ravel().tolist() == x.tolist()


@BOTH
def test_the_advice_to_name_a_code_works(command, x, source):
    columns = {"day": DAYS, "x": np.where(ROW % 13, x.astype(str), "***")}
    assert "--missing='***'" in command(source, csv(**columns)).err
    assert changes(command(f"{source} --json --missing=***", csv(**columns))) == [("x", 150)]
    record = monitor(pd.DataFrame(columns), missing=["***", -1]).as_record()
    assert (len(record["alarms"]), record["settings"]["missing"]) == (1, [-1, "***"])


@BOTH
@pytest.mark.parametrize("flags", ["", "--index TIMESTAMP"])
def test_a_logger_file(command, x, source, flags):
    header, rows = csv(TIMESTAMP=DAYS, RECORD=3 * ROW, Air=x).split("\n", 1)
    content = f"TOA5,Bench,Logger,1,Std.1,2\n{header}\nTS,RN,Deg C\n,,Avg\n{rows},,,,,\n"
    found = changes(command(f"{source} --json {flags}", content))
    assert found == [("Air", "2025-05-31" if flags else 150)]


@pytest.mark.parametrize("header", [True, False])
def test_a_calendar_is_not_watched_and_is_no_group(command, x, header):
    months = {"year": 1958 + ROW // 12, "month": ROW % 12 + 1, "decimal date": 1958.04 + ROW / 12}
    table = pd.DataFrame({**months, "co2": x + 3 * np.sin(ROW * np.pi / 6)})
    outcome = command("data.csv --json", table.to_csv(index=False, header=header))
    assert changes(outcome) == [("co2" if header else "4", 150)]
    assert "Give --period 12" in outcome.err
    assert monitor(table).table.names == ["co2"]


def test_a_calendar_with_a_gap_is_not_watched(command, x):
    table = pd.DataFrame({"year": 1958.0 + ROW // 12, "month": ROW % 12 + 1.0, "x": x})
    table.iloc[[0, 4], :2] = np.nan
    assert changes(command("data.csv --json", table.to_csv(index=False))) == [("x", 150)]
    assert monitor(table).table.names == ["x"]


@BOTH
def test_dashes_under_the_header_are_units(command, x, source):
    content = csv(day=DAYS, x=x).replace("\n", "\n,-\n", 1)
    assert changes(command(f"{source} --index day --json", content)) == [("x", "2025-05-31")]


def test_a_measurement_with_the_name_of_a_time_is_watched(x, rng):
    table = pd.DataFrame({"time": x, "hour": rng.integers(0, 24, len(x)), "index": x.round()})
    assert monitor(table).table.names == ["time", "hour", "index"]
    table = pd.DataFrame({"year": 2025, "sec": rng.poisson(5, len(x)), "x": x})
    assert monitor(table).table.names == ["sec", "x"]


def on_a_stopwatch(seconds):
    return [f"{each // 3600:02}:{each // 60 % 60:02}:{each % 60:02}" for each in seconds]


@BOTH
@pytest.mark.parametrize("name", ["Duration", "avg_response_time"])
def test_a_change_in_a_duration_is_not_passed_over(command, x, rng, source, name):
    lengths = on_a_stopwatch((40 * x).astype(int))  # from over an hour to under one
    content = csv(day=DAYS, calls=rng.normal(size=len(ROW)), **{name: lengths})
    assert changes(command(f"{source} --index day --json", content)) == [(name, "2025-05-31")]


@pytest.mark.parametrize(
    ("cell", "seconds"),
    [("00:01:40", 100), ("1:40", 100), ("75:00", 4500), ("26:00:01.25", 93601.25)],
)
def test_a_duration_is_read_in_seconds_if_its_column_is_named(tmp_path, cell, seconds):
    (tmp_path / "data.csv").write_text(csv([0, 1], x=[1, 2], t=[cell, "0:07"]), encoding="utf-8")
    assert read_table(tmp_path / "data.csv", "t").values.ravel().tolist() == [seconds, 7]


@pytest.mark.parametrize("form", [on_a_stopwatch, lambda each: pd.to_timedelta(each, unit="s")])
def test_a_frame_tells_a_duration_from_a_time_of_day(x, rng, form):
    clocks = {"run time": form(60 * ROW), "opened": form(rng.integers(86_400, size=len(ROW)))}
    result = monitor(pd.DataFrame({"duration": form(x.astype(int))} | clocks, DAYS))
    assert result.table.names == ["duration"]
    assert result.table.values[:, 0].tolist() == x.astype(int).tolist()


def test_a_duration_among_bare_numbers_is_refused(command, x):
    lengths = [*on_a_stopwatch(x[:-1].astype(int)), "45"]  # seconds, or minutes?
    outcome = command("data.csv --index day", csv(day=DAYS, x=x, duration=lengths))
    assert outcome.code == 2 and "'duration'" in outcome.err
