"""The record of what produced a site: `provenance.json`, and the tables of its page."""

import hashlib
import json
import platform
import subprocess
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import qcd
from qcd.companion.book import Book
from qcd.companion.display import harvest_figures, markdown_table
from qcd.companion.publishing.runner import ChapterRun
from qcd.system import usable_cores

DISTRIBUTION = "multichart-qcd"
MAIN_PACKAGES = ("numpy", "scipy", "numba", "pandas", "matplotlib", "papermill", "jupyter-book")


def record_provenance(
    book: Book, runs: Sequence[ChapterRun], profile: str | None
) -> dict[str, Any]:
    """What was run, with what. Without a profile the chapters' saved outputs were used."""
    lock = book.root / "requirements.lock"
    installed = metadata.distributions()
    packages = {canonicalize_name(each.name): each.version for each in installed if each.name}
    commit, modified = _commit(book)
    return {
        "version": qcd.__version__,
        "commit": commit,
        "uncommitted_changes": modified,
        "lock_sha256": hashlib.sha256(lock.read_bytes()).hexdigest() if lock.exists() else None,
        "differs_from_lock": _differences(lock, packages) if lock.exists() else None,
        "profile": profile or "default",
        "executed": profile is not None,
        "python": platform.python_version(),
        "platform": f"{platform.system()} {platform.machine()}",
        "cores": usable_cores(),
        "packages": dict(sorted(packages.items())),
        "chapters": [
            {
                "name": run.name,
                "parameters": run.parameters,
                "seed": run.parameters.get("seed"),
                "seconds": None if run.seconds is None else round(run.seconds, 1),
                "data": [f"data/{figure.name}.csv" for figure in harvest_figures(run.notebook)],
            }
            for run in runs
        ],
    }


def _commit(book: Book) -> tuple[str | None, bool | None]:
    """The commit of a checkout or of an installation from git, and whether files differ from it."""
    if book.is_installed:
        origin = json.loads(
            metadata.distribution(DISTRIBUTION).read_text("direct_url.json") or "{}"
        )
        return origin.get("vcs_info", {}).get("commit_id"), None
    if not (book.root / ".git").exists():  # a repository further up is someone else's
        return None, None

    def git(*arguments: str) -> str:
        command = ["git", "--no-optional-locks", "-C", str(book.root), *arguments]
        output = subprocess.run(command, capture_output=True, check=True).stdout
        return output.decode("utf-8", "replace").strip()

    try:
        return git("rev-parse", "HEAD"), bool(git("status", "--porcelain", "--untracked-files=no"))
    except (OSError, subprocess.CalledProcessError):
        return None, None


def _differences(lock: Path, packages: dict[Any, str]) -> list[str]:
    """The installed packages whose version is not the locked one."""
    lines = (
        line.partition("#")[0].strip() for line in lock.read_text(encoding="utf-8").splitlines()
    )
    pins = [Requirement(line) for line in lines if line]
    return [
        pin.name
        for pin in pins
        if (pin.marker is None or pin.marker.evaluate())
        and pin.name in packages
        and not pin.specifier.contains(packages[pin.name], prereleases=True)
    ]


def write_provenance(source: Path, record: dict[str, Any], pages: Sequence[str]) -> None:
    """Write the JSON file, and the pieces that book/reviewing.md includes."""
    text = json.dumps(record, indent=2, ensure_ascii=False) + "\n"
    (source / "_extra" / "provenance.json").write_text(text, encoding="utf-8")
    chapters = [each for each in record["chapters"] if f"notebooks/{each['name']}" in pages]
    pieces = {
        "build": _build_table(record),
        "chapters": _chapter_table(chapters),
        "data": _data_table(chapters),
        "packages": markdown_table(
            {"package": list(record["packages"]), "version": list(record["packages"].values())}
        ),
    }
    for name, markdown in pieces.items():
        path = source / "book" / "_generated" / f"provenance-{name}.md"
        path.write_text(markdown + "\n", encoding="utf-8")


def _build_table(record: dict[str, Any]) -> str:
    commit = f"`{record['commit']}`" if record["commit"] else "not known"
    if record["uncommitted_changes"]:
        commit += ", with uncommitted changes"
    packages, differences = record["packages"], record["differs_from_lock"]
    versions = [f"{name} {packages[name]}" for name in MAIN_PACKAGES if name in packages]
    rows = {
        "Version": record["version"],
        "Commit": commit,
        "Profile": f"`{record['profile']}`",
        "Outputs": "computed in this build" if record["executed"] else "as saved in the chapters",
        "Machine": f"{record['platform']}, {record['cores']} cores, Python {record['python']}",
        "Main packages": ", ".join(versions),
    }
    if record["lock_sha256"]:
        rows["SHA-256 of `requirements.lock`"] = f"`{record['lock_sha256']}`"
        rows["Not at the locked version"] = ", ".join(differences) or "none"
    return markdown_table({"item": list(rows), "this build": list(rows.values())})


def _link(chapter: dict[str, Any]) -> str:
    return f"[{chapter['name']}](../notebooks/{chapter['name']}.ipynb)"


def _chapter_table(chapters: Sequence[dict[str, Any]]) -> str:
    def others(parameters: dict[str, Any]) -> str:
        return ", ".join(f"`{k} = {value!r}`" for k, value in parameters.items() if k != "seed")

    return markdown_table(
        {
            "chapter": [_link(each) for each in chapters],
            "seconds": [each["seconds"] for each in chapters],
            "seed": [each["seed"] for each in chapters],
            "other parameters": [others(each["parameters"]) for each in chapters],
        }
    )


def _data_table(chapters: Sequence[dict[str, Any]]) -> str:
    def downloads(files: list[str]) -> str:
        return ", ".join(f'<a href="../{file}" download>{Path(file).name}</a>' for file in files)

    with_data = [each for each in chapters if each["data"]]
    return markdown_table(
        {
            "chapter": [_link(each) for each in with_data],
            "files": [downloads(each["data"]) for each in with_data],
        }
    )
