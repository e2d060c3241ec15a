"""How a chapter shows its results: sentences, tables, figures and checks.

Every output is rounded text that nbval can compare, or a PNG with such text beside it. Figures
and checks also leave a record in the metadata of their output, which the build reads back.
"""

from __future__ import annotations

import ast
import base64
import html
import inspect
import io
import numbers
import operator
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, TypeAlias

import numpy as np
import pandas as pd

from qcd.companion.evidence import CLAIMS, Check
from qcd.companion.evidence.folding import folded
from qcd.companion.formulas import without_formula
from qcd.companion.whole_numbers import INJECTED, restore_whole_numbers
from qcd.estimate import Estimate

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Columns: TypeAlias = pd.DataFrame | Mapping[str, Any]

MAX_ROWS_SHOWN = 24
WRITTEN_NUMBER = re.compile(r"[\d\s.e+\-–±()*]+")  # as a chapter may format one for a table
FINDING = re.compile(r"^\*\*.+?\*\* ")
SCREEN_PIXELS_PER_INCH = 105
PIXEL_DENSITY = 2  # pixels of a picture to one of the page, as on a high-density screen
RERUN_CAUTION = (
    "The outputs of the code cells are this run's. The fixed prose between them describes "
    "the defaults, and may not hold here."
)


@dataclass(frozen=True)
class FigureRecord:
    """A figure read back from an executed notebook."""

    name: str
    caption: str
    alt: str
    csv: str
    png: bytes
    cell: int


def read_parameters(namespace: dict[str, Any]) -> None:
    """Turn parameters that papermill handed over as text into the lists and numbers they spell.

    Its ``-p`` leaves a list as text, and its ``-y`` does the same to a number such as 1e-2.
    A count typed as 2e3 arrives as a float, and becomes an integer again.
    In a copy made with plain papermill, this also tells the reader that the copy is a rerun.
    """
    for name, value in namespace.items():
        if not name.startswith("_") and name not in ("In", "Out"):  # IPython's history
            namespace[name] = _spelled(value)
    restore_whole_numbers(namespace)
    injected = [cell for cell in namespace.get("In", []) if cell.startswith(INJECTED)]
    if injected and os.environ.get("QCD_RERUN_NOTE") != "0":
        names = re.findall(r"^(\w+) = ", injected[-1], re.MULTILINE)
        given = ", ".join(f"`{name} = {namespace.get(name)!r}`" for name in names)
        say(f"> **This is a rerun** with {given}. {RERUN_CAUTION}")


def _spelled(value: Any) -> Any:
    if type(value) is list:
        items = [_spelled(item) for item in value]
        return value if all(map(operator.is_, items, value)) else items
    if isinstance(value, str) and re.fullmatch(r"\s*(\[.*\]|[-+]?[\d.]+e[-+]?\d+)\s*", value):
        with suppress(SyntaxError, ValueError):
            return ast.literal_eval(value.strip())
    return value


def say(markdown: str) -> None:
    """Show computed prose. The indentation of a triple-quoted string is removed."""
    _show({"text/markdown": inspect.cleandoc(markdown)})


def table(frame: Columns, *, digits: int = 4) -> None:
    """Show a data frame, or a dict of columns, with floats to ``digits`` significant figures.

    Cells and whole columns may be estimates. Headers and text may hold Markdown and mathematics.
    """
    say(markdown_table(frame, digits=digits))


def markdown_table(frame: Columns, *, digits: int = 4) -> str:
    """The Markdown that :func:`table` shows."""
    frame = _as_frame(frame)
    rules = ["--:" if all(map(_is_number, cells)) else ":--" for _, cells in frame.items()]
    rows = [[_table_cell(str(name)) for name in frame.columns], rules]
    rows += [[_table_cell(cell) for cell in row] for row in _text_rows(frame, digits)]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def figure(
    fig: Figure, name: str, data: Columns, *, caption: str, alt: str, finding_holds: Any = True
) -> None:
    """Show a figure, its caption, and folded beneath them the numbers behind it.

    ``name`` is unique in the book and names the CSV file, which the site links to in place of the
    folded numbers. The headers of ``data`` are plain text.

    A caption opens with its finding in bold. If other parameters can make that false, test it on
    the figure's numbers and give the result as ``finding_holds``: a false finding is left out.
    """
    if not re.fullmatch(r"[a-z0-9]+([-_][a-z0-9]+)*", name):
        raise ValueError(f"name must be lower-case words joined by hyphens, got {name!r}")
    frame = _as_frame(data)
    if frame.empty or not caption.strip() or not alt.strip():
        raise ValueError(f"figure {name!r} needs data, a caption and alt text")
    caption, alt = " ".join(caption.split()), " ".join(alt.split())
    if not finding_holds:
        caption = FINDING.sub("", caption)

    png = io.BytesIO()
    save_png(fig, png)
    if fig.canvas.manager is not None:
        # A figure made through pyplot would be shown a second time when the cell ends.
        from matplotlib import pyplot

        pyplot.close(fig)
    record = {"name": name, "caption": caption, "alt": alt, "csv": _csv(frame)}
    _show(
        {"image/png": base64.b64encode(png.getvalue()).decode(), "text/plain": alt},
        {
            "image/png": {"alt": alt, "width": round(fig.get_figwidth() * SCREEN_PIXELS_PER_INCH)},
            "qcd": {"figure": record},
        },
    )
    say(caption)
    _show({"text/html": _folded_numbers(frame, name)})


