"""The HTML of an interactive figure: controls, a place to draw, and a static fallback."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape


@dataclass(frozen=True)
class Control:
    """A slider, or a menu, whose value is a position in ``choices``."""

    name: str
    label: str
    choices: Sequence[str]
    default: int
    menu: bool = False

    def html(self, figure: str) -> str:
        id = f"qcd-{figure}-{self.name}"
        label = f'<label for="{id}">{escape(self.label)}</label>'
        if self.menu:
            options = "".join(
                f'<option value="{i}"{" selected" * (i == self.default)}>{escape(text)}</option>'
                for i, text in enumerate(self.choices)
            )
            return f'<div>{label}<select id="{id}" name="{self.name}">{options}</select></div>'
        return (
            f'<div>{label} <output for="{id}"></output>'
            f'<input type="range" id="{id}" name="{self.name}" min="0" '
            f'max="{len(self.choices) - 1}" value="{self.default}" '
            f'data-labels="{escape(json.dumps(list(self.choices)))}"></div>'
        )


def interactive_figure(
    name: str, controls: Sequence[Control], alt: str, caption: str, scripts: Sequence[str]
) -> str:
    """A MyST fragment. The picture shows until the script has drawn the live figure."""
    lines = [
        "```{raw} html",
        f'<div class="qcd-interactive" id="qcd-{name}">',
        f'<div class="qcd-fallback"><img src="../_static/explore-{name}.png" alt="{escape(alt)}">',
        "<p>This is one setting. The controls need JavaScript.</p></div>",
        '<div class="qcd-live" hidden>',
        f'<div class="qcd-controls">{"".join(control.html(name) for control in controls)}</div>',
        '<div class="qcd-plot" role="img" aria-label="A plot, described in the next sentence">',
        '</div><p class="qcd-readout" aria-live="polite"></p>',
        "</div></div>",
        *(f'<script defer src="../_static/{script}"></script>' for script in scripts),
        "```",
        "",
        f'{caption} <a href="../data/explore-{name}.csv" download>Download the data (CSV).</a>',
    ]
    return "\n".join(lines) + "\n"
