"""What several packages ask of the machine: its cores, its screen, and writes that cannot tear."""

import math
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_GROUPS, _OWN_GROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def usable_cores() -> int:
    """The cores that this process may run on, and that a container's CPU quota lets it use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *_quotas()])


def shows_progress() -> bool:
    """In a terminal or a notebook, unless QCD_PROGRESS is 0; anywhere if it is 1."""
    setting = os.environ.get("QCD_PROGRESS")
    if setting is not None:
        return setting != "0"
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def _quotas() -> Iterator[int]:
    """The CPU quota, in whole cores, of each Linux control group that holds this process."""
    # Inside a container the process's own group is mounted as the root.
    own = {line.rpartition(":")[2].lstrip("/") for line in _words(_OWN_GROUPS)} | {""}
    for group in {each for name in own for each in (Path(name), *Path(name).parents)}:
        older = [_GROUPS / "cpu" / group / f"cpu.cfs_{name}_us" for name in ("quota", "period")]
        for limit in (_words(_GROUPS / group / "cpu.max"), _words(older[0]) + _words(older[1])):
            if len(limit) == 2 and all(word.isdigit() and int(word) for word in limit):
                yield math.ceil(int(limit[0]) / int(limit[1]))


def _words(path: Path) -> list[str]:
    try:
        return path.read_text(encoding="utf-8").split()
    except (OSError, ValueError):
        return []


def unused(path: Path) -> Path:
    """Return `path`, or else the first of NAME-2, NAME-3 and so on that is not taken."""
    free, attempt = path, 1
    while os.path.lexists(free):
        attempt += 1
        free = path.with_name(f"{path.name}-{attempt}")
    return free


@contextmanager
def draft_of(target: Path) -> Iterator[Path]:
    """Yield a path at which to write a file or make a folder, and then move that to `target`.

    The move is one step, so an error or an interruption leaves `target` as it was.
    """
    with tempfile.TemporaryDirectory(
        prefix=".qcd-", suffix=".partial", dir=target.parent
    ) as scratch:
        draft = Path(scratch) / target.name
        yield draft
        draft.replace(target)


def replace_file(path: Path, content: bytes) -> None:
    """Write `path` in one step, so that an interruption leaves the old file or the new."""
    with draft_of(path) as draft:
        draft.write_bytes(content)
