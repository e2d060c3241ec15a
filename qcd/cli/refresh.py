"""`qcd refresh`: bring the outputs saved in the chapters up to date."""

import argparse
import sys

from qcd.cli import options
from qcd.cli.extras import require


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "refresh",
        help="rerun chapters in place, at their own defaults",
        description="Rerun chapters at their own defaults, and save the outputs in notebooks/.",
    )
    parser.add_argument("chapters", nargs="*", metavar="CHAPTER", help="default: all")
    parser.add_argument(
        "--no-run",
        action="store_true",
        help="run nothing, and only write the site's address into each chapter's cell for Colab",
    )
    options.add_jobs(parser)
    options.add_book(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    require("book")
    from qcd.companion.book import Book
    from qcd.companion.display import harvest_figures
    from qcd.companion.notebooks import cells_with_stderr, read_notebook, save_notebook
    from qcd.companion.publishing.reader_notes import with_current_colab_cell
    from qcd.companion.publishing.runner import ChapterRun, run_chapters

    book = Book.find(args.book)
    if book.is_installed:
        raise ValueError("refresh edits the book's sources: run it in a checkout, or give --book")
    site = book.site_url()
    if args.no_run:
        for path in [book.chapter(name) for name in args.chapters] or book.chapters:
            is_new = save_notebook(with_current_colab_cell(read_notebook(path), site), path)
            print(f"{path.stem}: {'updated' if is_new else 'unchanged'}")
        return 0
    changed: list[str] = []

    def save(chapter: ChapterRun) -> None:
        notebook = with_current_colab_cell(chapter.notebook, site)
        if save_notebook(notebook, book.chapter(chapter.name)):
            changed.append(chapter.name)
        for figure in harvest_figures(chapter.notebook):
            picture = book.root / "book" / "_static" / f"{figure.name}.png"
            if picture.exists():  # the README shows it
                picture.write_bytes(figure.png)

    runs = run_chapters(args.chapters or None, book=book, jobs=args.jobs, on_done=save)
    for chapter in runs:
        print(f"{chapter.name}: {'updated' if chapter.name in changed else 'unchanged'}")
        for number in cells_with_stderr(chapter.notebook):
            print(f"warning: cell {number} of {chapter.name} wrote to stderr", file=sys.stderr)
    return 0
