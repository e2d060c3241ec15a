"""What a watch finds, and what it leaves alone."""

import itertools
import math
import pickle
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from monitoring.record_kinds import (
    AFTER,
    CHANGE,
    KINDS,
    ROWS,
    TIME,
    noise,
    stairs,
    with_memory,
    with_values,
)
from scipy import stats

import qcd
from qcd.monitoring import Watch, column, surprise


def watched(x, **options):
    x = np.reshape(x, (len(x), -1))
    watch = Watch([str(j) for j in range(x.shape[1])], **options)
    watch.advance(x)
    return watch


def alarms(x, **options):
    return watched(x, **options).alarms


@pytest.mark.parametrize("name", KINDS)
def test_each_kind_of_record_gives_its_right_result_95_times_in_100(name, rng):
    kind, draws = KINDS[name], 30 if name in ("twins", "one of 20") else 80
    wrong = sum(not kind.is_right(alarms(kind.draw(rng), **kind.options)) for _ in range(draws))
    assert wrong / draws <= 0.05 + 2 * np.sqrt(0.05 * 0.95 / draws)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    seed=st.integers(0, 1000),
    cuts=st.lists(st.integers(0, 400), max_size=25),
    period=st.sampled_from([None, 5]),
    train=st.sampled_from([2, 20, 90]),
    asked=st.sampled_from([{}, {"direction": "down"}, {"min_change": 8}]),
)
def test_no_alarm_depends_on_the_cutting_or_on_a_later_row(seed, cuts, period, train, asked):
    rng = np.random.default_rng(seed)
    x = rng.poisson(5, (400, 3)) + np.outer(TIME[:400] >= 150, [9.0, 4, 0])
    x[280:, 2] *= 4
    x[12:, 0] += 60
    x[330:, 1] += 90
    x[335:, 1] -= 130
    x[360:, 0] -= 50
    x[rng.random(x.shape) < 0.05] = np.nan
    x[rng.random(x.shape) < 0.01] = -9999
    x[:40, 1] = np.nan
    whole, watch = (
        watched(x, period=period, train=train, **asked),
        Watch(["0", "1", "2"], period=period, train=train, **asked),
    )
    for block in np.split(x, sorted(cuts)):
        watch.advance(block)
        assert watch.alarms == [alarm for alarm in whole.alarms if alarm.position < watch.seen]
    assert len(whole.alarms) >= 2


def test_an_alarm_comes_from_the_update_of_its_own_row(rng):
    x, watch = KINDS["three steps"].draw(rng), Watch(["0"])
    raised = [(i, alarm) for i, value in enumerate(x) if (alarm := watch.update(value))]
    assert raised == [(alarm.position, alarm) for alarm in alarms(x)]
    assert len(raised) == 3


@pytest.mark.parametrize("law", ["standard_cauchy", "poisson"])
def test_the_ranks_keep_the_budget_without_the_bands(law, rng, monkeypatch):
    """Alarms are counted at a budget loose enough to see them, for correlated columns."""

    def always_large(adjusted, distances, first, watched, *states):
        return first + 1, column._LARGE if first >= watched else column._QUIET

    monkeypatch.setattr(column, "_advance", always_large)
    monkeypatch.setattr(column.Segment, "last_break", lambda self: (0, 4, "level"))
    x = getattr(rng, law)(size=(20_000, 2)) @ [[1, 1], [0, 1]]
    count = sum(map(len, watched(x, false_alarm_every=200).changes))
    assert 5 < count <= 20_000 / 200 + 4 * np.sqrt(20_000 / 200)


def test_the_charts_are_the_definition(rng):
    x, baseline = noise(rng)[:200] + (TIME[:200] > 100), qcd.RankBaseline(seed=3)
    mean = np.append(surprise.SHIFTS, np.zeros(4))
    sd = np.append(np.ones(6), surprise.SPREADS)
    side, q, k = np.array([*itertools.product((1, -1), surprise.TAILS, surprise.TAIL_FACTORS)]).T
    sizes = [6, 4, 2, 2, 2, 2]
    r, expected, weights = 0, [], np.repeat(np.divide(surprise.WEIGHTS, sizes), sizes)
    for z in baseline.scores(x)[20:]:
        tails = np.where(stats.norm.cdf(side * z) < q, k, (1 - k * q) / (1 - q))
        r = (1 + r) * np.append(stats.norm.pdf(z, mean, sd) / stats.norm.pdf(z), tails)
        expected.append(np.log(weights @ r))
    assert weights.sum() == pytest.approx(1)
    assert surprise.Surprise(0, 20, baseline, 1e5).log_statistic(x)[20:] == pytest.approx(expected)


