"""Calling Jupyter Book, in a process of its own because Sphinx keeps global state."""

import os
import re
import subprocess
import sys
from pathlib import Path

from qcd.publishing.errors import PublishingError

SCRIPT = """
import sys
from jupyter_book.sphinx import build_sphinx
from sphinx.util.console import nocolor

nocolor()
source, html = sys.argv[1:]
result = build_sphinx(
    source, html, noconfig=True, path_config=f"{source}/_config.yml", quiet=True,
    confoverrides={"external_toc_path": "_toc.yml", "latex_individualpages": False},
)
sys.exit(1 if result else 0)
"""
LINK_TO_ANOTHER_PAGE = re.compile(r"xref_missing|undefined label|unknown document|not found")


def render(source: Path, html: Path, *, preview: bool = False) -> str:
    """Build `source` into `html` and return Sphinx's warnings."""
    source = source.resolve()
    result = subprocess.run(
        [sys.executable, "-P", "-c", SCRIPT, source, html.resolve()],
        env=os.environ | {"PYTHONUTF8": "1", "PYTHONWARNINGS": "ignore"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
    )
    report = _with_cell_numbers(result.stderr.replace(f"{source}{os.sep}", "").strip())
    if result.returncode:
        raise PublishingError(f"Sphinx failed:\n{report}")
    return _without_missing_links(report) if preview else report


def _with_cell_numbers(report: str) -> str:
    """MyST-NB counts line 7 of cell 3 as line 30007; staging has put one cell in front."""

    def place(match: re.Match[str]) -> str:
        return f"{match[1]}, cell {int(match[2]) - 1}:"

    return re.sub(r"(\.ipynb)(?:\.rst)?:(\d+)\d{4}:", place, report)


def _without_missing_links(report: str) -> str:
    """A preview lacks most pages, so it names links to them on one line."""
    lines = report.splitlines()
    missing = [line for line in lines if LINK_TO_ANOTHER_PAGE.search(line) and "'" in line]
    others = [line for line in lines if line not in missing]
    if targets := sorted({line.split("'")[-2] for line in missing}):
        others.append(f"Links that lead out of this preview: {', '.join(targets)}")
    return "\n".join(others)
