"""A change of the kind asked for is reported, under its own date, and once by a scheduled job."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from qcd.monitoring import Watch, monitor

ROW = np.arange(300)
LATE = ROW >= 150
DAYS = pd.date_range("2025-01-01", periods=len(ROW), name="day")
DRAWS = 60


def noise(rng):
    return rng.standard_normal(len(ROW))


def brief_rise(rows):
    return lambda g: 3 * noise(g) + np.where(150 + rows <= ROW, -50, 40 * LATE), 150 + rows, 3


# A move away from the usual level, the row at which it falls, and how closely that can be told.
FALLS = {
    "with more noise": (lambda g: noise(g) * (3 + 12 * LATE) - 15 * LATE, 150, 8),
    "three days in ten": (
        lambda g: np.where(LATE & (g.random(len(ROW)) < 0.3), -100, 3 * noise(g)),
        150,
        20,
    ),
    **{f"after a rise of {rows}": brief_rise(rows) for rows in (4, 5)},
}


def is_at_least(share, outcomes):
    return np.mean(outcomes) > share - 2 * np.sqrt(share * (1 - share) / len(outcomes))


@pytest.mark.parametrize("name", FALLS)
@pytest.mark.parametrize("min_change", [None, "5%"])
@pytest.mark.parametrize(("direction", "sign"), [("down", 1), ("up", -1)])
def test_a_move_in_the_direction_asked_for_is_reported(name, min_change, direction, sign, rng):
    draw, row, within = FALLS[name]

    def is_right():
        watch = Watch(["x"], direction=direction, min_change=min_change)
        found = watch.advance(100 + sign * draw(rng))
        is_dated = len(found) == 1 and abs(found[0].change - row) <= within
        return is_dated and sign * found[0].columns[0].size < 0

    assert is_at_least(0.95, [is_right() for _ in range(DRAWS)])


@pytest.mark.parametrize(
    "draw",
    [
        lambda g: noise(g) * (3 + 12 * LATE),
        lambda g: noise(g) * (3 + 12 * LATE) + 15 * LATE,
        lambda g: 3 * noise(g) + 40 * (LATE & (ROW < 156)),
    ],
    ids=["more noise", "a rise with more noise", "a brief rise"],
)
def test_what_is_no_fall_stays_waived(draw, rng):
    quiet = [not Watch(["x"], direction="down").advance(100 + draw(rng)) for _ in range(DRAWS)]
    assert is_at_least(0.95, quiet)


def test_a_watch_pickled_while_it_follows_a_waived_change_goes_on(rng):
    x, watch = 100 + FALLS["after a rise of 5"][0](rng), Watch(["x"], direction="down")
    assert watch.advance(x[:157]) == []
    assert [alarm.change for alarm in pickle.loads(pickle.dumps(watch)).advance(x[157:])] == [155]


@pytest.mark.parametrize("later", [1, 4])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_second_column_has_its_own_date(later, sign, rng):
    def dates():
        east, west = 3 * noise(rng) - 20 * LATE, 5 * noise(rng) - 180 * (150 + later <= ROW)
        found = monitor(sign * pd.DataFrame({"east": east, "west": west})).alarms
        return sorted(zip(found["column"], found["change"], strict=True))

    assert is_at_least(0.95, [dates() == [("east", 150), ("west", 150 + later)] for _ in range(30)])


def test_update_names_every_column_of_the_alarms_at_its_row(rng):
    shared = 0
    for _ in range(20):
        x = np.column_stack([noise(rng) + 3 * LATE, noise(rng) + 50 * (ROW >= 153)])[:170]
        watch = Watch(["a", "b"])
        named = [change for row in x if (alarm := watch.update(row)) for change in alarm.columns]
        assert named == [change for alarm in watch.alarms for change in alarm.columns]
        shared += len(watch.alarms) > len({alarm.position for alarm in watch.alarms})
    assert shared


def test_a_collapse_too_early_to_judge_is_not_called_no_alarm(command, rng):
    """Three weeks are too few for the ranks within a weekday to be surprised."""
    table = pd.DataFrame({"x": 100 + noise(rng) - 90 * (ROW >= 22)}, DAYS)
    job = "data.csv --index day --period 7 --fail-on-alarm"
    code, out, err = command(job, table)
    assert (code, out[:10], "jumped at day 2025-01-23" in err) == (2, "No verdict", True)
    assert command(f"{job} --direction up", table).code == 0
    codes = [command(f"{job} --since {DAYS[n].date()}", table[: n + 1]).code for n in range(22, 40)]
    assert sorted(codes) == [0] * 17 + [2]


def long(**sites):
    wide = pd.DataFrame(sites, DAYS).rename_axis(columns="site")
    return wide.stack().rename("orders").reset_index("site")


def told(result):
    return result.alarms[["alarm", "change", "column", "kind"]].to_numpy().tolist()


@settings(max_examples=12, phases=[Phase.generate])  # shrinking a failure would take minutes
@given(
    seed=st.integers(0, 1000),
    cuts=st.sets(st.integers(145, 175), min_size=2, max_size=5),
    flags=st.fixed_dictionaries(
        {},
        optional={
            "direction": st.sampled_from(["down", "up"]),
            "min_change": st.sampled_from(["5%", {"Orders": 8}]),
            "period": st.just(7),
            "missing": st.just(-1),
        },
    ),
    form=st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%Y-%m-%dT00:00+09:00", "%Y-%m-%d 23:00-05:00"]),
    is_newest_first=st.booleans(),
)
def test_a_job_sees_each_alarm_of_the_whole_file_once(seed, cuts, flags, form, is_newest_first):
    rng = np.random.default_rng(seed)
    table = long(
        east=100 + FALLS[rng.choice(list(FALLS))][0](rng) + 60 * (ROW >= 240),
        west=200 + 5 * noise(rng) - 150 * (rng.integers(150, 156) <= ROW) + 90 * (ROW >= 220),
        south=80 + noise(rng) + 30 * (ROW >= 160) - 40 * (ROW >= 270),
        north=np.where(rng.random(len(ROW)) < 0.05, np.nan, 50 + noise(rng) - 2 * LATE),
    )
    table.index = table.index.strftime(form)

    def run(days, since=None):
        rows = table.iloc[: 4 * days][:: -1 if is_newest_first else 1]
        return told(monitor(rows, group="site", since=since, **flags))

    whole, ends = run(len(ROW)), [*sorted(cuts), len(ROW)]
    firsts = [None, *(str(DAYS[end].date()) for end in ends[:-1])]
    seen = [alarm for end, since in zip(ends, firsts, strict=True) for alarm in run(end, since)]
    assert sorted(seen) == sorted(whole) != []


def test_a_group_that_runs_a_day_late_keeps_its_alarm(rng):
    table, seen = long(east=100 + noise(rng), west=200 + noise(rng) - 90 * LATE), []
    for day in DAYS[150:165]:
        has_come = (table.index < day) | ((table.index == day) & (table["site"] == "east"))
        result = monitor(table[has_come], group="site", since=day)
        assert f"--since {day}" in result.warnings[0]
        seen += told(result)
    assert seen == told(monitor(table, group="site")) != []


def test_a_new_group_moves_no_alarm_if_the_budget_grows_with_it(rng):
    sites = {"east": noise(rng) + 1.5 * LATE, "west": noise(rng)}
    before = told(monitor(long(**sites), group="site", alpha=0.01))
    assert told(monitor(long(**sites, north=noise(rng)), group="site", alpha=0.015)) == before != []