def save_png(fig: Figure, target: Path | BinaryIO) -> None:
    """Write a figure for a high-density screen. Equal pictures give equal files.

    A palette of 256 colours is enough for a plot, and makes the file a third of the size.
    """
    from PIL import Image

    full_colour, dpi = io.BytesIO(), PIXEL_DENSITY * SCREEN_PIXELS_PER_INCH
    fig.savefig(full_colour, format="png", dpi=dpi, pil_kwargs={"compress_level": 0})
    # Of Pillow's methods, the median cut keeps white and the colours of the lines exact.
    picture = Image.open(full_colour).convert("RGB").quantize(method=Image.Quantize.MEDIANCUT)
    picture.save(target, format="png", dpi=(dpi, dpi))


def check(*checks: Check) -> None:
    """Show each check as one line that unfolds. The site gathers them at the end of the page."""
    for one in checks:
        text = folded(one, title=CLAIMS[one.claim].title)
        _show({"text/markdown": text}, {"qcd": {"check": one.to_record()}})


def harvest_checks(notebook: Mapping[str, Any]) -> list[Check]:
    """The checks that an executed notebook shows, in order."""
    return [Check.from_record(record) for _, _, record in _records(notebook, "check")]


def harvest_figures(notebook: Mapping[str, Any]) -> list[FigureRecord]:
    """The figures that an executed notebook shows, in order."""
    return [
        FigureRecord(**record, png=base64.b64decode("".join(out["data"]["image/png"])), cell=cell)
        for cell, out, record in _records(notebook, "figure")
    ]


def _records(notebook: Mapping[str, Any], kind: str) -> Iterator[tuple[int, dict, dict]]:
    for position, cell in enumerate(notebook["cells"]):
        for output in cell.get("outputs", []):
            if record := output.get("metadata", {}).get("qcd", {}).get(kind):
                yield position, output, record


def _show(bundle: dict[str, str], metadata: dict[str, Any] | None = None) -> None:
    from IPython.display import display

    display(bundle, metadata=metadata, raw=True)


def _as_frame(data: Columns) -> pd.DataFrame:
    """A frame with one estimate to a cell, and any index that carries meaning as a column."""
    if not isinstance(data, pd.DataFrame):
        data = pd.DataFrame({name: _as_column(column) for name, column in data.items()})
    if any(data.index.names) or not pd.api.types.is_integer_dtype(data.index):
        return data.reset_index(names=[name or " " * i for i, name in enumerate(data.index.names)])
    return data


def _as_column(column: Any) -> Any:
    if isinstance(column, Estimate):
        pairs = np.broadcast(np.atleast_1d(column.value), column.se)
        column = [Estimate(float(value), float(se)) for value, se in pairs]  # type: ignore[arg-type]
    if isinstance(column, list | tuple) and any(isinstance(cell, Estimate) for cell in column):
        return np.fromiter(column, dtype=object)
    return column


def _is_number(cell: Any) -> bool:
    if isinstance(cell, str):
        return bool(WRITTEN_NUMBER.fullmatch(cell))
    return cell is None or isinstance(cell, numbers.Real | Estimate)


def _text_rows(frame: pd.DataFrame, digits: int) -> list[tuple[str, ...]]:
    columns = [[_text(cell, digits) for cell in cells] for _, cells in frame.items()]
    return list(zip(*columns, strict=True))


def _text(cell: Any, digits: int) -> str:
    if isinstance(cell, Estimate):
        return str(cell) if cell.se else _text(cell.value, digits)
    if isinstance(cell, bool | np.bool_):
        return "yes" if cell else "no"
    if isinstance(cell, list | tuple | np.ndarray):
        return ", ".join(_text(item, digits) for item in cell)
    if pd.isna(cell):
        return "–"
    if isinstance(cell, float | np.floating):
        # Rounding twice keeps a value such as 0.12345 from falling either way with its last bit.
        value = float(f"{cell:.{digits + 6}g}") + 0.0
        return f"{value:.0f}" if 10**digits <= abs(value) < 1e6 else f"{value:.{digits}g}"
    return str(cell)


def _table_cell(text: str) -> str:
    """A bar would end the cell: in mathematics it becomes \\vert, elsewhere it is escaped."""
    parts = " ".join(text.split()).split("$")
    return "$".join(p.replace("|", r"\vert " if i % 2 else r"\|") for i, p in enumerate(parts))


def _csv(frame: pd.DataFrame) -> str:
    columns = {}
    for name, cells in frame.items():
        if any(isinstance(cell, Estimate) for cell in cells):
            columns[name] = [c.value if isinstance(c, Estimate) else c for c in cells]
            columns[f"{name} se"] = [c.se if isinstance(c, Estimate) else None for c in cells]
        else:
            columns[name] = list(cells)
    safe = {without_formula(name): list(map(without_formula, c)) for name, c in columns.items()}
    return pd.DataFrame(safe).to_csv(index=False, float_format="%.8g", lineterminator="\n")


def _folded_numbers(frame: pd.DataFrame, name: str) -> str:
    summary = "The numbers behind this figure"
    if len(frame) > MAX_ROWS_SHOWN:
        summary += f" ({MAX_ROWS_SHOWN} of {len(frame):,} rows)"
        frame = frame.iloc[np.arange(MAX_ROWS_SHOWN) * (len(frame) - 1) // (MAX_ROWS_SHOWN - 1)]

    def row(tag: str, cells: Any) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(str(c))}</{tag}>" for c in cells) + "</tr>\n"

    return (
        f'<details class="qcd-numbers" data-figure="{name}">'
        # JupyterLab hides the triangle that shows a summary can be opened.
        f'<summary style="display: list-item; cursor: pointer">{summary}</summary>\n'
        '<div style="overflow-x: auto"><table class="dataframe">\n'
        f"<thead>{row('th', frame.columns)}</thead>\n"
        f"<tbody>{''.join(row('td', cells) for cells in _text_rows(frame, 4))}</tbody>\n"
        "</table></div></details>"
    )
