"""pyproject.toml, the lock file, environment.yml and the citations agree."""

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
LOCK = [
    Requirement(line)
    for line in (ROOT / "requirements.lock").read_text(encoding="utf-8").splitlines()
]


def test_the_lock_holds_exact_versions_and_no_address():
    assert [str(pin) for pin in LOCK if [s.operator for s in pin.specifier] != ["=="]] == []


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13"])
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
    blocks = (ROOT / "book" / "reviewing.md").read_text(encoding="utf-8").split("```bibtex")[1:]
    bibtex = "".join(block.partition("```")[0] for block in blocks)
    paper, companion = parse_string(bibtex, "bibtex").entries.values()

    def title(entry):
        return entry.fields["title"].replace("{", "").replace("}", "")

    assert (citation["version"], citation["license"]) == (PROJECT["version"], PROJECT["license"])
    assert qcd.__version__ == PROJECT["version"]
    assert citation["authors"] == PROJECT["authors"]
    assert companion.fields["howpublished"].endswith(PROJECT["version"])
    assert title(companion) == citation["title"]
    assert title(paper) == citation["references"][0]["title"]
    assert paper.fields["url"] == citation["references"][0]["url"]
