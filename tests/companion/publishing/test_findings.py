"""A caption or a computed sentence must not keep a verdict that a rerun has made false."""

import pytest

from qcd.companion import display
from qcd.companion.book import Book
from qcd.companion.notebooks import read_notebook

BOOK = Book.find()
# A chapter, parameters for it, and the figures whose finding is false at those parameters.
FALSIFIED = [
    ("02", {"grid": [0.4], "runs": 400}, ["no-best-procedure"]),
    ("03a", {"change_time": 100}, ["starts", "best-guess"]),
    ("04a", {"true": [3.0, 5.0, 2.0], "runs": 40}, ["three-gauges"]),
    ("04a", {"alpha": 1e-60, "response_grid": [3.0], "runs": 200}, ["delay-by-window"]),
    ("04b", {"alpha": 0.95, "runs": 400}, ["zero-filled-table"]),
    ("05c", {"true_means": [12.0], "runs": 40}, ["block-bound"]),
    ("07", {"true_mean": 0.7, "alphas": [1e-2, 1e-16], "runs": 500}, ["delay-parts"]),
    ("12", {"chart_mean": 6.0, "true_mean": 6.0, "runs": 40}, ["second-order"]),
    ("20", {"alphas": [0.01], "window": 10, "runs": 400}, ["calibration-misses"]),
    ("21", {"interval": [1.0, 1.0], "runs": 20}, ["price-of-charts"]),
    ("22", {"grid_sizes": [3], "grid": [1.0], "runs": 800}, ["mixture-charts", "mixture-gain"]),
    ("23", {"grid": [1.0], "window": 20, "runs": 5}, ["live-starts", "cost-by-sources"]),
    ("25", {"alpha": 0.5, "runs": 400}, ["broken-rho"]),
    ("26", {"trains": [5], "shift": 0.5, "runs": 20}, ["baseline-delay"]),
    ("30", {"smallest": 30.0, "largest": 40.0}, ["nile-training"]),
    ("31", {"alpha": 1e-200}, ["us-growth", "us-growth-choices"]),
]


@pytest.fixture
def rerun(monkeypatch):
    """Run a chapter, with no kernel and no pictures, up to a figure. Return captions and text."""
    shown = []
    monkeypatch.setattr(
        display, "_show", lambda data, metadata=None: shown.append((data, metadata))
    )
    monkeypatch.setattr(display, "save_png", lambda figure, target: None)
    monkeypatch.setattr("matplotlib.figure.Figure.draw_without_rendering", lambda figure: None)

    def run(chapter, parameters, last_figure):
        namespace = {}
        for cell in read_notebook(BOOK.chapter(chapter)).cells:
            if cell.cell_type == "code":
                exec(cell.source, namespace)
                if "parameters" in cell.metadata.get("tags", []):
                    assert parameters.keys() <= namespace.keys()
                    namespace |= parameters
                if f'"{last_figure}",' in cell.source:
                    break
        figures = [meta["qcd"].get("figure") for _, meta in shown if meta]
        text = " ".join(data.get("text/markdown", "") for data, meta in shown if not meta)
        return {each["name"]: each["caption"] for each in figures if each}, " ".join(text.split())

    return run


@pytest.mark.filterwarnings("ignore:the renewal forecast may be poor")
@pytest.mark.parametrize(
    ("chapter", "parameters", "names"), FALSIFIED, ids=[names[0] for *_, names in FALSIFIED]
)
def test_a_false_finding_is_left_out(rerun, chapter, parameters, names):
    captions, _ = rerun(chapter, parameters, names[-1])
    assert [name for name in names if captions[name].startswith("**")] == []


@pytest.mark.parametrize("path", BOOK.chapters, ids=lambda path: path.stem)
def test_every_finding_holds_at_the_books_own_parameters(path):
    figures = display.harvest_figures(read_notebook(path))
    assert [each.name for each in figures if not each.caption.startswith("**")] == []


def test_figure_4_speaks_of_no_tie_and_no_right_guess_where_there_is_none(rerun):
    parameters = {"true_mean": 0.45, "alphas": [1e-2, 1e-8], "runs": 400}
    captions, text = rerun("06a", parameters, "figure-4-slopes")
    assert captions["figure-4"].startswith("**Figure 4.** ")
    assert " tie" not in text


def test_the_forecasts_warning_is_not_printed_as_prose():
    assert "so the true delay is shorter" not in BOOK.chapter("06a").read_text(encoding="utf-8")


def test_a_delay_near_its_limit_is_not_called_slow_to_get_there(rerun):
    parameters = {"rho": 0.6, "grid": [2.0], "true_mean": 2.0, "runs": 300}
    captions, text = rerun("03d", parameters, "delay-over-bound")
    assert "slowly" not in captions["delay-over-bound"]
    assert "times the theorem's expression" in text and "main cause" not in text


def test_a_grid_with_no_drift_does_not_keep_a_negative_share_of_the_speed(rerun):
    captions, _ = rerun("03e", {"grid": [2.6], "alphas": [0.01], "runs": 20}, "figure-1")
    assert "keep about 0% " in captions["figure-1"]


def test_a_faint_true_mean_is_drawn_and_one_out_of_reach_is_named(rerun):
    parameters = {"interval": [-0.05, 0.05], "runs": 20}
    _, text = rerun("21", parameters, "price-of-charts")
    assert "The true mean 0 is left out" in text and "0.05 is left out" not in text
