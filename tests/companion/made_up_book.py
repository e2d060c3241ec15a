"""Tiny books on the real configuration, for testing the tooling in seconds."""

import shutil

import nbformat
import yaml
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from qcd.companion.book import Book

PARAMETERS = 'seed = 1\nruns = 200\ngrid = [0.4, 1.6]\nlabel = "plain"'
RECORD = "# Provenance\n" + "".join(
    f"\n```{{include}} _generated/provenance-{piece}.md\n```\n"
    for piece in ("build", "chapters", "data", "packages")
)
RECORD += "\n```{include} _generated/sources.md\n```\n\n```{include} _generated/citation.md\n```\n"
UNPUBLISHED = "title: A made-up book\nauthors:\n  - name: The made-up group\n"
PUBLISHED = """\
title: A made-up book
authors:
  - family-names: Müller
    given-names: Zoë
  - family-names: Example
    name-particle: van
    given-names: Ben
repository-code: https://github.com/made-up-owner/made-up-book
doi: 10.0000/made-up.1
"""
FIGURE = """\
from matplotlib.figure import Figure
from qcd.companion import display

fig = Figure(figsize=(2, 1))
fig.subplots().plot(grid)
display.figure(fig, "the-grid", {"point": grid}, caption="The grid.", alt="A rising line")
display.table({"$\\\\alpha$": [runs]})"""


def write_chapter(root, name, *cells, parameters=PARAMETERS):
    """A title, the parameters, and then `cells`, which are therefore cells 3, 4, ..."""
    notebook = new_notebook()
    notebook.cells = [
        new_markdown_cell(f"# Chapter {name}"),
        new_code_cell(parameters, metadata={"tags": ["parameters"]}),
        *map(new_code_cell, cells),
    ]
    path = root / "notebooks" / f"{name}.ipynb"
    nbformat.write(notebook, path)
    return path


def write_book(root, chapters, citation=UNPUBLISHED):
    real = Book.find().root
    (root / "notebooks").mkdir(parents=True)
    shutil.copytree(real / "book" / "_static", root / "book" / "_static")
    (root / "book" / "record.md").write_text(RECORD, encoding="utf-8")
    shutil.copy(real / "book" / "references.bib", root / "book")
    shutil.copy(real / "requirements.lock", root)
    (root / "book" / "start.md").write_text("(page-install)=\n# A made-up book\n", encoding="utf-8")
    shutil.copy(real / "_config.yml", root)
    (root / "CITATION.cff").write_text(citation, encoding="utf-8")
    pages = [f"notebooks/{name}" for name in chapters] + ["book/record"]
    contents = {"format": "jb-book", "root": "book/start", "chapters": [{"file": p} for p in pages]}
    (root / "_toc.yml").write_text(yaml.safe_dump(contents), encoding="utf-8")
    for name, cells in chapters.items():
        write_chapter(root, name, *cells)
    return root


def contents_of(folder):
    """Every file under `folder`, hidden ones too, with its bytes."""
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}
