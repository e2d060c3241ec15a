"""The cell that installs the library on Colab, run against a stand-in for Colab and for pip."""

import subprocess
import sys
import zipfile
from types import SimpleNamespace

import pytest
from companion.made_up_book import UNPUBLISHED, write_book

import qcd
from qcd.companion.book import Book
from qcd.companion.publishing.download import offer_download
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


def test_with_an_address_it_installs_the_download_of_whatever_version(colab, tmp_path, monkeypatch):
    cell = colab_source(SITE)
    monkeypatch.setattr(qcd, "__version__", "9.9.9")
    root = write_book(tmp_path / "sources", {}, f"{UNPUBLISHED}url: {SITE}")
    (tmp_path / "book" / "_generated").mkdir(parents=True)
    offer_download(Book(root), tmp_path)

    def on_the_site(address):
        return tmp_path / "_extra" / address.strip().removeprefix(f"{SITE}/")

    exec(cell, {})
    (argument,) = colab.installed
    listed = on_the_site(argument.removeprefix("--requirement=")).read_text(encoding="utf-8")
    name, address = listed.split(" @ ")
    assert name == "multichart-qcd[plot]"
    with zipfile.ZipFile(on_the_site(address)) as wheel:
        assert b"\nVersion: 9.9.9\n" in wheel.read("multichart_qcd-9.9.9.dist-info/METADATA")
        assert SITE.encode() in wheel.read("qcd/_book/CITATION.cff")
