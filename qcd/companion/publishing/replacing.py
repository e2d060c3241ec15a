"""Replacing a built site only when its successor is complete, and only if we built it."""

import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil

MARKER = ".built-by-qcd"
MARKER_TEXT = "The next `qcd build` replaces this folder. Keep nothing of your own in it.\n"


@contextmanager
def replacing(site: Path) -> Iterator[Path]:
    """Yield a scratch folder beside `site`. If the block succeeds, its `html` becomes `site`."""
    _clear_up_after_killed_builds(site)
    _check_ours(site)
    site.parent.mkdir(parents=True, exist_ok=True)
    scratch = Path(tempfile.mkdtemp(prefix=f".qcd-{site.name}-{os.getpid()}-", dir=site.parent))
    try:
        (scratch / MARKER).write_text(MARKER_TEXT, encoding="utf-8")
        yield scratch
        (scratch / "html" / MARKER).write_text(MARKER_TEXT, encoding="utf-8")
        _check_ours(site)
        if site.exists():
            site.rename(scratch / "previous")
        (scratch / "html").rename(site)
    finally:
        _discard(scratch, site)


def _check_ours(site: Path) -> None:
    if not os.path.lexists(site):
        return
    if site.is_symlink() or not site.is_dir() or not _is_empty_or_marked(site):
        raise ValueError(f"{site} was not made by `qcd build`: move it, or choose another --out")


def _is_empty_or_marked(folder: Path) -> bool:
    return (folder / MARKER).is_file() or not any(folder.iterdir())


def _discard(scratch: Path, site: Path) -> None:
    # A build that was stopped between the two renames has left the previous site in here.
    if (scratch / "previous").is_dir() and not os.path.lexists(site):
        (scratch / "previous").rename(site)
    shutil.rmtree(scratch, ignore_errors=True)


def _clear_up_after_killed_builds(site: Path) -> None:
    for marker in list(site.parent.glob(f".qcd-{site.name}-*/{MARKER}")):
        owner = re.match(rf"\.qcd-{site.name}-(\d+)-", marker.parent.name)
        if owner and not psutil.pid_exists(int(owner[1])):
            _discard(marker.parent, site)
