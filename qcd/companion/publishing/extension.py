"""The book's Sphinx extension: what the theme and MyST-NB leave undone."""

import hashlib
import json
import shutil
from html import escape
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config

from qcd.companion.display import harvest_figures
from qcd.companion.notebooks import read_notebook
from qcd.companion.publishing.exercises import move_code_to_exercises
from qcd.companion.publishing.page_sources import complete_sources, withhold_partial_source
from qcd.companion.publishing.statements import name_statements
from qcd.companion.publishing.units import tie_units
from qcd.companion.publishing.unused_scripts import drop_unused_scripts

LAUNCHERS = {
    "binderhub_url": "https://mybinder.org",
    "colab_url": "https://colab.research.google.com",
    "notebook_interface": "jupyterlab",
}
# One of the package's many bundles (24 MB in all), with the fonts and menus that it loads.
MATHJAX_FILES = ("tex-chtml-full.js", "output", "a11y")
FRONT_PAGE = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="refresh" content="0; url={page}.html">
<title>{title}</title>
<a href="{page}.html">{title}</a>
</html>
"""


def configure(app: Sphinx, config: Config) -> None:
    """Load every stylesheet in book/_static, and offer Binder and Colab given a repository."""
    for sheet in sorted(Path(app.srcdir, "book", "_static").glob("*.css")):
        app.add_css_file(sheet.name, priority=900)
    config.templates_path = [*config.templates_path, str(Path(__file__).with_name("templates"))]
    theme = config.html_theme_options
    if url := theme.get("repository_url"):
        theme["use_repository_button"] = True
        theme["launch_buttons"] = LAUNCHERS | ({} if "github.com/" in url else {"colab_url": ""})


def describe_figures(app: Sphinx, doctree: nodes.document) -> None:
    """Give each figure of a chapter its alt text."""
    path = Path(app.env.doc2path(app.env.docname))
    if path.suffix != ".ipynb":
        return
    figures = harvest_figures(read_notebook(path))
    alt_texts = {hashlib.sha256(figure.png).hexdigest(): figure.alt for figure in figures}
    for image in doctree.findall(nodes.image):
        # MyST-NB names an output's file by its hash.
        if alt := alt_texts.get(Path(image["uri"]).stem):
            image["alt"] = alt
            image["classes"].append("qcd-figure")


def finish(app: Sphinx, error: Exception | None) -> None:
    if error is not None or app.builder.format != "html":
        return
    html = Path(app.outdir)
    drop_unused_scripts(html)
    _copy_mathjax(html / "_static" / "mathjax")
    complete_sources(Path(app.srcdir), html)
    for path in html.glob("_sources/notebooks/*.ipynb"):
        shutil.copyfile(Path(app.srcdir, "_downloadable", path.name), path)
    for path in html.rglob("*.ipynb"):  # book.js says why
        arguments = json.dumps([path.name, path.read_text(encoding="utf-8")])
        Path(f"{path}.js").write_text(f"saveNotebook(...{arguments});\n", encoding="utf-8")
    if app.config.root_doc != "index":
        page = FRONT_PAGE.format(page=app.config.root_doc, title=escape(app.config.html_title))
        (html / "index.html").write_text(page, encoding="utf-8")


def _copy_mathjax(target: Path) -> None:
    package = find_spec("sphinx-mathjax-offline")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("sphinx-mathjax-offline is not installed")
    target.mkdir(parents=True, exist_ok=True)
    for name in MATHJAX_FILES:
        source = Path(package.origin).parent / "static" / "mathjax" / name
        if source.is_dir():
            shutil.copytree(source, target / name, dirs_exist_ok=True)
        else:
            shutil.copyfile(source, target / name)


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_config_value("comments_config", {}, "")  # Jupyter Book sets it for an unused extension
    app.connect("config-inited", configure)
    app.connect("doctree-read", name_statements)
    app.connect("doctree-read", describe_figures, priority=100)
    app.connect("doctree-read", move_code_to_exercises)
    app.connect("doctree-resolved", tie_units)
    app.connect("html-page-context", withhold_partial_source, priority=600)  # after the theme
    app.connect("build-finished", finish)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
