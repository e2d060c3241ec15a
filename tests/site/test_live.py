"""The live figures: each control makes the right change, and the scripts agree with qcd.

test_pages.py tries every figure on a phone and with the keyboard.
"""

import io
import json
import re
from importlib.resources import files

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from scipy import stats

import qcd
from qcd.companion.topics.grids import live_efficiency as efficiency
from qcd.companion.topics.grids import live_tangents as tangents
from qcd.companion.topics.introduction import live_front as front
from qcd.companion.topics.model import live_threshold as threshold
from qcd.companion.topics.procedures import live_race as race
from qcd.companion.topics.table import live_table as table

PAGES = {
    "front": "book/index.html",
    "race": "notebooks/03a_procedures.html",
    "efficiency": "notebooks/03e_figure_1.html",
    "threshold": "notebooks/02_model.html",
    "tangents": "notebooks/03e_figure_1.html",
    "table": "notebooks/04b_table.html",
}
FAMILY = qcd.GaussianMean()
ONE_RUN = """([setting, seed]) => {
    const x = [], r = [];
    const see = (value, charts) => { x.push(value); r.push([...charts]); };
    return JSON.stringify({ ...simulate(setting, seed, 0, see), x, r });
}"""


class Live:
    """One figure on an open page."""

    def __init__(self, visit, name, **options):
        self.page = visit(PAGES[name], typeset=False, **options)
        self.root = self.page.locator(f"#qcd-{name}")
        self.plot = self.root.locator(".qcd-plot")

    def control(self, name):
        return self.root.locator(f".qcd-controls [name={name}]")

    def slide(self, **positions):
        for name, position in positions.items():
            self.control(name).fill(str(position))

    def text(self):
        return self.root.locator(".qcd-readout").inner_text()

    def read(self, pattern):
        """The numbers that stand for each # of `pattern` in the sentence under the figure."""
        found = re.search(pattern.replace("#", r"(-?\d+(?:\.\d+)?)"), self.text().replace("−", "-"))
        assert found, self.text()
        return [float(number) for number in found.groups()]

    def mark(self, name):
        return self.plot.locator(f"[data-name='{name}']").last

    def points(self, name):
        pairs = self.mark(name).get_attribute("points").split()
        return np.array([pair.split(",") for pair in pairs], dtype=float)


def with_recursion(page):
    """Load the script that the race bundles, so that its functions can be called."""
    page.add_script_tag(
        content=(files("qcd.companion.live") / "msr.js").read_text(encoding="utf-8")
    )
    return page


def one_run(page, setting, seed):
    """By way of text, which Playwright carries much faster than long lists."""
    return json.loads(page.evaluate(ONE_RUN, [setting, seed]))


def race_setting(mean, alpha, rho):
    setting = {"grid": race.GRID, "mean": mean, "alpha": alpha, "rho": rho}
    return setting, qcd.MSR(FAMILY, race.GRID, rho, alpha)


@pytest.mark.parametrize(
    ("mean", "alpha", "rho"), [(1, 0.5, 0.01), (0.4, 1e-8, 0.1), (2.8, 0.01, 0.005)]
)
def test_the_browsers_charts_and_alarms_are_those_of_qcd(visit, mean, alpha, rho):
    page = with_recursion(visit())
    setting, detector = race_setting(mean, alpha, rho)
    for seed in range(1, 21):
        run = one_run(page, setting, seed)
        np.testing.assert_allclose(np.log(run["r"]), detector.chart_statistics(run["x"]), atol=1e-9)
        assert run["alarm"] == detector.detect(run["x"]).stopping_time


def test_the_browsers_noise_is_standard_normal(visit):
    page = with_recursion(visit())
    setting, _ = race_setting(1, 1e-4, 0.01)
    runs = [one_run(page, setting, seed) for seed in range(1, 101)]
    noise = np.concatenate(
        [run["x"] - 1.0 * (np.arange(1, len(run["x"]) + 1) >= run["change"]) for run in runs]
    )
    assert stats.kstest(noise, "norm").pvalue > 2 * stats.norm.sf(4)


