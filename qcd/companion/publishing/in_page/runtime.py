"""Packing Pyodide and NumPy into the site, in a form that a page opened from disk can load.

Such a page may not fetch a file, but it may load a script. So the runtime is one gzipped stream,
cut into pieces, and each piece is a script that hands its bytes to `book/_static/python.js`.
"""

import base64
import gzip
import hashlib
import io
import json
import sys
import tarfile
import zipfile
from collections.abc import Iterable
from pathlib import Path

from nbformat import NotebookNode

from qcd.companion.publishing.in_page import archives
from qcd.companion.publishing.in_page.cells import runnable_cells

HERE = Path(__file__).parent
FOLDER = Path("_extra", "python")  # in the staged book; on the site it is python/
PYODIDE_FILES = (
    "pyodide.mjs",
    "pyodide.asm.mjs",
    "pyodide.asm.wasm",
    "pyodide-lock.json",
    "python_stdlib.zip",
)
OUR_FILES = ("worker.js", "execution.py", "reading.py")
PIECE_BYTES = 1_000_000  # about a dozen pieces, so that the progress bar moves on a slow line
NOTICE = """\
The scripts in this folder hold two unchanged packages, which run the book's code in the browser.

Pyodide {pyodide_version}, from npm: {pyodide.name}
  SHA-256  {pyodide.sha256}
  Licence  Mozilla Public License 2.0, in licences/pyodide.txt
  Source   https://github.com/pyodide/pyodide
  It contains Python {python_version}, under the licence in licences/python.txt, and the runtime
  of Emscripten, under the MIT licence: https://github.com/emscripten-core/emscripten

NumPy {numpy_version}, from PyPI: {numpy.name}
  SHA-256  {numpy.sha256}
  Licence  BSD 3-Clause, in licences/numpy.txt with the licences of the code that NumPy includes
  Source   https://github.com/numpy/numpy
"""


def offer_python(source: Path, notebooks: Iterable[NotebookNode]) -> None:
    """Put the runtime into the staged book if a chapter needs it. Warn if it cannot be fetched."""
    if not any(map(runnable_cells, notebooks)):
        return
    try:
        pyodide, numpy = archives.fetch(archives.PYODIDE), archives.fetch(archives.NUMPY)
    except archives.FetchError as error:
        print(
            f"warning: the pages will have no Run buttons, because {error}\n"
            "To get them, build again with access to npm's registry and to PyPI.",
            file=sys.stderr,
        )
        return
    _write_pieces(source / FOLDER, _files(pyodide, numpy))
    _write_licences(source / FOLDER, numpy)


def _files(pyodide: bytes, numpy: bytes) -> dict[str, bytes]:
    files = {}
    with tarfile.open(fileobj=io.BytesIO(pyodide)) as package:
        for member in package:
            name = member.name.removeprefix("package/")
            if name in PYODIDE_FILES and (file := package.extractfile(member)):
                files[name] = file.read()
    ours = {name: (HERE / name).read_bytes() for name in OUR_FILES}
    return files | ours | {"numpy.whl": numpy}


def _write_pieces(folder: Path, files: dict[str, bytes]) -> None:
    """Write the pieces, and `index.json`, which lists them and the size of each file in them."""
    stream = gzip.compress(b"".join(files.values()), compresslevel=6, mtime=0)
    # In the names, so that a browser's cache cannot mix the pieces of two builds.
    edition = hashlib.sha256(stream).hexdigest()[:8]
    folder.mkdir(parents=True)
    pieces = []
    for number, start in enumerate(range(0, len(stream), PIECE_BYTES)):
        pieces.append(f"{edition}-{number}.js")
        text = base64.b64encode(stream[start : start + PIECE_BYTES]).decode()
        (folder / pieces[-1]).write_text(
            f'document.currentScript.piece = "{text}";\n', encoding="utf-8"
        )
    index = {
        "pieces": pieces,
        "sizes": [[name, len(content)] for name, content in files.items()],
        "megabytes": round(sum(path.stat().st_size for path in folder.iterdir()) / 1e6),
    }
    (folder / "index.json").write_text(json.dumps(index), encoding="utf-8")


def _write_licences(folder: Path, numpy: bytes) -> None:
    texts = {path.name: path.read_bytes() for path in (HERE / "licences").glob("*.txt")}
    with zipfile.ZipFile(io.BytesIO(numpy)) as wheel:
        names = [n for n in wheel.namelist() if ".dist-info/licenses/" in n and n[-1] != "/"]
        texts["numpy.txt"] = b"\n".join(f"== {n}\n\n".encode() + wheel.read(n) for n in names)
    (folder / "licences").mkdir()
    for name, text in texts.items():
        (folder / "licences" / name).write_bytes(text)
    notice = NOTICE.format(
        pyodide=archives.PYODIDE,
        numpy=archives.NUMPY,
        pyodide_version=archives.PYODIDE_VERSION,
        numpy_version=archives.NUMPY_VERSION,
        python_version=archives.PYTHON_VERSION,
    )
    (folder / "NOTICE.txt").write_text(notice, encoding="utf-8")
