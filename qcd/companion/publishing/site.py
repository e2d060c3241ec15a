"""The build, step by step: run the chapters, stage the sources, call Sphinx, replace the site."""

import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from qcd.companion.book import Book
from qcd.companion.display import harvest_checks
from qcd.companion.errors import PublishingError
from qcd.companion.evidence.verdicts import count_outcomes
from qcd.companion.publishing import staging
from qcd.companion.publishing.download import offer_download
from qcd.companion.publishing.imprint import write_imprint
from qcd.companion.publishing.in_page.runtime import offer_python
from qcd.companion.publishing.pdf.link import reserve_pdf
from qcd.companion.publishing.provenance import record_provenance, write_provenance
from qcd.companion.publishing.reader_notes import has_colab_cell_for
from qcd.companion.publishing.rendering import render
from qcd.companion.publishing.replacing import replacing
from qcd.companion.publishing.runner import ChapterRun, run_chapters, saved_run

# The caller hands in `pdf.printing.write_pdf`, so that only a build with a PDF needs its extra.
PdfWriter = Callable[[Book, Path, Sequence[str]], None]

# The Colab button opens a chapter as it is in the repository, which a build does not change.
STALE_COLAB_CELL = (
    "warning: the chapters' cell for Colab does not have the site's address: "
    "run `qcd refresh --no-run`, and commit the chapters"
)


def build_site(
    book: Book,
    out: Path,
    *,
    profile: str | None = "default",
    jobs: int | None = None,
    write_pdf: PdfWriter | None = None,
) -> Path:
    """Build `out/html` and return its front page. Without a profile, use the saved outputs."""
    book.check_output_folder(out)
    book.check_contents()
    site = book.site_url()  # so that a slip in CITATION.cff is refused before any chapter runs
    with replacing(out / "html") as scratch:
        runs = _results(book, [path.stem for path in book.chapters], profile, jobs)
        warnings = _make_html(book, scratch, runs, book.pages(), profile, write_pdf, preview=False)
        if warnings:
            raise PublishingError(
                f"Sphinx gave warnings, so the site was not replaced:\n{warnings}"
            )
    _report_checks(runs)
    if not all(has_colab_cell_for(run.notebook, site) for run in runs):
        print(STALE_COLAB_CELL, file=sys.stderr)
    return out / "html" / "index.html"


def build_preview(
    book: Book,
    out: Path,
    names: Sequence[str],
    *,
    profile: str | None,
    jobs: int | None = None,
    write_pdf: PdfWriter | None = None,
) -> list[Path]:
    """Build a few pages into `out/preview`. Other chapters lend their saved outputs."""
    book.check_output_folder(out)
    pages = list(dict.fromkeys(book.page(name) for name in names))
    chosen = [path.stem for path in book.chapters if f"notebooks/{path.stem}" in pages]
    with replacing(out / "preview") as scratch:
        runs = _results(book, chosen, profile, jobs)
        for path in book.chapters:
            if path.stem not in chosen:
                with suppress(ValueError):  # an unfinished chapter need not hold up another
                    runs.append(saved_run(book, path.stem))
        runs.sort(key=lambda run: run.name)
        if warnings := _make_html(book, scratch, runs, pages, profile, write_pdf, preview=True):
            print(warnings, file=sys.stderr)
    return [out / "preview" / f"{page}.html" for page in pages]


def _results(
    book: Book, chapters: Sequence[str], profile: str | None, jobs: int | None
) -> list[ChapterRun]:
    if profile is None:
        return [saved_run(book, name) for name in chapters]
    return run_chapters(chapters, profile=profile, book=book, jobs=jobs)


def _make_html(
    book: Book,
    scratch: Path,
    runs: Sequence[ChapterRun],
    pages: Sequence[str],
    profile: str | None,
    write_pdf: PdfWriter | None,
    *,
    preview: bool,
) -> str:
    print("Building the pages", file=sys.stderr)
    source = scratch / "source"
    staging.copy_sources(book, source)
    write_imprint(book, source)
    staging.write_chapters(book, source, runs)
    write_provenance(source, record_provenance(book, runs, profile), pages)
    staging.call_page_hooks(source, runs, pages)
    offer_python(source, [run.notebook for run in runs if f"notebooks/{run.name}" in pages])
    if "book/install" in pages:
        offer_download(book, source)
    if preview:
        staging.keep_only(source, pages)
    if write_pdf:
        reserve_pdf(source)
    warnings = render(source, scratch / "html", preview=preview)
    if write_pdf and (preview or not warnings):
        write_pdf(book, scratch / "html", pages)
    return warnings


def _report_checks(runs: Sequence[ChapterRun]) -> None:
    checks = [(run.name, check) for run in runs for check in harvest_checks(run.notebook)]
    if outcomes := count_outcomes(check for _, check in checks):
        print(f"Checks: {outcomes}", file=sys.stderr)
    for chapter, check in checks:
        if check.outcome == "failed":
            print(f"warning: a check of {check.claim} failed in {chapter}", file=sys.stderr)
