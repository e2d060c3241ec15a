"""The three rivals against their definitions, and the way in for a rule of the reader."""

import re
import sys

import numpy as np
import pytest
from companion.published import published

import qcd
from qcd.companion.book import Book
from qcd.companion.notebooks import read_notebook
from qcd.companion.topics.comparison.own_detector import own_detectors

BOOK, WINDOW = published("24_comparison"), 12
CELLS = [cell.source for cell in read_notebook(Book.find().chapter("24_comparison")).cells]
LOW, HIGH = min(BOOK.grid), max(BOOK.grid)
X = qcd.sample_path(qcd.GaussianMean(), 1.2, 45, change_time=25, seed=1)[0]


def score(x, estimate):
    guess = np.clip(estimate, LOW, HIGH)
    return guess * x - guess**2 / 2


def glr_cusum(x):
    guesses = np.linspace(LOW, HIGH, 24_001)[:, None]
    return max(score(x[k:], guesses).sum(axis=1).max() for k in range(len(x))[-WINDOW:])


def adaptive_sr(x):
    def log_ratio(own):
        return sum(score(v, np.mean([BOOK.single_chart, *own[:n]])) for n, v in enumerate(own))

    return np.log(sum(np.exp(log_ratio(x[k:])) for k in range(len(x))[-WINDOW:]))


def window_cusum(x):
    def chart(length):
        terms = [score(v, x[max(0, n - length) : n].sum() / length) for n, v in enumerate(x)]
        return np.cumsum(terms[::-1]).max()

    return max(map(chart, range(1, 21)))


def test_each_rival_computes_its_definition():
    (cell,) = (source for source in CELLS if "def glr_cusum" in source)
    names = vars(BOOK) | {"np": np, "qcd": qcd, "family": qcd.GaussianMean(), "window": WINDOW}
    names |= {"low": LOW, "high": HIGH}
    exec(cell[: cell.index("field =")], names)
    definitions = glr_cusum, adaptive_sr, window_cusum
    for rival, definition in zip(names["rivals"].values(), definitions, strict=True):
        expected = [definition(X[:n]) for n in range(1, len(X) + 1)]
        assert rival.log_statistic(X) == pytest.approx(expected, abs=1e-6)


def test_the_race_without_a_prior_does_not_read_rho():
    (cell,) = (source for source in CELLS if "run_length=arl" in source)
    assert not re.search(r"\brho\b(?!=)", cell)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("QCD_CALLED_FROM", str(tmp_path))
    monkeypatch.setattr(sys, "path", list(sys.path))
    (text,) = (source for source in CELLS if "my_rule.py" in source and "```" in source)
    (tmp_path / "my_rule.py").write_text(text.split("```python")[1].split("```")[0], "utf-8")
    return tmp_path


@pytest.mark.usefixtures("folder")
def test_the_file_on_the_page_is_found_from_the_readers_folder():
    assert own_detectors("") == {}
    assert list(own_detectors("my_rule:ewma")) == ["your ewma"]
    assert own_detectors("my_rule.py:ewma")["your ewma"].detect([9, 9]).alarm


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize(
    ("address", "message"),
    [
        ("my_rule", "must be module:name"),
        ("no_rule:ewma", "no_rule, but it is not in"),
        ("my_rule:emwa", "does not define it"),
        ("my_rule:step", "not a detector"),
    ],
)
def test_a_wrong_address_is_explained(address, message):
    with pytest.raises(ValueError, match=message):
        own_detectors(address)


def test_a_failed_import_in_the_readers_file_is_not_blamed_on_the_address(folder):
    (folder / "needy.py").write_text("import absent_package", "utf-8")
    with pytest.raises(ModuleNotFoundError, match="absent_package"):
        own_detectors("needy:rule")
