"""Imports run one way: from the command, through the companion, to the library."""

import ast
import json
import re
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

from qcd._compat.moved import MOVED, STILL_THERE

ROOT = Path(__file__).parents[1]
SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "qcd").rglob("*.py")
}
MAY_IMPORT_THE_COMPANION = ("qcd.companion", "qcd.cli", "qcd._compat")


def names_used(source):
    """The dotted names under `qcd` that a source imports anywhere, or spells as a whole string."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, "write imports in full"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        else:
            names = [node.value] if isinstance(node, ast.Constant) else []
        yield from (name for name in names if re.fullmatch(r"qcd(\.\w+)+", str(name)))


USES = {name: set(names_used(path.read_text(encoding="utf-8"))) for name, path in SOURCES.items()}


def part_of(name):
    """The part of the project that holds a name, such as `qcd.files` or one subject's folder."""
    depth = 2 + name.startswith("qcd.companion.") + name.startswith("qcd.companion.topics.")
    return ".".join(name.split(".")[:depth])


def library_imports_of_the_companion(uses):
    return [
        (module, name)
        for module, names in uses.items()
        for name in names
        if name.startswith(("qcd.companion", "qcd.cli"))
        and not module.startswith((*MAY_IMPORT_THE_COMPANION, "qcd.__main__"))
    ]


def check_for_cycles(uses):
    graph = {}
    for module, names in uses.items():
        if not module.startswith("qcd._compat"):
            others = {part_of(name) for name in names} - {part_of(module)}
            graph.setdefault(part_of(module), set()).update(others)
    TopologicalSorter(graph).prepare()


def test_the_library_does_not_import_the_companion():
    assert library_imports_of_the_companion(USES) == []


def test_no_two_parts_import_each_other():
    check_for_cycles(USES)


@pytest.mark.parametrize(
    "source", ["def f():\n    from qcd.companion import display", "load('qcd.companion.display')"]
)
def test_a_hidden_import_is_noticed(source):
    uses = USES | {"qcd.estimate": set(names_used(source))}
    assert library_imports_of_the_companion(uses)
    with pytest.raises(CycleError):
        check_for_cycles(uses)


def test_no_part_imports_the_underscore_names_of_another():
    private = [
        (module, name)
        for module, names in USES.items()
        for name in names
        if re.search(r"\._(?!_|compat)", name) and part_of(name) != part_of(module)
    ]
    assert private == []


def test_only_released_code_uses_the_released_paths():
    uses = {module: names for module, names in USES.items() if part_of(module) != "qcd._compat"}
    for path in [*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("assignments/*.ipynb")]:
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
        uses[path.name] = set(names_used("\n".join(code)))
    gone = tuple(f"qcd.{old}." for old in MOVED if f"qcd.{old}" not in STILL_THERE)
    assert [(m, n) for m, names in uses.items() for n in names if f"{n}.".startswith(gone)] == []