def test_a_record_has_the_stated_chance():
    orders = [np.array(order, float) for order in itertools.permutations(range(6))]
    records = [surprise._has_record(x, 4, 5, 2, 4) for x in orders]
    assert np.mean(records) == pytest.approx(2 / math.comb(6, 2))


@pytest.mark.parametrize("every", [10, 1e5, 1e9, 1e33])
@pytest.mark.parametrize("period", [None, 7])
def test_the_shares_of_the_budget_add_up_to_one_at_most(every, period):
    tests = surprise.Surprise(0, 20, qcd.RankBaseline(period=period), every)
    rate = 1 / tests.threshold + sum(2 / math.comb(h + j, j) for j, h in tests.records)
    assert 0.6 < rate * every <= 1 + 1e-12


def test_a_jump_in_a_random_walk_is_found_at_once(rng):
    found = [alarms(noise(rng)[:120].cumsum() + 12 * (TIME[:120] >= 100)) for _ in range(40)]
    assert np.mean([any(a.change == 100 and a.position < 111 for a in f) for f in found]) > 0.85


def test_rare_events_get_an_interval_that_holds_the_change(rng):
    found = [alarm for _ in range(60) for alarm in alarms(KINDS["rare events"].draw(rng))]
    held = np.mean([alarm.earliest <= 2000 <= alarm.latest for alarm in found])
    assert held > 0.95 - 3 * np.sqrt(0.95 * 0.05 / 60)


def test_small_rises_are_reported_as_their_sum(rng):
    (alarm,) = alarms(stairs(rng, 400, (100, 4), (200, 4), (300, 4)), min_change=12)
    assert (alarm.columns[0].before, alarm.columns[0].size) == pytest.approx((100, 12), abs=1.5)


def test_the_smallest_shift_is_found_and_half_of_it_is_not(rng):
    x = 7 * noise(rng)
    size, rows = watched(x, direction="up").smallest_shift(0)
    is_late = ROWS - rows <= TIME
    assert (len(alarms(x + size * is_late)), alarms(x + size / 2 * is_late)) == (1, [])


@pytest.mark.parametrize("case", [0, 1])
def test_a_watch_pickled_by_the_last_release_resumes(case):
    """Each has taken 120 rows with a shift at 60. The other rows have a shift at 150."""
    stored = Path(__file__).with_name("released_watches.pickle").read_bytes()
    watch, rows = pickle.loads(stored)[case]
    assert watch.values.ravel().tolist() == rows[:120]
    watch.advance(rows[120:])
    assert [alarm.change for alarm in watch.alarms] == [60, 150]


def test_a_pickled_watch_goes_on_as_the_original(rng):
    x, watch = KINDS["three steps"].draw(rng), Watch(["0"])
    watch.advance(x[:539])
    assert pickle.loads(pickle.dumps(watch)).advance(x[539:]) == alarms(x)[1:]


@pytest.mark.parametrize(
    "draw",
    [
        lambda g: noise(g).cumsum(),
        lambda g: TIME + noise(g),
        lambda g: with_memory(with_memory(noise(g), 0.9), 0.9),
    ],
    ids=["random walk", "trend", "smooth swings"],
)
def test_wander_is_mostly_left_alone(draw, rng):
    assert np.mean([bool(alarms(draw(rng))) for _ in range(60)]) < 0.1 + 3 * np.sqrt(0.09 / 60)


def test_a_jump_in_a_trend_is_found(rng):
    (alarm,) = alarms(TIME + noise(rng) - 30 * AFTER)
    assert (alarm.change, alarm.columns[0].kind) == (CHANGE, "level")


def test_a_straight_line_and_an_exact_season_are_no_change():
    assert alarms(0.1 * TIME) == alarms(np.sin(TIME % 7) / 3, period=7) == []


