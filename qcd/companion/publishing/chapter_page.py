"""A chapter as the site shows it: the text first, then how to run it, then its checks.

In a notebook each output stands under its cell, which suits a reader who runs it. Here the
parameters and the checks move to the end, and each picture is joined to its caption.
"""

import copy
from collections.abc import Mapping

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_output

from qcd.companion.display import harvest_checks
from qcd.companion.evidence.verdicts import Assessment
from qcd.companion.notebooks import normalise
from qcd.companion.publishing.chapter_checks import closing_section, with_verdicts
from qcd.companion.publishing.runner import ChapterRun

PARAMETER_TAGS = {"parameters", "injected-parameters"}
RUN_IT_YOURSELF = """\
## Run it yourself

The results on this page come from the parameters below. To rerun the whole chapter with other
values, [install the library](#page-install) and use `qcd run {name} -p NAME VALUE`. Or
<a href="../_sources/notebooks/{name}.ipynb" download>download this chapter</a>, and change them in
Jupyter."""
FIGURE_END = """\
<figcaption>

{caption} <a class="qcd-csv" href="../data/{name}.csv" download>Data (CSV)</a>

</figcaption></figure>"""


def as_page(run: ChapterRun, assessments: Mapping[str, Assessment]) -> NotebookNode:
    """Return the notebook that Sphinx renders. `assessments` has the whole book's, by claim."""
    notebook, checks = copy.deepcopy(run.notebook), harvest_checks(run.notebook)
    text, parameters = [], []
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        if cell.cell_type == "markdown":
            cell.source = with_verdicts(cell.source, run.name, assessments)
        elif cell.cell_type == "code":
            cell.outputs = _outputs_in_place(cell.outputs)
        if "hide-input" in tags:  # MyST-NB would give each such cell a fold of its own
            tags[tags.index("hide-input")] = "plumbing"
        if PARAMETER_TAGS.intersection(tags):
            parameters.append(cell)
            text.append(new_markdown_cell(""))  # so that warnings give the author's cell numbers
        else:
            text.append(cell)

    notebook.cells = [*text, new_markdown_cell(RUN_IT_YOURSELF.format(name=run.name)), *parameters]
    if checks:
        notebook.cells.append(new_markdown_cell(closing_section(checks, assessments)))
    return normalise(notebook)


def _outputs_in_place(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """Leave out the checks, and make one `<figure>` of the outputs of each `display.figure`."""
    kept, remaining = [], iter(outputs)
    for output in remaining:
        record = output.get("metadata", {}).get("qcd", {})
        if figure := record.get("figure"):
            next(remaining), next(remaining)  # the caption, and the table of its numbers
            kept += [_markdown("<figure>"), output, _markdown(FIGURE_END.format(**figure))]
        elif "check" not in record:
            kept.append(output)
    return kept


def _markdown(text: str) -> NotebookNode:
    return new_output("display_data", data={"text/markdown": text})