def test_each_slider_of_the_race_moves_pfa_and_add_as_qcd_says(visit):
    live = Live(visit, "race")
    for mean, alpha, rho in [(1, 0.1, 0.01), (1, 0.5, 0.01), (1, 0.5, 0.1), (2.2, 0.5, 0.1)]:
        live.slide(
            mean=race.MEANS.index(mean), alpha=race.ALPHAS.index(alpha), rho=race.RHOS.index(rho)
        )
        _, detector = race_setting(mean, alpha, rho)
        library = {
            "PFA": qcd.false_alarm_probability(detector, 20_000, seed=1, method="count"),
            "ADD": qcd.average_delay(detector, mean, 20_000, seed=1),
        }
        for name, estimate in library.items():
            value, se = live.read(f"{name} = # ± #")
            assert abs(value - estimate.value) < 4 * np.hypot(se, estimate.se)
            assert se == pytest.approx(estimate.se * np.sqrt(20_000 / race.RUNS), rel=0.4)


def test_the_race_draws_fresh_runs_and_finds_false_alarms(visit):
    live = Live(visit, "race")
    page, (setting, _) = with_recursion(live.page), race_setting(race.MEAN, race.ALPHA, race.RHO)
    seen = []
    for button in ("fresh", "fresh", "early", "early"):
        live.control(button).click()
        number, change, alarm = live.read("Run #: the change is at time #, .* crosses at #")
        run = one_run(page, setting, int(number))
        assert (change, alarm) == (run["change"], run["alarm"])
        assert ("a false alarm" in live.text()) == (alarm < change)
        assert button == "fresh" or alarm < change
        # The drawn alarm is where a drawn chart first rises above the drawn threshold.
        charts = np.array([live.points(f"guess {guess:g}") for guess in race.GRID])
        above = charts[:, :, 1].min(axis=0) < live.points("threshold")[0, 1]
        assert charts[0, above.argmax(), 0] == live.points("alarm")[0, 0]
        seen.append(number)
    assert len(set(seen)) == 4

    live.slide(alpha=len(race.ALPHAS) - 1)
    assert "no alarm was false" in live.text()
    expect(live.control("early")).to_be_disabled()


def test_the_front_race_has_two_controls_and_shows_the_change(visit):
    live = Live(visit, "front")
    page = with_recursion(live.page)
    expect(live.root.locator(".qcd-controls [name]")).to_have_count(2)
    for number, mean in enumerate((front.TRUE_MEAN, 0.4, 2.8), 1):
        live.slide(mean=front.MEANS.index(mean))
        setting = {"grid": front.GRID, "mean": mean, "alpha": front.ALPHA, "rho": front.RHO}
        run = one_run(page, setting, number)
        assert live.read("returns at time #.* at time #") == [run["change"], run["alarm"]]
        live.control("fresh").click()
    live.slide(mean=front.MEANS.index(front.TRUE_MEAN))
    assert np.ptp(live.points("true mean")[:, 1]) > 20, "pixels between the two levels"


def test_the_efficiency_follows_epsilon_and_the_grid(visit):
    live = Live(visit, "efficiency")
    live.slide(epsilon=efficiency.EPSILONS.index(0.05))
    grid = qcd.design_grid(FAMILY, efficiency.INTERVAL, efficiency.RHO, 0.05)
    expect(live.mark("charts").locator("circle")).to_have_count(len(grid))
    assert live.points("efficiency")[:, 1].max() <= live.points("1 − ε")[0, 1] + 0.1

    live.control("grid").select_option(label="Example III.6")
    worst = qcd.worst_loss(FAMILY, efficiency.PRINTED_GRID, efficiency.INTERVAL, efficiency.RHO)
    assert live.read("lose # at worst") == [round(worst, 4)]
    assert live.points("efficiency")[:, 1].max() > live.points("1 − ε")[0, 1]


def test_a_higher_threshold_trades_false_alarms_for_delay(visit):
    live = Live(visit, "threshold")
    for rule, late in enumerate(threshold.lateness()):
        live.control("rule").select_option(index=rule)
        places = []
        for level in (0, 6, 13):
            live.slide(level=level)
            early = late[:, level] < 0
            assert live.read("PFA = #") == pytest.approx([early.mean()], abs=0.006)
            assert live.read("ADD = #") == pytest.approx([late[:, level].clip(0).mean()], rel=0.02)
            shown = int(early[: threshold.SHOWN].sum())
            expect(live.mark("false alarm").locator("circle")).to_have_count(shown)
            dot = live.mark("this threshold").locator("circle")
            places.append([float(dot.get_attribute(axis)) for axis in ("cx", "cy")])
        assert np.all(np.diff(places, axis=0) > 0), "it moves right and down"


