"""What the pages tell a reader to look at and to do must be there."""

import ast
import re
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from qcd.companion import topics
from qcd.companion.book import Book
from qcd.companion.notebooks import read_notebook
from qcd.companion.publishing.in_page.cells import parameters_source, runnable_cells
from qcd.companion.publishing.in_page.execution import names_bound, run_cell
from qcd.companion.publishing.parameters import default_parameters

BOOK = Book.find()
CHAPTERS = BOOK.chapters
PROSE = [BOOK.root / "README.md", *sorted((BOOK.root / "book").glob("*.md"))]
LIVE = sorted(Path(topics.__file__).parent.glob("*/live_*.*"))
# The dark theme swaps light and dark, and not every reader can tell the hues apart.
COLOUR = re.compile(
    r"\b(black|white(?! noise)|gr[ae]y|blue|red|green|orange|purple|yellow|pink|vermilion"
    r"|coloured|pale|paler|darker|darkest|lighter|lightest"
    r"|(dark|light) (curve|line|bar|dot|part|marker|band|point|shade)s?)\b",
    re.IGNORECASE,
)
every_chapter = pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)


def sentences_in_python(source):
    """The strings that a reader may see. A lone word, such as a colour to draw in, is not one."""
    nodes = list(ast.walk(ast.parse(source)))
    docstrings = [node.value for node in nodes if isinstance(node, ast.Expr)]
    strings = (node for node in nodes if isinstance(node, ast.Constant) and node not in docstrings)
    return [node.value for node in strings if isinstance(node.value, str) and " " in node.value]


def words_of(path):
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".md":
        return [re.sub(r"^(>>>|\.\.\.) .*|`[^`\n]+`", "", text, flags=re.MULTILINE)]
    if path.suffix == ".py":
        return sentences_in_python(text)
    if path.suffix == ".js":
        return re.findall(r'"[^"\n]*"|`[^`]*`', re.sub(r"\$\{[^}]*\}", "", text))
    return [
        words
        for cell in read_notebook(path).cells
        for words in (sentences_in_python(cell.source) if "outputs" in cell else [cell.source])
    ]


@pytest.mark.parametrize("path", [*CHAPTERS, *PROSE, *LIVE], ids=lambda path: path.name)
def test_nothing_is_named_by_its_colour(path):
    assert [found[0] for words in words_of(path) for found in COLOUR.finditer(words)] == []


@every_chapter
def test_a_note_that_changes_a_parameter_names_the_button(path):
    notebook = read_notebook(path)
    parameters = set(default_parameters(notebook, path.stem))
    for code, cell in pairwise(notebook.cells):
        if note := re.match(r":::\{div\} qcd-try\n(.*?)\n:::", cell.source, re.DOTALL):
            named = set(re.findall(r"`(\w+)", note[1])) - names_bound(code.source)
            assert not named & parameters or "**Parameters**" in note[1], note[1]


@every_chapter
def test_an_exercise_that_says_to_run_has_a_cell_that_runs_in_the_page(path):
    notebook = read_notebook(path)
    runnable = runnable_cells(notebook)
    text = "\n".join("RUNNABLE" if cell in runnable else cell.source for cell in notebook.cells)
    for exercise in text.split(":::{exercise}")[1:]:
        assert "Predict, then run" not in exercise or "RUNNABLE" in exercise, exercise[:60]


def test_the_main_path_shows_its_simulation_once_and_repeats_it_unchanged():
    for name in ("simulate", "chart_delays"):
        copies = [
            (ast.unparse(node), "hide-input" in cell.metadata.tags)
            for chapter in ("02", "03a", "03d", "06a")
            for cell in runnable_cells(read_notebook(BOOK.chapter(chapter)))
            for node in ast.parse(cell.source).body
            if getattr(node, "name", "") == name
        ]
        sources, hidden = zip(*copies, strict=True)
        assert len(set(sources)) == 1 < len(sources)
        assert list(hidden) == [False] + [True] * (len(copies) - 1)


def printed(chapter, position, change=""):
    """What a runnable cell prints in the page, with a change to the parameters."""
    notebook, output = read_notebook(BOOK.chapter(chapter)), []
    *earlier, code = (cell.source for cell in runnable_cells(notebook)[: position + 1])
    assert run_cell(f"{parameters_source(notebook)}\n{change}", earlier, code, output.append) == ""
    return "".join(output)


def test_the_first_chapter_and_its_exercise_run_on_numpy_alone():
    assert printed("01", 1) == "Alarm: 1905\n"
    assert printed("01", 1, "shifts = [1.0, 2.0]") == "Alarm: never\n"
    assert re.findall(r"alarm: (\d+)", printed("01", 2)) == ["1905", "1907", "1913"]


def test_the_note_on_figure_1_reaches_the_efficiencies_that_it_names():
    (note,) = (c.source for c in read_notebook(BOOK.chapter("03e")).cells if "qcd-try" in c.source)
    steps = re.findall(r"`(\w+)` to `(\[.*?\])`.*?rise to (0\.\d)", note, re.DOTALL)
    assert len(steps) == 2
    change = ""
    for name, value, promised in steps:
        change += f"{name} = {value}\n"
        lowest = re.search(r"efficiency: ([\d.]+)", printed("03e", 0, change))[1]
        assert np.isclose(float(lowest), float(promised), atol=0.005)
