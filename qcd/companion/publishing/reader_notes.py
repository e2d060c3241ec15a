"""What a chapter tells its reader about running it: as a download, and as a rerun."""

import copy

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from qcd.companion.display import RERUN_CAUTION
from qcd.companion.notebooks import normalise
from qcd.companion.publishing.download import REQUIREMENTS
from qcd.companion.publishing.parameters import default_parameters
from qcd.companion.publishing.runner import ChapterRun

COLAB_CELL = """\
import subprocess
import sys
from importlib.metadata import distributions

on_colab = "google.colab" in sys.modules  # which starts without the library
if on_colab and not any(distributions(name="multichart-qcd")):
{source}
    pip = [sys.executable, "-m", "pip", "install", "--quiet"]
    subprocess.run([*pip, source], check=True)"""
FROM_SITE = '''\
    source = "--requirement="
    source += "{site}"
    source += "{file}"'''
FROM_UPLOAD = r"""    import re
    from pathlib import Path

    print("Choose the file from the book's Install page.")
    ((name, content),) = sys.modules["google.colab"].files.upload().items()
    wheel = Path(re.sub(r" ?\(\d+\)", "", name))  # pip refuses "name (1).whl"
    wheel.write_bytes(content)
    source = str(wheel) + "[plot]"
""".rstrip()


def colab_source(site: str) -> str:
    """The cell that installs the site's download on Colab, by upload if `site` has no address.

    It never installs from the repository, which holds the solutions of the assignments.
    """
    source = FROM_SITE.format(site=site, file=REQUIREMENTS) if site else FROM_UPLOAD
    return COLAB_CELL.format(source=source)


def has_colab_cell_for(notebook: NotebookNode, site: str) -> bool:
    return with_current_colab_cell(notebook, site) == normalise(copy.deepcopy(notebook))


def with_current_colab_cell(notebook: NotebookNode, site: str) -> NotebookNode:
    notebook = copy.deepcopy(notebook)
    for cell in notebook.cells:
        if "colab" in cell.metadata.get("tags", []):
            cell.source = colab_source(site)
    return normalise(notebook)


def as_download(run: ChapterRun, site: str) -> NotebookNode:
    if site:
        install = f"run `%pip install -r {site}{REQUIREMENTS}` in a cell"
    else:
        install = 'save the file from the book\'s Install page, and `pip install "FILE.whl[plot]"`'
    note = (
        f"> **To run this chapter** you need the library `qcd`: {install}. It is not on PyPI, "
        "where the name `qcd` belongs to another project. With `jupyterlab-myst` installed, "
        "JupyterLab shows theorems and exercises as the website does."
    )
    return _opening_with(note, with_current_colab_cell(run.notebook, site))


def as_copy(run: ChapterRun) -> NotebookNode:
    """A rerun, which opens with what differs from the defaults."""
    defaults = default_parameters(run.notebook, run.name)
    changes = [
        f"> - `{name} = {value!r}`, where the book has `{defaults[name]!r}`"
        for name, value in run.parameters.items()
        if value != defaults[name]
    ]
    if not changes:
        return _opening_with("> **This is a rerun** at the book's own parameters.", run.notebook)
    note = [
        "> **This is a rerun with other parameters:**",
        ">",
        *changes,
        ">",
        f"> {RERUN_CAUTION}",
    ]
    return _opening_with("\n".join(note), run.notebook)


def _opening_with(note: str, notebook: NotebookNode) -> NotebookNode:
    notebook = copy.deepcopy(notebook)
    notebook.cells.insert(0, new_markdown_cell(note))
    return normalise(notebook)
