"""Whatever a released chapter, assignment or API reference names can still be imported."""

from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import pytest

from qcd._compat.moved import MOVED

NAMES = Path(__file__).with_name("released_names.txt").read_text("utf-8").splitlines()[1:]


def unresolved(names):
    lost = []
    for name in names:
        try:
            resolve_name(name)
        except (ImportError, AttributeError):
            lost.append(name)
    return lost


def test_every_released_name_resolves():
    assert unresolved(NAMES) == []


def test_a_lost_name_is_noticed():
    lost = ["qcd.claims.no_such_module", "qcd.plots.studies.no_such_plot", "qcd.files.nothing"]
    assert unresolved(lost) == lost


@pytest.mark.parametrize("released", MOVED)
def test_a_released_module_gives_the_same_objects_as_its_successors(released):
    module = import_module(f"qcd.{released}")
    for successor in (import_module(f"qcd.{path}") for path in MOVED[released]):
        for name, value in vars(successor).items():
            # From Python 3.14, a module with annotations has its own function `__annotate__`.
            is_pythons = name.startswith("__")
            if getattr(value, "__module__", None) == successor.__name__ and not is_pythons:
                assert getattr(module, name) is value
