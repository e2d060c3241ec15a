"""Keeping a number on one line with its unit, its standard error, and a sign such as ≥."""

import re

from docutils import nodes
from sphinx.application import Sphinx

UNIT = r"(?:[nµm]?s|min|h|[kMG]i?B|bytes|px|dB|%)(?!\w)"
BREAK = re.compile(rf"(?<=\d)\s(?={UNIT}|±)|(?<=[≤≥≈±]) (?=\d)")
VERBATIM = (nodes.literal, nodes.math, nodes.raw)


def tie_units(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """In prose and in tables, whose cells hold paragraphs too."""
    for paragraph in doctree.findall(nodes.paragraph):
        for text in list(paragraph.findall(nodes.Text)):
            if BREAK.search(text) and not isinstance(text.parent, VERBATIM):
                text.parent.replace(text, nodes.Text(BREAK.sub("\N{NO-BREAK SPACE}", text)))
