"""What nbval does not notice about the committed chapters."""

from collections import Counter

import pytest
import yaml

from qcd.companion.book import Book
from qcd.companion.display import harvest_figures
from qcd.companion.notebooks import (
    cells_with_stderr,
    normalise,
    notebook_bytes,
    read_notebook,
    unexecuted_cells,
)
from qcd.companion.publishing.parameters import default_parameters

BOOK = Book.find()
every_chapter = pytest.mark.parametrize("path", BOOK.chapters, ids=lambda path: path.stem)


def test_the_table_of_contents_lists_every_page_once():
    BOOK.check_contents()
    assert len(BOOK.pages()) == len(set(BOOK.pages()))


def test_the_main_path_comes_first_and_keeps_the_order_of_the_paper():
    first, *_ = yaml.safe_load((BOOK.root / "_toc.yml").read_text(encoding="utf-8"))["parts"]
    # A chapter's file name begins with the number of its section in the paper.
    chapters = [entry["file"] for entry in first["chapters"]]
    assert first["caption"] == "The main path"
    assert chapters == sorted(chapters)


@every_chapter
def test_it_was_run_from_top_to_bottom_without_a_warning(path):
    notebook = read_notebook(path)
    assert unexecuted_cells(notebook) == []
    assert cells_with_stderr(notebook) == []


@every_chapter
def test_it_is_as_refresh_left_it(path):
    unchanged = notebook_bytes(normalise(read_notebook(path))) == path.read_bytes()
    assert unchanged, f"run `qcd refresh {path.stem}`"


@every_chapter
def test_it_has_one_parameters_cell_that_nothing_overrides(path):
    notebook = read_notebook(path)
    tags = {tag for cell in notebook.cells for tag in cell.metadata.get("tags", [])}
    assert default_parameters(notebook, path.stem)["seed"] == 1
    assert "injected-parameters" not in tags
    assert not {tag for tag in tags if tag.startswith("nbval")}, "nbval must check every cell"


@every_chapter
def test_every_image_comes_with_its_numbers(path):
    notebook = read_notebook(path)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    images = [kind for output in outputs for kind in output.get("data", {}) if "image/" in kind]
    assert len(images) == len(harvest_figures(notebook)), "show it with display.figure"


def test_no_two_figures_share_a_name():
    figures = [figure for path in BOOK.chapters for figure in harvest_figures(read_notebook(path))]
    counts = Counter(figure.name for figure in figures)
    assert [name for name, count in counts.items() if count > 1] == []


def test_the_readme_shows_the_committed_figure_4():
    figures = harvest_figures(read_notebook(BOOK.chapter("figure_4")))
    (png,) = [figure.png for figure in figures if figure.name == "figure-4"]
    assert (BOOK.root / "book" / "_static" / "figure-4.png").read_bytes() == png
