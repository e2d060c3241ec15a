"""pyproject.toml, the lock file, environment.yml and the citations agree."""

import re
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name
from pybtex.database import parse_string

import qcd

ROOT = Path(__file__).parents[1]
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
PROJECT = PYPROJECT["project"]
PYTHONS = ["3.11", "3.12", "3.13", "3.14"]
LOCK = [
    Requirement(line)
    for line in (ROOT / "requirements.lock").read_text(encoding="utf-8").splitlines()
]


def test_the_lock_holds_exact_versions_and_no_address():
    assert [str(pin) for pin in LOCK if [s.operator for s in pin.specifier] != ["=="]] == []


@pytest.mark.parametrize("python", PYTHONS)
def test_the_lock_meets_every_declared_requirement(python):
    environment = {"python_version": python, "python_full_version": f"{python}.0"}
    locked = {
        pin.name: next(iter(pin.specifier)).version
        for pin in LOCK
        if pin.marker is None or pin.marker.evaluate(environment)
    }
    groups = [
        PROJECT["dependencies"],
        PYPROJECT["dependency-groups"]["dev"],
        *PROJECT["optional-dependencies"].values(),
    ]
    for requirement in (Requirement(text) for group in groups for text in group):
        applies = requirement.marker is None or requirement.marker.evaluate(environment)
        if applies and requirement.name != PROJECT["name"]:
            version = locked.get(canonicalize_name(requirement.name))
            assert version and version in requirement.specifier, f"`make lock` for {requirement}"


def test_the_conda_environment_has_a_python_that_the_project_supports():
    python, *_ = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))[
        "dependencies"
    ]
    assert python.removeprefix("python=") in SpecifierSet(PROJECT["requires-python"])


def test_the_citations_agree_with_each_other_and_with_the_package():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    page = (ROOT / "book" / "reviewing.md").read_text(encoding="utf-8")
    (block,) = re.findall(r"```bibtex\n(.*?)```", page, re.DOTALL)  # the build writes the other
    (paper,) = parse_string(block, "bibtex").entries.values()
    assert citation["license"] == PROJECT["license"]
    assert re.sub("[{}]", "", paper.fields["title"]) == citation["references"][0]["title"]
    assert paper.fields["url"] == citation["references"][0]["url"]


def test_the_version_is_stated_once():
    assert "version" not in PROJECT
    assert "version" not in yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    stated = (ROOT / PYPROJECT["tool"]["hatch"]["version"]["path"]).read_text(encoding="utf-8")
    assert f'__version__ = "{qcd.__version__}"' in stated


def test_the_workflow_runs_the_oldest_and_the_newest_python():
    workflow = (ROOT / ".github" / "workflows" / "book.yml").read_text(encoding="utf-8")
    assert set(re.findall(r"python:(3\.\d+)", workflow)) == {PYTHONS[0], PYTHONS[-1]}
