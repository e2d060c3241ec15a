import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from PIL import Image

from qcd import Estimate
from qcd.companion import display, style
from qcd.companion.evidence import Check, holds

ALPHAS = 10.0 ** -np.arange(1, 41)
DELAYS = Estimate(np.linspace(5, 200, 40), np.full(40, 0.25))


@pytest.fixture
def outputs(monkeypatch):
    shown = []
    monkeypatch.setattr(
        "IPython.display.display",
        lambda data, metadata, raw: shown.append({"data": data, "metadata": metadata or {}}),
    )
    return shown


def show_figure(name="delay", alt="A rising line."):
    fig = style.plot_against_alpha(ALPHAS, {"M-SR": DELAYS}, references={"bound": 3})
    display.figure(fig, name, {"alpha": ALPHAS, "ADD": DELAYS}, caption="Delay.", alt=alt)


def test_a_figure_is_harvested_with_all_its_numbers(outputs):
    show_figure()
    (record,) = display.harvest_figures({"cells": [{}, {"outputs": outputs}]})
    assert (record.name, record.alt, record.cell) == ("delay", "A rising line.", 1)
    assert record.png.startswith(b"\x89PNG")
    numbers = pd.read_csv(io.StringIO(record.csv))
    assert list(numbers) == ["alpha", "ADD", "ADD se"]
    np.testing.assert_allclose(numbers.T, [ALPHAS, DELAYS.value, DELAYS.se], rtol=1e-7)


def test_a_users_names_and_labels_do_not_become_formulas(outputs):
    data = {"=1+1": ["@SUM(A1)", "-5", "1995-01"], "-x": Estimate(np.array([-1.0, 0, 1]), 0.5)}
    display.figure(style.new_figure()[0], "mine", data, caption="Mine.", alt="Empty.")
    (record,) = display.harvest_figures({"cells": [{"outputs": outputs}]})
    rows = ["'=1+1,'-x,'-x se", "'@SUM(A1),-1,0.5", "-5,0,0.5", "1995-01,1,0.5"]
    assert record.csv.splitlines() == rows


def test_a_label_that_begins_with_a_negative_number_gets_no_apostrophe(outputs):
    labels = ["-1 and 1 at α = 0.01", "-2 to -0.5", "-1+1", "-1 and cmd|' /C calc'!A0", "-1 x(A1)"]
    display.figure(style.new_figure()[0], "mine", {"s": labels}, caption="Mine.", alt="Empty.")
    (record,) = display.harvest_figures({"cells": [{"outputs": outputs}]})
    guarded = [row.startswith("'") for row in record.csv.splitlines()[1:]]
    assert guarded == [False, False, True, True, True]


def test_a_picture_has_twice_the_pixels_that_it_is_shown_at_and_true_colours(outputs):
    show_figure()
    (record,) = display.harvest_figures({"cells": [{"outputs": outputs}]})
    picture = Image.open(io.BytesIO(record.png)).convert("RGB")
    assert picture.width == 2 * outputs[0]["metadata"]["image/png"]["width"]
    colours = {to_hex(np.divide(colour, 255)) for _, colour in picture.getcolors()}
    assert {"#ffffff", to_hex(style.BLUE)} <= colours


def test_thinned_numbers_keep_the_first_and_last_rows(outputs):
    show_figure()
    text = outputs[-1]["data"]["text/html"]
    assert text.count("<tr>") == display.MAX_ROWS_SHOWN + 1
    assert str(DELAYS[0]) in text and str(DELAYS[39]) in text


def test_a_figure_is_the_same_bytes_on_a_rerun(outputs):
    show_figure()
    show_figure()
    assert outputs[:3] == outputs[3:]


@pytest.mark.parametrize("mistake", [{"name": "My figure"}, {"alt": " "}])
def test_a_refused_figure_shows_nothing(outputs, mistake):
    with pytest.raises(ValueError, match=next(iter(mistake))):
        show_figure(**mistake)
    assert not outputs


def test_checks_are_shown_and_harvested(outputs):
    checks = [Check("lemma-V.1", f"case-{i}", "PFA.", holds(i == 0, "0.3")) for i in range(2)]
    display.check(*checks)
    assert display.harvest_checks({"cells": [{"outputs": outputs}]}) == checks
    text = outputs[1]["data"]["text/markdown"]
    assert 'id="check-lemma-v-1-case-1"' in text and "✗ Failed" in text


def test_lists_that_papermill_left_as_text_are_read():
    given = {"p": "[1e-2,1e-4]", "y": ["1e-2", 0.5], "rho": "1e-3", "column": "2", "unit": "[m]"}
    display.read_parameters(given)
    assert given == {"p": [0.01, 1e-4], "y": [0.01, 0.5], "rho": 1e-3, "column": "2", "unit": "[m]"}


def test_a_table_formats_each_kind_of_cell():
    columns = {
        r"$|\log\alpha|$": [2.302585, -0.0],
        "ADD": [Estimate(16.6, 0.02), Estimate(72_531.2, 0.0)],
        "a|b": ["x", None],
        "met": [True, False],
    }
    assert display.markdown_table(columns).splitlines() == [
        r"| $\vert \log\alpha\vert $ | ADD | a\|b | met |",
        "| --: | --: | :-- | --: |",
        f"| 2.303 | {Estimate(16.6, 0.02)} | x | yes |",
        "| 0 | 72531 | – | no |",
    ]


def test_numbers_that_a_chapter_has_formatted_line_up_as_numbers():
    columns = {"ADD": [str(Estimate(16.6, 0.02)), "+3.9 *"], "charts": ["0.4, 1.6", "1"]}
    assert display.markdown_table(columns).splitlines()[1] == "| --: | :-- |"


def test_a_table_does_not_depend_on_the_last_bit():
    tables = {display.markdown_table({"x": [np.nextafter(0.12345, side)]}) for side in (0, 1)}
    assert len(tables) == 1


def test_an_index_with_meaning_becomes_a_column():
    frame = pd.DataFrame({"flow": [774]}, index=pd.Index([1899], name="year"))
    assert display.markdown_table(frame).splitlines()[::2] == ["| year | flow |", "| 1899 | 774 |"]


def test_a_procedure_keeps_its_colour_and_its_series_differ_in_dash():
    series = dict.fromkeys(["modified M-SR", "M-SR, 3 charts", "M-SR, 5 charts"], DELAYS)
    lines = [bars[0] for bars in style.plot_against_alpha(ALPHAS, series).axes[0].containers]
    assert [line.get_color() for line in lines] == [style.VERMILION, style.BLUE, style.BLUE]
    assert lines[1].get_linestyle() != lines[2].get_linestyle()
