"""Fetching Pyodide and NumPy, through the user's package registries if possible, into a cache."""

import hashlib
import http.client
import os
import shutil
import subprocess
import sys
import tempfile
import urllib.request
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_cache_path

from qcd.system import replace_file

PYODIDE_VERSION = "314.0.8"
NUMPY_VERSION = "2.6.0rc1"  # the only release on PyPI with a wheel for this Pyodide
LOCKED_NUMPY_VERSION = "2.4.6"  # in Pyodide's own lock, and served only beside Pyodide's releases
PYODIDE_PACKAGES = f"https://cdn.jsdelivr.net/pyodide/v{PYODIDE_VERSION}/full"
PYTHON_VERSION, PLATFORM = "3.14", "pyemscripten_2026_0_wasm32"
# With no network the clients would retry for minutes, and the build can do without them.
SECONDS_OF_SILENCE = 20


class FetchError(RuntimeError):
    """An archive could not be downloaded, or is not the pinned one."""


@dataclass(frozen=True)
class Archive:
    """A pinned file. `download` saves it, under its `name`, in the folder that it is given."""

    name: str
    sha256: str
    download: Callable[[Path], None]
    version: str = ""
    origin: str = ""

    def matches(self, content: bytes) -> bool:
        return hashlib.sha256(content).hexdigest() == self.sha256


def cache_folder() -> Path:
    return Path(os.environ.get("QCD_CACHE") or user_cache_path("multichart-qcd", appauthor=False))


def fetch(archive: Archive) -> bytes:
    """Return the archive's bytes: from the cache if they are intact there, or else downloaded."""
    if content := _from_cache(archive):
        return content
    print(f"Fetching {archive.name}", file=sys.stderr)
    try:
        with tempfile.TemporaryDirectory() as folder:
            archive.download(Path(folder))
            content = Path(folder, archive.name).read_bytes()
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise FetchError(f"{archive.name} could not be fetched: {error}") from None
    if not archive.matches(content):
        raise FetchError(f"the downloaded {archive.name} does not have the pinned SHA-256")
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
        replace_file(cache_folder() / archive.name, content)
    except OSError as error:
        print(f"warning: {archive.name} was not cached: {error}", file=sys.stderr)
    return content


def fetch_numpy() -> tuple[Archive, bytes]:
    """Return a NumPy and its bytes: PyPI's, or else the one that Pyodide's lock names.

    PyPI's comes first because it follows the user's registry settings, and the book's numbers
    were compared with it. But it is a release candidate, which PyPI may drop.
    """
    failures = []
    for archive in sorted([NUMPY, LOCKED_NUMPY], key=lambda each: not _from_cache(each)):
        try:
            return archive, fetch(archive)
        except FetchError as error:
            failures.append(str(error))
    raise FetchError("; and ".join(failures))


def _from_cache(archive: Archive) -> bytes | None:
    cached = cache_folder() / archive.name
    if os.path.isfile(cached) and archive.matches(content := cached.read_bytes()):
        return content
    return None


def _download_pyodide(folder: Path) -> None:
    """Ask npm, which knows the user's registry. If npm is absent or fails, ask the registry."""
    if npm := shutil.which("npm"):
        patience = ["--fetch-retries=0", f"--fetch-timeout={1000 * SECONDS_OF_SILENCE}"]
        package = ["pack", f"pyodide@{PYODIDE_VERSION}", "--ignore-scripts", "--loglevel=error"]
        try:
            _call([npm, *package, *patience], folder)
            if not (folder / PYODIDE.name).is_file():
                raise OSError("it saved no file")
            return
        except OSError as error:
            print(f"warning: npm failed, so the file is fetched directly: {error}", file=sys.stderr)
    settings = {name.lower(): value for name, value in os.environ.items()}
    registry = settings.get("npm_config_registry") or "https://registry.npmjs.org"
    _save(f"{registry.rstrip('/')}/pyodide/-", PYODIDE.name, folder)


def _download_locked_numpy(folder: Path) -> None:
    _save(PYODIDE_PACKAGES, LOCKED_NUMPY.name, folder)


def _save(address: str, name: str, folder: Path) -> None:
    with urllib.request.urlopen(f"{address}/{name}", timeout=SECONDS_OF_SILENCE) as response:
        (folder / name).write_bytes(response.read())


def _download_numpy(folder: Path) -> None:
    pip = [sys.executable, "-m", "pip", "download", "--quiet", "--disable-pip-version-check"]
    wheel = ["--only-binary=:all:", f"--platform={PLATFORM}", f"--python-version={PYTHON_VERSION}"]
    patience = ["--no-input", "--retries=1", f"--timeout={SECONDS_OF_SILENCE}"]
    _call([*pip, *wheel, *patience, "--no-deps", f"numpy=={NUMPY_VERSION}"], folder)


def _call(command: list[str], folder: Path) -> None:
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    if result.returncode:
        # Both clients give the cause first, and advice after it.
        lines = result.stderr.strip().splitlines()
        raise OSError(" ".join(lines[:3]) or f"{command[0]} exited with {result.returncode}")


PYODIDE = Archive(
    f"pyodide-{PYODIDE_VERSION}.tgz",
    "9a52704e0ae5b07aaacb8e4fed9f1658e8024694a078695ea45ac79dee4cefcb",
    _download_pyodide,
    PYODIDE_VERSION,
    "npm",
)
NUMPY = Archive(
    f"numpy-{NUMPY_VERSION}-cp314-cp314-{PLATFORM}.whl",
    "e716de8a724cf127b8a0accf200d13cc1f985021dfa99894085ea60c16755da8",
    _download_numpy,
    NUMPY_VERSION,
    "PyPI",
)
LOCKED_NUMPY = Archive(
    f"numpy-{LOCKED_NUMPY_VERSION}-cp314-cp314-{PLATFORM}.whl",
    "a292c1f5d7d8a2208cd5e94fc467604c131cabcd2fc14fed6eefde121e7fabdf",
    _download_locked_numpy,
    LOCKED_NUMPY_VERSION,
    "Pyodide's distribution",
)
