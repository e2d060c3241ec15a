"""The wheel that the site offers: the library and the book, without the assignments.

It is packed from the installed package, since a book that came in a wheel has no sources to build.
"""

import base64
import hashlib
import re
import zipfile
from importlib import metadata
from pathlib import Path

import qcd
from qcd.companion.book import INSTALLED_SOURCES, PACKAGE, Book, files_under

WHEEL = "Wheel-Version: 1.0\nGenerator: qcd\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
FIXED_DATE = (2020, 1, 1, 0, 0, 0)  # so that equal sources give an equal file
SETTINGS = ("_config.yml", "_toc.yml", "CITATION.cff", "requirements.lock")
# A notebook installs from this list, whose address does not change with the wheel's version.
REQUIREMENTS = "/downloads/requirements.txt"
OFFER = """\
<p class="qcd-download"><a href="../downloads/{name}" download>Download {name}</a>
({megabytes:.0f} MB)</p>

```console
$ pip install "{name}[book]"
$ pip install jupyterlab jupyterlab-myst
```
"""


def offer_download(book: Book, source: Path) -> None:
    """Write the wheel into the staged book, with the piece of the Install page that names it."""
    wheel = write_wheel(book, source / "_extra" / "downloads")
    if site := book.site_url():
        line = f"multichart-qcd[plot] @ {site}/downloads/{wheel.name}\n"
        (source / f"_extra{REQUIREMENTS}").write_text(line, encoding="utf-8")
    offer = OFFER.format(name=wheel.name, megabytes=wheel.stat().st_size / 1e6)
    (source / "book" / "_generated" / "download.md").write_text(offer, encoding="utf-8")


def wheel_name() -> str:
    return f"multichart_qcd-{qcd.__version__}-py3-none-any.whl"


def write_wheel(book: Book, folder: Path) -> Path:
    distribution = metadata.distribution("multichart-qcd")
    info = f"multichart_qcd-{qcd.__version__}.dist-info"
    files = {name: path.read_bytes() for name, path in _sources(book).items()}
    for name in ("METADATA", "entry_points.txt", "licenses/LICENSE"):
        files[f"{info}/{name}"] = (distribution.read_text(name) or "").encode()
    # An editable install keeps the version that it had when it was installed.
    version = f"Version: {qcd.__version__}".encode()
    files[f"{info}/METADATA"] = re.sub(
        rb"(?m)^Version: .*", version, files[f"{info}/METADATA"], count=1
    )
    files[f"{info}/WHEEL"] = WHEEL.encode()
    record = [f"{name},sha256={_digest(content)},{len(content)}" for name, content in files.items()]
    files[f"{info}/RECORD"] = "\n".join([*record, f"{info}/RECORD,,\n"]).encode()

    folder.mkdir(parents=True, exist_ok=True)
    wheel = folder / wheel_name()
    with zipfile.ZipFile(wheel, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name, FIXED_DATE)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return wheel


def _sources(book: Book) -> dict[str, Path]:
    library = [path for path in files_under(PACKAGE) if not path.is_relative_to(INSTALLED_SOURCES)]
    settings = [book.root / name for name in SETTINGS]
    text = [*filter(Path.exists, settings), *files_under(book.root / "book"), *book.chapters]
    return {f"qcd/{path.relative_to(PACKAGE).as_posix()}": path for path in library} | {
        f"qcd/_book/{path.relative_to(book.root).as_posix()}": path for path in text
    }


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
