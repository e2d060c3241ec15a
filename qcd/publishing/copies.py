"""Saving a chapter that a reader has run, with its figures and their data beside it."""

import os
from pathlib import Path

from nbformat import NotebookNode

from qcd.display import harvest_figures
from qcd.publishing.notebooks import notebook_bytes


def _files(notebook: NotebookNode, target: Path) -> dict[Path, bytes]:
    files = {target: notebook_bytes(notebook)}
    for figure in harvest_figures(notebook):
        files[target.with_name(f"{figure.name}.png")] = figure.png
        files[target.with_name(f"{figure.name}.csv")] = figure.csv.encode()
    return files


def check_room(notebook: NotebookNode, target: Path) -> None:
    """Refuse if a copy of `notebook` at `target` would overwrite a file."""
    for path in _files(notebook, target):
        if os.path.lexists(path):
            raise ValueError(f"{path} exists already: move it, or choose another --out")


def save_copy(notebook: NotebookNode, target: Path) -> list[Path]:
    """Write every file of the copy, or none."""
    check_room(notebook, target)
    target.parent.mkdir(parents=True, exist_ok=True)
    written = []
    try:
        for path, content in _files(notebook, target).items():
            with path.open("xb") as file:
                written.append(path)
                file.write(content)
    except BaseException:
        for path in written:
            path.unlink()
        raise
    return written
