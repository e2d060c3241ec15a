"""The live figures of the two main theorems agree with qcd, and every label fits a phone."""

import re
from importlib.resources import files

import numpy as np
import pytest

import qcd
from qcd.companion.topics.delay import live_climb as climb
from qcd.companion.topics.introduction import live_front as front
from qcd.companion.topics.sources import live_sources as sources

# Set the sliders, press a button if one is named, and report what the figure then shows.
SHOW = """([name, positions, button]) => {
  const root = document.getElementById(`qcd-${name}`);
  for (const [slider, position] of Object.entries(positions)) {
    const control = root.querySelector(`[name=${slider}]`);
    control.value = position;
    control.dispatchEvent(new Event("input"));
  }
  if (button) root.querySelector(`[name=${button}]`).click();
  const marks = (selector, read) =>
    Object.fromEntries([...root.querySelectorAll(selector)].map((e) => [e.dataset.name, read(e)]));
  const frame = root.querySelector(".qcd-plot").getBoundingClientRect();
  const words = [...root.querySelectorAll(".qcd-words")];
  const boxes = words.map((e) => e.getBoundingClientRect());
  const touch = (a, b) =>
    a !== b && a.left < b.right && b.left < a.right && Math.abs(a.top - b.top) < 12;
  const isHidden = (a) =>
    a.left < frame.left || a.right > frame.right || boxes.some((b) => touch(a, b));
  return {
    text: root.querySelector(".qcd-readout").textContent.replaceAll("−", "-"),
    lines: marks("polyline", (e) => [...e.points].map((point) => [point.x, point.y])),
    fills: marks("path[data-name]", (e) => e.getAttribute("fill")),
    now: root.querySelector("[data-name=now] circle")?.cy.baseVal.value,
    unreadable: words.filter((e, i) => isHidden(boxes[i])).map((e) => e.textContent),
  };
}"""
OBSERVATIONS = """([setting, seed]) => {
  const x = [];
  simulate(setting, seed, 0, (value) => x.push(value));
  return x;
}"""
PIXEL = 0.06  # the figures round their points to a tenth


def show(page, name, button=None, **positions):
    shown = page.evaluate(SHOW, [name, positions, button])
    assert shown["unreadable"] == []
    return shown


def numbers(pattern, text):
    found = re.search(pattern.replace("#", r"(-?\d+(?:\.\d+)?)"), text)
    assert found, text
    return [float(number) for number in found.groups()]


def test_the_climb_is_that_of_qcds_chart(visit):
    page = visit("notebooks/03d_delay.html", phone=True, typeset=False)
    page.add_script_tag(content=(files("qcd.companion.live") / "msr.js").read_text("utf-8"))
    family, first_run = qcd.GaussianMean(), 1
    for guess, alpha in [(climb.GUESS, climb.ALPHA), (0.4, 1e-2), (1.3, 1e-8), (3.0, 1e-4)]:
        first_run += climb.RUNS
        positions = {"guess": climb.GUESSES.index(guess), "alpha": climb.ALPHAS.index(alpha)}
        shown = show(page, "climb", "fresh", **positions)
        chart = qcd.ShiryaevSR(family, guess, climb.RHO, alpha)
        height = chart.log_threshold
        speed = qcd.theory.drift(family, [guess], climb.TRUE_MEAN, climb.RHO)
        delay = qcd.average_delay(chart, climb.TRUE_MEAN, method="exact").value
        said = numbers("height is # and the speed is #,.* delay is #", shown["text"])
        assert said == [round(height, 1), round(speed, 2), pytest.approx(delay, abs=0.051)]
        assert ("never" in shown["text"]) == (speed <= 0)

        # The threshold and the foot of the straight line give both scales.
        (left, level), (right, _) = shown["lines"]["threshold"]
        origin, end = np.array(shown["lines"]["average climb"])
        scale = [(right - left) / (climb.SHOWN_BEFORE + climb.AFTER), (level - origin[1]) / height]
        steps = height / speed if speed > 0 else climb.AFTER
        np.testing.assert_allclose((end - origin) / scale, [steps, steps * speed], atol=PIXEL)

        setting = {"grid": [guess], "mean": climb.TRUE_MEAN, "rho": climb.RHO, "alpha": alpha}
        setting |= {"change": climb.BEFORE + 1, "stop": climb.BEFORE + climb.AFTER}
        for run in range(3):
            x = page.evaluate(OBSERVATIONS, [setting, first_run + run])
            assert len(x) == (chart.detect(x).stopping_time or setting["stop"])
            drawn = (np.array(shown["lines"][f"run {run + 1}"]) - origin) / scale
            times = np.arange(1, len(x) + 1) - climb.BEFORE
            np.testing.assert_allclose(drawn.T, [times, chart.log_statistic(x)], atol=2 * PIXEL)


