"""What a chapter shows of its code, and what it folds."""

import ast
import builtins
import re
import sys
from itertools import filterfalse

import pytest
from nbformat.v4 import new_code_cell, new_output

from qcd.companion.book import Book
from qcd.companion.notebooks import read_notebook
from qcd.companion.publishing.in_page.execution import names_borrowed, names_bound
from qcd.companion.publishing.reader_notes import colab_source

BOOK = Book.find()
every_chapter = pytest.mark.parametrize("path", BOOK.chapters, ids=lambda path: path.stem)
SECTIONS_II_TO_VI = ("02", "03", "04", "05", "06")
FOLDED = {"hide-input", "hide-cell", "remove-input", "remove-cell"}
RUNNABLE = {"from-scratch", "runnable"}
PLUMBING = (
    "qcd.companion.topics.*checks",
    "qcd.companion.evidence",
    "qcd.companion.display.check",
    "qcd.companion.display.figure",
    "qcd.companion.display.say",
)


def code_cells(path):
    return [cell for cell in read_notebook(path).cells if cell.cell_type == "code"]


def tagged(cells, tag):
    return [cell for cell in cells if tag in cell.metadata.get("tags", [])]


def nodes_of(cell):
    return ast.walk(ast.parse(cell.source))


def visible_plumbing(cells):
    """The f-strings, and the uses of checks and captions under any alias, that a reader sees."""
    origins = {}
    for node in (node for cell in cells for node in nodes_of(cell)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            package = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            origins |= {name.asname or name.name: package + name.name for name in node.names}
    visible = [cell for cell in cells if not FOLDED & set(cell.metadata.get("tags", []))]
    found = []
    for cell, node in ((each, part) for each in visible for part in nodes_of(each)):
        head, dot, rest = ast.unparse(node).partition(".")
        is_name = isinstance(node, ast.Name | ast.Attribute)
        is_plumbing = is_name and re.match("|".join(PLUMBING), f"{origins.get(head)}{dot}{rest}")
        prints_its_result = RUNNABLE & set(cell.metadata.get("tags", []))
        if is_plumbing or (isinstance(node, ast.JoinedStr) and not prints_its_result):
            found.append(ast.unparse(node))
    return found


@every_chapter
def test_a_visible_cell_shows_mathematics_or_a_library_call(path):
    assert visible_plumbing(code_cells(path)) == []


@pytest.mark.parametrize(
    "source", ["proof.holds(1)", "display.check(x)", "display.figure(x)", "say('a')", "f'{x}'"]
)
def test_visible_plumbing_is_noticed(source):
    imports = "from qcd.companion import display\n"
    imports += "from qcd.companion.topics.delay import checks as proof\n"
    imports = new_code_cell(imports + "from qcd.companion.display import say")
    assert visible_plumbing([imports, new_code_cell(source)])
    assert not visible_plumbing([imports, new_code_cell(source, metadata={"tags": ["hide-input"]})])


def is_preparation(cell):
    """A hidden cell that prints nothing, and only defines what the runnable cells below it use."""
    return {"from-scratch", "hide-input"} <= set(cell.metadata.tags) and not cell.outputs


def faults_in_the_browser(cells):
    """What would keep the runnable cells from running, or from showing a result, in the page."""
    known = {"np", *dir(builtins), *names_bound(tagged(cells, "parameters")[0].source)}
    faults = []
    runnable = [cell for cell in cells if RUNNABLE & set(cell.metadata.get("tags", []))]
    for cell in runnable:
        nodes = list(nodes_of(cell))
        modules = [each.name for n in nodes if isinstance(n, ast.Import) for each in n.names]
        modules += [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
        packages = {module.partition(".")[0] for module in modules}
        faults += [f"imports {name}" for name in packages - {"numpy", *sys.stdlib_module_names}]
        missing = names_borrowed(cell.source) - names_bound(cell.source) - known
        faults += [f"needs {name}" for name in sorted(missing)]
        if not is_preparation(cell) or cell is runnable[-1]:
            if not any(output.get("name") == "stdout" for output in cell.outputs):
                faults.append("prints nothing")
            if FOLDED & set(cell.metadata.tags):
                faults.append("is folded")
        if "from-scratch" in cell.metadata.tags:
            known |= names_bound(cell.source)
    return faults


@every_chapter
def test_the_central_experiment_runs_in_the_page_on_numpy_alone(path):
    cells = code_cells(path)
    assert tagged(cells, "from-scratch") or not path.stem.startswith(SECTIONS_II_TO_VI)
    assert faults_in_the_browser(cells) == []


@pytest.mark.parametrize(
    ("source", "printed", "faults"),
    [
        ("import math\nprint(np.exp(rho), math.pi, earlier)", "1", []),
        ("from scipy.special import ndtr", "1", ["imports scipy"]),
        ("def f():\n    import pandas.io", "1", ["imports pandas"]),
        ("print([stats.norm(x) for x in range(2)])", "1", ["needs stats"]),
        ("print(of_an_exercise)", "1", ["needs of_an_exercise"]),
        ("x = 1", "", ["prints nothing"]),
    ],
)
def test_a_cell_that_would_fail_in_the_page_is_noticed(source, printed, faults):
    def cell(source, tag, printed="1"):
        outputs = [new_output("stream", text=printed)] if printed else []
        return new_code_cell(source, metadata={"tags": [tag]}, outputs=outputs)

    above = [cell("rho = 0.1", "parameters"), cell("from scipy import stats", "hide-input")]
    above += [cell("earlier = 1", "from-scratch"), cell("of_an_exercise = 1", "runnable")]
    assert faults_in_the_browser([*above, cell(source, "runnable", printed)]) == faults


@every_chapter
def test_a_change_to_try_follows_each_experiment(path):
    cells = read_notebook(path).cells
    for experiment in filterfalse(is_preparation, tagged(cells, "from-scratch")):
        below = cells[cells.index(experiment) :]
        text = next(cell.source for cell in below if cell.cell_type == "markdown")
        assert re.match(r":{3,}\{div\} qcd-try\s+\*\*Try it\.\*\* \S", text)


@every_chapter
def test_it_reads_lists_from_plain_papermill(path):
    cells = code_cells(path)
    following = cells[cells.index(tagged(cells, "parameters")[0]) + 1]
    assert "display.read_parameters(globals())" in following.source


@every_chapter
def test_its_first_cell_installs_the_library_on_colab(path):
    first = code_cells(path)[0]
    with_address, by_upload = colab_source(BOOK.site_url()), colab_source("")
    assert first.source in (with_address, by_upload), "run `qcd refresh --no-run`"
    assert {"colab", "remove-cell"} <= set(first.metadata.tags)