def test_the_interval_holds_the_change_about_95_times_in_100(rng):
    found = [alarms(noise(rng) + 1.5 * AFTER)[-1] for _ in range(150)]
    held = np.mean([alarm.earliest <= CHANGE <= alarm.latest for alarm in found])
    assert held > 0.95 - 3 * np.sqrt(0.95 * 0.05 / 150)
    assert np.median([alarm.latest - alarm.earliest for alarm in found]) < 15


@pytest.mark.parametrize("unit", [1e-30, 1.0, 1e30])
def test_sizes_are_in_the_units_of_the_data(unit, rng):
    (alarm,) = alarms(unit * (1e6 + noise(rng) - 50 * AFTER))
    assert (alarm.change, alarm.columns[0].size / unit) == (CHANGE, pytest.approx(-50, abs=2))


def test_one_step_in_many_columns_is_one_alarm_with_the_strongest_first(rng):
    first, faint = alarms(
        noise(rng, 5) * [1, 100, 1, 1, 1] + np.outer(AFTER, [0, 400, 1.2, -12, 0])
    )
    assert [change.name for change in first.columns] == ["3", "1"]
    # A column that shows the step only later must not be left to a note.
    assert [change.name for change in faint.columns] == ["2"]
    assert faint.earliest <= CHANGE <= faint.latest


def test_a_plain_step_in_ten_columns_is_seldom_more_than_one_alarm(rng):
    counts = [len(alarms(noise(rng, 10)[:200] + 8 * (TIME[:200, None] >= 150))) for _ in range(30)]
    assert np.mean(np.array(counts) == 1) > 0.95 - 3 * np.sqrt(0.95 * 0.05 / 30)


def test_an_alarm_in_one_column_does_not_blind_another(rng):
    found = alarms(noise(rng, 2) + 5 * (TIME[:, None] >= [500, 515]))
    assert [(alarm.change, alarm.columns[0].name) for alarm in found] == [(500, "0"), (515, "1")]


def test_missing_values_in_one_column_do_not_silence_it_or_the_others(rng):
    x = noise(rng, 3) + 4 * (TIME[:, None] >= [ROWS, 300, 600])
    x[100:, 0], x[::2, 2] = np.nan, np.nan
    assert [(a.change, a.columns[0].name) for a in alarms(x)] == [(300, "1"), (601, "2")]


def test_a_wild_first_row_hides_nothing(rng):
    assert KINDS["codes"].is_right(alarms(with_values(noise(rng) + 3 * AFTER, 1e12, 0, 7)))


def test_rare_events_that_become_common_are_found(rng):
    (alarm,) = alarms(rng.random(ROWS) < np.where(AFTER, 0.4, 0.03))
    assert abs(alarm.change - CHANGE) < 30
    assert alarm.columns[0].size > 0


def test_a_change_below_the_smallest_that_matters_is_not_reported(rng):
    x = noise(rng, 2) + 3 * AFTER[:, None]
    assert alarms(x, min_change=6) == []
    (alarm,) = alarms(x, min_change={"0": 6, "1": 3})
    assert [change.name for change in alarm.columns] == ["1"]


def test_training_rows_raise_no_alarm(rng):
    x = noise(rng) + 5 * (TIME >= 100)
    assert (len(alarms(x)), alarms(x, train=300)) == (1, [])


def test_999_among_its_like_is_no_code():
    assert not np.isnan(watched(np.arange(900.0, 1100)).values).any()


@pytest.mark.parametrize("row", [[1.0, np.inf], [1.0], ["a", "b"]])
def test_a_bad_row_changes_nothing(row, rng):
    x, watch = noise(rng, 2) + 4 * AFTER[:, None], Watch(["0", "1"])
    watch.advance(x[:500])
    with pytest.raises(ValueError, match=r"row|column"):
        watch.update(row)
    assert watch.advance(x[500:]) == alarms(x) != []


def test_a_step_under_heavy_tails_is_placed_and_called_one_of_level(rng):
    right = [
        KINDS["codes"].is_right(alarms(rng.standard_t(1.5, ROWS) + 5 * AFTER)) for _ in range(60)
    ]
    assert np.mean(right) > 0.95 - 3 * np.sqrt(0.95 * 0.05 / 60)


def test_the_order_of_the_columns_does_not_matter(rng):
    x = rng.poisson(2 + 2 * np.outer(AFTER, [1, 0, 0]))
    assert Watch(list("abc")).advance(x) == Watch(list("cba")).advance(x[:, ::-1]) != []
