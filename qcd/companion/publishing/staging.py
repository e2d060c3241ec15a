"""Laying out the folder that Sphinx reads, so that a build never touches the sources.

Beside the sources it holds `book/_generated`, for the computed pieces of pages, `_downloadable`,
for the chapters as a reader saves them, and `_extra`, whose files end up beside `index.html`.
"""

import re
import shutil
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import yaml
from nbformat import NotebookNode

from qcd.companion.book import Book, files_under
from qcd.companion.display import harvest_checks, harvest_figures
from qcd.companion.errors import PublishingError
from qcd.companion.evidence.verdicts import assess
from qcd.companion.notebooks import save_notebook
from qcd.companion.publishing import assignments, equation_map, findings, live_figures, reader_notes
from qcd.companion.publishing.chapter_page import as_page
from qcd.companion.publishing.runner import ChapterRun

# Each function writes the generated pieces of these pages.
PAGE_HOOKS = {
    findings.prepare: {"book/index", "book/claims", "book/errata"},
    equation_map.prepare: {"book/claims"},
    live_figures.prepare: {"book/index"},
    assignments.prepare: {"book/teaching"},
}
LIVE_FIGURE = re.compile(r"<!-- live: ([a-z-]+) -->")


def copy_sources(book: Book, source: Path) -> None:
    for folder in ("notebooks", "book/_generated", "book/_static", "_downloadable", "_extra/data"):
        (source / folder).mkdir(parents=True, exist_ok=True)
    # File by file, and without permissions, as the book may be read-only.
    for path in [
        *files_under(book.root / "book"),
        book.root / "_config.yml",
        book.root / "_toc.yml",
    ]:
        target = source / path.relative_to(book.root)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, target)
    (source / "_extra" / ".nojekyll").touch()  # or GitHub Pages would hide _static


def write_chapters(book: Book, source: Path, runs: Sequence[ChapterRun]) -> None:
    """Write each executed chapter, and the data of each of its figures."""
    site = book.site_url()
    checks = {run.name: harvest_checks(run.notebook) for run in runs}
    assessments = {each.claim.id: each for each in assess(checks, "paper") + assess(checks, "ours")}
    _check_figure_names(runs)
    for run in runs:
        page = _with_live_figures(as_page(run, assessments))
        save_notebook(page, source / "notebooks" / f"{run.name}.ipynb")
        download = reader_notes.as_download(run, site)
        save_notebook(download, source / "_downloadable" / f"{run.name}.ipynb")
        for figure in harvest_figures(run.notebook):
            (source / "_extra" / "data" / f"{figure.name}.csv").write_bytes(figure.csv.encode())


def _check_figure_names(runs: Sequence[ChapterRun]) -> None:
    places = defaultdict(list)
    for run in runs:
        for figure in harvest_figures(run.notebook):
            places[figure.name].append(f"{run.name}, cell {figure.cell + 1}")
    if clashes := [f"  {name}: {'; '.join(at)}" for name, at in places.items() if len(at) > 1]:
        advice = "these figures share a name, so give each its own in `display.figure`:"
        raise PublishingError("\n".join([advice, *clashes]))


def _with_live_figures(notebook: NotebookNode) -> NotebookNode:
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = LIVE_FIGURE.sub(lambda marker: live_figures.embed(marker[1]), cell.source)
    return notebook


def call_page_hooks(source: Path, runs: Sequence[ChapterRun], pages: Sequence[str]) -> None:
    notebooks = {run.name: run.notebook for run in runs}
    live = {
        f"notebooks/{name}"
        for name, notebook in notebooks.items()
        if any(LIVE_FIGURE.search(cell.source) for cell in notebook.cells)
    }
    hooks = PAGE_HOOKS | {live_figures.prepare: PAGE_HOOKS[live_figures.prepare] | live}
    for prepare, its_pages in hooks.items():
        if its_pages.intersection(pages):
            prepare(source, notebooks)


def keep_only(source: Path, pages: Sequence[str]) -> None:
    """Replace the table of contents by one of `pages` alone."""
    (source / "index.md").write_text("# Preview\n\n```{tableofcontents}\n```\n", encoding="utf-8")
    contents = {"format": "jb-book", "root": "index", "chapters": [{"file": p} for p in pages]}
    (source / "_toc.yml").write_text(yaml.safe_dump(contents), encoding="utf-8")