def test_the_sources_choose_as_qcd_does_and_a_short_window_loses(visit):
    page = visit("notebooks/04a_sources.html", phone=True, typeset=False)
    cases = [(sources.TIME, sources.WINDOW), (3, 10), (40, 1), (20, 30), (15, 2), (40, 30)]
    for run, (x, (n, window)) in enumerate(zip(sources.observations(), cases, strict=False)):
        positions = {"time": n - 1, "window": sources.WINDOWS.index(window)}
        shown = show(page, "sources", "fresh" if run else None, **positions)
        windowed, unlimited = sources.detector(window), sources.detector(None)
        statistic = windowed.log_statistic(x)
        start, *parts, total = numbers(
            "start is #. The sources give #, # and #, and passing time #, or # in", shown["text"]
        )
        assert total == pytest.approx(statistic[n - 1], abs=0.006)
        assert sum(parts) == pytest.approx(total, abs=0.03)
        if total > 2 * windowed.log_threshold:  # the top of the axis
            assert shown["now"] is None
        else:
            on_the_curve = shown["lines"][f"window {window}"][n - 1][1]
            assert shown["now"] == pytest.approx(on_the_curve, abs=PIXEL)

        # A detector that never stops reports its best start and guesses at any time.
        best = windowed.with_threshold(log_threshold=1e6).monitor()
        for row in x[:n]:
            best.update(row)
        column = best.table.totals.argmax()
        assert start == best.table.starts[column]
        chosen = {
            f"{name} {grid[sums[:, column].argmax()]:g}"
            for name, grid, sums in zip(
                sources.NAMES, sources.GRIDS, best.table.log_ratios, strict=True
            )
        }
        assert {name for name, fill in shown["fills"].items() if fill != "none"} == chosen | {
            "window"
        }

        alarms = [
            int(time or 0) for time in re.findall(r"alarm (?:at time (\d+)|by)", shown["text"])
        ]
        assert alarms == [each.detect(x).stopping_time or 0 for each in (windowed, unlimited)]
        assert run or alarms[0] > alarms[1] > 0, "the figure opens on a window that is too short"
        for name, curve in {
            f"window {window}": statistic,
            "no window": unlimited.log_statistic(x),
        }.items():
            assert np.corrcoef(np.array(shown["lines"][name])[:, 1], curve)[0, 1] < -0.9999


def test_the_front_figure_names_its_events_in_full_on_a_phone(visit):
    page = visit("book/index.html", phone=True, typeset=False)
    for button in [None] + 9 * ["fresh"]:
        for mean in (0.4, front.TRUE_MEAN, 2.8):
            show(page, "front", button if mean == 0.4 else None, mean=front.MEANS.index(mean))


@pytest.mark.parametrize(("chapter", "name"), [("03d_delay", "climb"), ("04a_sources", "sources")])
def test_a_still_stands_in_for_the_figure_without_javascript(site, pages, chapter, name):
    still = pages[site / "notebooks" / f"{chapter}.html"].select_one(f"#qcd-{name} img")
    assert still["alt"] and (site / "notebooks" / still["src"]).is_file()
