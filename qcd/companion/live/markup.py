"""What a live figure is made of, and its HTML: controls, a place to draw, and a static fallback."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any, Literal, NamedTuple

import pandas as pd
from matplotlib.figure import Figure


@dataclass(frozen=True)
class Control:
    """A slider's or a menu's value is a position in ``choices``, and a switch's is 0 or 1."""

    kind: Literal["slider", "menu", "switch", "button"]
    name: str
    label: str
    choices: Sequence[str] = ()
    default: int = 0

    def html(self, figure: str) -> str:
        id, text = f"qcd-{figure}-{self.name}", escape(self.label)
        named, label = f'id="{id}" name="{self.name}"', f'<label for="{id}">{text}</label>'
        if self.kind == "button":
            return f'<button type="button" {named}>{text}</button>'
        named += ' autocomplete="off"'  # controls.js restores it, and draws to match
        if self.kind == "switch":
            box = f'<input type="checkbox" {named}{" checked" * self.default}>'
            return f'<label class="qcd-switch">{box} {text}</label>'
        if self.kind == "menu":
            options = "".join(
                f'<option value="{i}"{" selected" * (i == self.default)}>{escape(choice)}</option>'
                for i, choice in enumerate(self.choices)
            )
            return f"<div>{label}<select {named}>{options}</select></div>"
        return (
            f'<div>{label} <output for="{id}" aria-hidden="true"></output>'
            f'<input type="range" {named} min="0" max="{len(self.choices) - 1}" '
            f'value="{self.default}" data-labels="{escape(json.dumps(list(self.choices)))}"></div>'
        )


class Picture(NamedTuple):
    figure: Figure
    alt: str


@dataclass(frozen=True)
class LiveFigure:
    """All that the site needs of a figure, but its script.

    ``data`` reaches the script as JSON, after the shared scripts that it ``needs``. Without
    JavaScript the page shows ``still``, a picture or HTML. ``numbers`` become a CSV file; if the
    browser ``simulates``, they are those of the still alone. ``lead_in`` and ``caption`` are MyST.
    So is ``live_caption``, which goes on to describe what the still lacks, and is hidden with it.
    """

    controls: Sequence[Control]
    data: Mapping[str, Any]
    still: Picture | str
    caption: str
    lead_in: str = ""
    numbers: pd.DataFrame | None = None
    needs: Sequence[str] = ("plot",)
    simulates: bool = False
    csv_stem: str = ""  # for numbers that were published under another name
    live_caption: str = ""

    def csv_name(self, name: str) -> str:
        return f"{self.csv_stem or f'explore-{name}'}.csv"


def as_myst(name: str, figure: LiveFigure) -> str:
    """The still shows until the script has drawn the live figure."""
    stem, still, caption = f"explore-{name}", figure.still, figure.caption
    if isinstance(still, Picture):
        still = f'<img class="qcd-picture" src="../_static/{stem}.png" alt="{escape(still.alt)}">'
    if figure.live_caption:
        caption += f" [{figure.live_caption}]{{.qcd-live-only}}"
    note = "This is one setting. The controls need JavaScript."
    if figure.numbers is not None:
        link = f' <a href="../data/{figure.csv_name(name)}" download>Download the data (CSV).</a>'
        note, caption = (note + link, caption) if figure.simulates else (note, caption + link)
    controls = "".join(control.html(name) for control in figure.controls)
    lines = [
        figure.lead_in,
        "",
        "```{raw} html",
        f'<div class="qcd-interactive" id="qcd-{name}">',
        f'<div class="qcd-fallback">{still}<p>{note}</p></div>',
        f'<div class="qcd-live" hidden><div class="qcd-controls">{controls}</div>',
        '<div class="qcd-plot"></div><p class="qcd-readout" aria-live="polite"></p>',
        f'</div></div><script defer src="../_static/{stem}.js"></script>',
        "```",
        "",
        f":::{{div}} qcd-live-caption\n{caption}\n:::",
    ]
    return "\n".join(lines) + "\n"
