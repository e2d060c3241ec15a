"""Laying out the folder that Sphinx reads, so that a build never touches the sources.

Beside the sources it holds `book/_generated`, for the computed pieces of pages, and `_extra`,
whose files end up beside `index.html`.
"""

import copy
import importlib
import shutil
from collections.abc import Sequence
from pathlib import Path

import yaml
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from qcd.display import harvest_figures
from qcd.publishing.errors import PublishingError
from qcd.publishing.notebooks import normalise, save_notebook
from qcd.publishing.runner import ChapterRun
from qcd.publishing.sources import Book

# Each module's `prepare(source, notebooks)` writes the generated pieces of these pages.
PAGE_HOOKS = {
    "qcd.claims.pages": {"book/index", "book/claims", "book/errata", "book/map"},
    "qcd.interactive": {"book/explore"},
    "qcd.classroom.site": {"book/teaching"},
}


def copy_sources(book: Book, source: Path) -> None:
    shutil.copytree(
        book.root / "book",
        source / "book",
        ignore=shutil.ignore_patterns(".*", "__pycache__"),
        copy_function=shutil.copyfile,  # an installed book may be read-only
    )
    for name in ("_config.yml", "_toc.yml"):
        shutil.copyfile(book.root / name, source / name)
    for folder in ("notebooks", "book/_generated", "book/_static", "_extra/data"):
        (source / folder).mkdir(parents=True, exist_ok=True)
    (source / "_extra" / ".nojekyll").touch()  # or GitHub Pages would hide _static


def write_chapters(book: Book, source: Path, runs: Sequence[ChapterRun]) -> None:
    """Write each executed chapter, and the data of each of its figures."""
    repository = book.repository_url()
    owners: dict[str, str] = {}
    for run in runs:
        notebook = _with_reader_notes(run, repository)
        save_notebook(notebook, source / "notebooks" / f"{run.name}.ipynb")
        for figure in harvest_figures(run.notebook):
            if figure.name in owners:
                raise PublishingError(
                    f"two figures are named {figure.name}: in {owners[figure.name]} and {run.name}"
                )
            owners[figure.name] = run.name
            (source / "_extra" / "data" / f"{figure.name}.csv").write_bytes(figure.csv.encode())


def _with_reader_notes(run: ChapterRun, repository: str) -> NotebookNode:
    """Add how to get `qcd`, which only the downloaded file shows, and how to rerun the chapter."""
    if repository:
        command = f'`%pip install "multichart-qcd[plot] @ git+{repository}"`'
        install, colab = f"run {command} in a cell", f" On Colab, first run {command}."
    else:
        install, colab = 'run `pip install ".[plot]"` in a copy of the project\'s sources', ""
    how_to_install = (
        f"> **To run this chapter** you need the library `qcd`: {install}. It is not on PyPI, "
        "where the name `qcd` belongs to another project. With `jupyterlab-myst` installed, "
        "JupyterLab shows theorems and exercises as the website does."
    )
    how_to_rerun = (
        ":::{div} qcd-rerun\n"
        f'<a href="../_sources/notebooks/{run.name}.ipynb" download>Download this chapter</a> '
        f"and edit its parameters, or use `qcd run {run.name} -p NAME VALUE`.{colab}\n:::"
    )
    notebook = copy.deepcopy(run.notebook)
    notebook.cells.insert(0, new_markdown_cell(how_to_install, metadata={"tags": ["remove-cell"]}))
    notebook.cells.append(new_markdown_cell(how_to_rerun, metadata={"tags": ["site-only"]}))
    return normalise(notebook)


def call_page_hooks(source: Path, runs: Sequence[ChapterRun], pages: Sequence[str]) -> None:
    notebooks = {run.name: run.notebook for run in runs}
    for module, its_pages in PAGE_HOOKS.items():
        if its_pages.intersection(pages):
            importlib.import_module(module).prepare(source, notebooks)


def keep_only(source: Path, pages: Sequence[str]) -> None:
    """Replace the table of contents by one of `pages` alone."""
    (source / "index.md").write_text("# Preview\n\n```{tableofcontents}\n```\n", encoding="utf-8")
    contents = {"format": "jb-book", "root": "index", "chapters": [{"file": p} for p in pages]}
    (source / "_toc.yml").write_text(yaml.safe_dump(contents), encoding="utf-8")
