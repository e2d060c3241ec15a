"""Options that several subcommands share."""

import argparse
from pathlib import Path

from qcd.publishing.parameters import PROFILES


def _positive_integer(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number, at least 1, not {text!r}")
    return int(text)


def add_book(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--book",
        type=Path,
        metavar="DIR",
        help="the folder that holds _toc.yml and notebooks/ (default: the book that came with qcd)",
    )


def add_profile(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--profile",
        choices=list(PROFILES),
        default="default",
        help="quick simulates a twentieth of the default runs, precise ten times as many",
    )


def add_jobs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--jobs",
        type=_positive_integer,
        metavar="N",
        help="chapters to run at once (default: one per core, at most 8)",
    )
