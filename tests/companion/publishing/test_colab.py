"""The cell that installs the library on Colab, run against a stand-in for Colab and for pip."""

import subprocess
import sys
from types import SimpleNamespace

import pytest
import yaml

from qcd.companion.book import Book
from qcd.companion.publishing.download import write_wheel
from qcd.companion.publishing.reader_notes import colab_source

SITE = "https://example.org/book"


@pytest.fixture
def colab(monkeypatch, tmp_path):
    state = SimpleNamespace(installed=[], uploads=[])
    files = SimpleNamespace(upload=lambda: {state.uploads.pop(): b"wheel"})
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "google.colab", SimpleNamespace(files=files))
    monkeypatch.setattr("importlib.metadata.distributions", lambda name: state.installed)
    monkeypatch.setattr(subprocess, "run", lambda line, check: state.installed.append(line[-1]))
    return state


@pytest.mark.parametrize("site", [SITE, ""])
def test_nothing_is_installed_outside_colab(colab, monkeypatch, site):
    monkeypatch.delitem(sys.modules, "google.colab")
    exec(colab_source(site), {})
    assert colab.installed == []


@pytest.mark.parametrize("name", ["a-1.whl", "a-1 (1).whl", "a-1(2) (1).whl"])
def test_one_upload_is_enough_whatever_colab_calls_it(colab, tmp_path, name):
    colab.uploads.append(name)
    for _ in range(2):
        exec(colab_source(""), {})
    assert colab.installed == ["a-1.whl[plot]"]
    assert (tmp_path / "a-1.whl").read_bytes() == b"wheel"


def test_with_an_address_it_installs_the_download_and_not_the_solutions(colab, tmp_path):
    (tmp_path / "book").mkdir()
    wheel = write_wheel(Book(tmp_path), tmp_path / "downloads")
    exec(colab_source(SITE), {})
    assert colab.installed == [f"multichart-qcd[plot] @ {SITE}/downloads/{wheel.name}"]


@pytest.mark.parametrize(
    ("repository", "baseurl", "site"),
    [
        ("https://github.com/Owner/book.git", "", "https://owner.github.io/book"),
        ("https://github.com/owner/owner.github.io/", "", "https://owner.github.io"),
        ("https://github.com/owner/book", f"{SITE}/", SITE),
        ("https://example.org/owner/book", "", ""),
    ],
)
def test_the_sites_address(tmp_path, repository, baseurl, site):
    config = {"repository": {"url": repository}, "html": {"baseurl": baseurl}}
    (tmp_path / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
    assert Book(tmp_path).site_url() == site