def test_the_tangents_start_at_the_texts_loss_and_lose_what_qcd_says(visit):
    live = Live(visit, "tangents")
    worst = qcd.worst_loss(FAMILY, efficiency.PRINTED_GRID, efficiency.INTERVAL, efficiency.RHO)
    assert live.read("worst loss is #") == [round(worst, 4)]

    means = np.array(tangents.PLACES)
    for grid in [(0.5483, 1.4517), (1.2, 0.4), (0.6, 0.6), (0.45, 0.9, 1.8), (2.0, 2.2, 2.63)]:
        live.control("third").set_checked(len(grid) == 3)
        live.slide(**{f"chart{i}": tangents.PLACES.index(c) for i, c in enumerate(grid, 1)})
        charts = sorted(set(grid))
        worst = qcd.worst_loss(FAMILY, charts, efficiency.INTERVAL, tangents.RHO)
        assert live.read("worst loss is #") == pytest.approx([worst], abs=1e-4)
        assert ("within" in live.text()) == (worst <= tangents.EPSILON)

        # Pixels are linear in what is drawn, so a straight line must take one to the other.
        drift = qcd.theory.drift(FAMILY, charts, means, tangents.RHO)
        curves = {
            "loss": qcd.design.loss(FAMILY, charts, means, tangents.RHO),
            "chart 2": qcd.theory.drift(FAMILY, [grid[1]], means, tangents.RHO),
            "delay": -np.log(drift.clip(1e-3)),
        }
        for name, values in curves.items():
            x, y = live.points(name).T
            drawn = np.interp(np.linspace(x[0], x[-1], len(means)), x, y)
            assert np.corrcoef(drawn, values)[0, 1] < -0.9999


@pytest.mark.parametrize("finger", [False, True])
def test_a_chart_can_be_dragged(visit, finger):
    live = Live(visit, "tangents", phone=finger, has_touch=finger)
    live.plot.evaluate("e => e.scrollIntoView({block: 'center', behavior: 'instant'})")
    first, second = (live.mark(f"handle {i}").bounding_box() for i in (1, 2))
    x, y = second["x"] + second["width"] / 2, second["y"] + second["height"] / 2
    to_middle = (first["x"] - second["x"]) / 2
    if finger:
        touch = live.page.context.new_cdp_session(live.page)
        path = [("touchStart", x), *(("touchMove", x + to_middle * k / 4) for k in range(1, 5))]
        for kind, at in path:
            touch.send(
                "Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": at, "y": y}]}
            )
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    else:
        live.page.mouse.move(x, y)
        live.page.mouse.down()
        live.page.mouse.move(x + to_middle, y, steps=4)
        live.page.mouse.up()
        live.page.mouse.move(x, y)  # which no longer drags
    for chart, place in (("chart1", tangents.START[0]), ("chart2", 1.0)):
        expect(live.control(chart)).to_have_value(str(tangents.PLACES.index(place)))


def test_pruning_holds_fewer_starts_and_keeps_the_statistic(visit):
    live, x = Live(visit, "table"), table.observations()
    detector = qcd.WindowedMSR(table.FAMILIES, table.GRIDS, table.RHO, 0.01, table.WINDOW)
    all_starts = np.minimum(np.arange(1, len(x) + 1), table.WINDOW + 1)
    assert detector.live_starts(x).sum() < all_starts.sum()
    for prune, starts in [(False, all_starts), (True, detector.live_starts(x))]:
        live.control("prune").set_checked(prune)
        live.slide(time=0)
        for statistic, count in zip(detector.log_statistic(x), starts, strict=True):
            totals = live.plot.locator("tr").last.inner_text().replace("−", "-")
            totals = [float(total) for total in re.findall(r"-?\d+\.\d+", totals)]
            assert (len(totals), max(totals)) == (count, round(statistic, 2))
            live.control("next").dispatch_event("click")  # a pointer would wait for two frames
    live.control("back").click()
    assert live.read("At time #") == [len(x) - 1]
    live.control("next").click()
    assert live.read("At time #") == [len(x)]


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_a_plot_stands_out_from_the_page(visit, scheme):
    picture = Live(visit, "efficiency", color_scheme=scheme).plot.locator("svg").first.screenshot()
    grey = np.asarray(Image.open(io.BytesIO(picture)).convert("L"), dtype=float)
    assert (np.median(grey) < 128) == (scheme == "dark")
    assert np.ptp(grey) > 150


@pytest.mark.parametrize("path", sorted(set(PAGES.values())))
def test_without_javascript_a_still_shows(visit, path):
    page = visit(path, java_script_enabled=False)
    for root in (page.locator(f"#qcd-{name}") for name in PAGES if PAGES[name] == path):
        expect(root.locator(".qcd-live")).to_be_hidden()
        assert root.locator(".qcd-fallback > :is(img, table)").bounding_box()["height"] > 150
