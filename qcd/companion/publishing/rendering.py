"""Calling Jupyter Book, and making its warnings readable."""

import gc
import io
import os
import re
import warnings
import weakref
from contextlib import AbstractContextManager, redirect_stderr
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

from jupyter_book.sphinx import build_sphinx
from sphinx.util.console import strip_colors
from sphinx_external_toc import collectors

from qcd.companion.errors import PublishingError

LINK_TO_ANOTHER_PAGE = re.compile(r"xref_missing|undefined label|unknown document")
UNKNOWN_TERM = re.compile(r"term not in glossary: (['\"])(.*)\1")
GLOSSARY = re.compile(r"^```\{glossary\}$(.*?)^```$", re.DOTALL | re.MULTILINE)


def _without_weak_proxies() -> AbstractContextManager[object]:
    """sphinx-external-toc asks every object for its class, and a dead weak proxy raises."""

    def get_objects() -> list[object]:
        return [each for each in gc.get_objects() if type(each) not in weakref.ProxyTypes]

    return patch.object(collectors, "gc", SimpleNamespace(get_objects=get_objects), create=True)


def render(source: Path, html: Path, *, preview: bool = False) -> str:
    """Build `source` into `html` and return Sphinx's warnings."""
    source, log = source.resolve(), io.StringIO()
    with redirect_stderr(log), warnings.catch_warnings(), _without_weak_proxies():
        warnings.simplefilter("ignore")  # deprecations among the extensions, not about the book
        outcome = build_sphinx(
            source,
            html.resolve(),
            noconfig=True,
            path_config=source / "_config.yml",
            confoverrides={"external_toc_path": "_toc.yml", "latex_individualpages": False},
            quiet=True,
        )
    if isinstance(outcome, KeyboardInterrupt):
        raise KeyboardInterrupt("interrupted while building the pages")
    report = strip_colors(log.getvalue()).replace(f"{source}{os.sep}", "").strip()
    report = _with_cell_numbers(report)
    if outcome:
        raise PublishingError(f"Sphinx failed:\n{report}")
    return _without_missing_links(report, _terms(source)) if preview else report


def _with_cell_numbers(report: str) -> str:
    """MyST-NB counts line 7 of cell 3 as line 30007."""

    def place(match: re.Match[str]) -> str:
        return f"{match[1]}, cell {match[2]}:"

    return re.sub(r"(\.ipynb)(?:\.rst)?:(\d+)\d{4}:", place, report)


def _terms(source: Path) -> set[str]:
    """The terms that the book defines, in lower case, as Sphinx compares them."""
    pages = (path.read_text(encoding="utf-8") for path in source.glob("book/*.md"))
    lines = (
        line for page in pages for block in GLOSSARY.findall(page) for line in block.split("\n")
    )
    return {line.strip().lower() for line in lines if re.match(r"[^\s:]", line)}


def _without_missing_links(report: str, terms: set[str]) -> str:
    """A preview lacks most pages, so it names links to them on one line."""
    lines = [
        line
        for line in report.splitlines()
        if not ((found := UNKNOWN_TERM.search(line)) and found[2].lower() in terms)
    ]
    missing = [line for line in lines if LINK_TO_ANOTHER_PAGE.search(line) and "'" in line]
    others = [line for line in lines if line not in missing]
    if targets := sorted({line.split("'")[-2] for line in missing}):
        others.append(f"Links that lead out of this preview: {', '.join(targets)}")
    return "\n".join(others)
