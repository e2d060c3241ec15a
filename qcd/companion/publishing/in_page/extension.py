"""A Sphinx extension that gives a chapter with runnable cells its scripts and its parameters."""

import json
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from qcd.companion.notebooks import read_notebook
from qcd.companion.publishing.in_page.cells import parameters_source, readings, runnable_cells
from qcd.companion.publishing.in_page.runtime import FOLDER

SCRIPTS = ("python.js", "editor.js", "drafts.js", "parameters.js", "runnable.js")


def add_scripts(app: Sphinx, page: str, template: str, context: dict, doctree: Any) -> None:
    index = Path(app.srcdir, FOLDER, "index.json")
    chapter = Path(app.srcdir, "_downloadable", f"{Path(page).name}.ipynb")
    if not (page.startswith("notebooks/") and index.exists() and chapter.exists()):
        return
    notebook = read_notebook(chapter)
    if runnable_cells(notebook):
        runtime = json.loads(index.read_text(encoding="utf-8")) | {"folder": f"../{FOLDER.name}/"}
        code = {"parameters": parameters_source(notebook), "readings": readings(notebook)}
        settings = json.dumps({"runtime": runtime, **code})
        body = settings.replace("<", r"\u003c")  # or "</script>" in a parameter would end it
        app.add_js_file(None, body=body, type="application/json", id="qcd-python")
        for script in SCRIPTS:
            app.add_js_file(script, loading_method="defer")


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("html-page-context", add_scripts)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
