"""`qcd detect`: monitor the columns of a CSV file."""

import argparse
import io
import json
import os
import re
import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qcd.publishing.extras import require

if TYPE_CHECKING:
    from qcd.files import Analysis

_PICTURES = (".png", ".pdf", ".svg", ".jpg", ".jpeg")


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "detect",
        help="monitor the columns of a CSV file",
        usage="%(prog)s FILE [--column NAME ...] [--index NAME] [--train N] [options]",
        description="Fit the pre-change law on the first rows of a table, monitor the rest, and "
        "report the first alarm. No alarm is a result, not an error.",
        epilog="Example: qcd detect nile.csv --column volume --index year --train 20",
    )
    parser.set_defaults(run=run)
    # Before Python 3.13, argparse takes a value such as -1e3 for a flag.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    parser.add_argument(
        "file",
        metavar="FILE",
        help="a table in text: at most 1 GB, 20 million rows, 60 million cells",
    )
    _add_data_flags(parser.add_argument_group("what to monitor").add_argument)
    _add_model_flags(parser.add_argument_group("the model").add_argument)
    _add_output_flags(parser.add_argument_group("the output").add_argument)
    _add_format_flags(parser.add_argument_group("when the file is ambiguous").add_argument)


def _add_data_flags(add: Any) -> None:
    add(
        "--column",
        "--columns",
        nargs="+",
        action="extend",
        metavar="NAME",
        help="by name, or number from 1; several are taken to change together "
        "(default: the only numeric column, or with --index all the others)",
    )
    add("--index", metavar="NAME", help="the column of labels (default: data rows from 0)")
    add("--train", type=int, metavar="N", help="fit on the first N rows (default: a fifth)")
    add(
        "--transform",
        choices=["difference", "growth"],
        help="monitor differences, or 100 times the differences of logarithms",
    )
    add("--reverse", action="store_true", help="the newest row comes first")
    add("--skip-missing", action="store_true", help="leave out rows with a missing value")


def _add_model_flags(add: Any) -> None:
    add(
        "--family",
        default="gaussian-mean",
        help="gaussian-mean (the default), gaussian-scale, poisson, exponential or bernoulli",
    )
    add(
        "--range",
        nargs=2,
        type=float,
        action="append",
        metavar=("LOW", "HIGH"),
        help="where the mean, sd, rate or probability may lie after the change; repeat it for a "
        "second range of one column, or once for each of several (default: both sides)",
    )
    add("--rho", type=float, help="chance of a change per row (default: 1/rows, at most 0.01)")
    add("--alpha", type=float, default=0.01, help="false alarm probability (default: 0.01)")
    add("--epsilon", type=float, default=0.2, help="loss allowed to the grid (default: 0.2)")


def _add_output_flags(add: Any) -> None:
    add("--json", action="store_true", help="print one JSON object; its key `alarm` is the answer")
    add("--plot", type=Path, metavar="FILE", help="draw the run as .png, .pdf, .svg or .jpg")
    add("--force", action="store_true", help="let --plot replace a file that exists")


def _add_format_flags(add: Any) -> None:
    add("--separator", metavar="CHAR", help="one character, or tab or space")
    add("--decimal", metavar="MARK", help="the decimal mark, . or ,")
    add("--encoding", metavar="NAME", help="such as cp1251")
    add("--header", type=int, metavar="ROW", help="the header's row, from 1; 0 if there is none")
    add(
        "--skip-row",
        type=int,
        nargs="+",
        action="extend",
        default=[],
        metavar="ROW",
        help="leave out these rows of the file, such as one of units",
    )


def run(args: argparse.Namespace) -> int:
    from qcd.files import analyse, read_table, report

    if args.plot:
        _check_plot(args.plot, Path(args.file), args.force)
    table = read_table(
        args.file,
        args.column,
        args.index,
        skip_missing=args.skip_missing,
        skip_rows=args.skip_row,
        reverse=args.reverse,
        header=args.header,
        separator=args.separator,
        decimal=args.decimal,
        encoding=args.encoding,
    )
    analysis = analyse(
        table,
        train=args.train,
        family=args.family,
        ranges=args.range,
        rho=args.rho,
        alpha=args.alpha,
        epsilon=args.epsilon,
        transform=args.transform,
    )
    if args.plot:
        _save_plot(analysis, args.plot, args.force)
    if args.json:
        print(json.dumps(report.as_record(analysis), indent=2, allow_nan=False), flush=True)
    else:
        # A console in a legacy code page may be unable to show a column's name.
        encoding = sys.stdout.encoding or "utf-8"
        print(report.as_text(analysis).encode(encoding, "replace").decode(encoding), flush=True)
    for remark in report.remarks(analysis):
        print(remark, file=sys.stderr)
    return 0


def _check_plot(path: Path, source: Path, force: bool) -> None:
    """Refuse before a long file is read, not after."""
    if path.suffix.lower() not in _PICTURES:
        raise ValueError(f"--plot {path}: the name must end in one of {', '.join(_PICTURES)}")
    if not path.parent.is_dir():
        raise ValueError(f"--plot {path}: there is no folder {path.parent}")
    if path.is_dir() or (path.exists() and source.exists() and path.samefile(source)):
        raise ValueError(f"--plot {path} is a folder or the input; choose another name")
    _refuse_to_replace(path, force)
    require("plot")


def _refuse_to_replace(path: Path, force: bool) -> None:
    if os.path.lexists(path) and not force:
        raise ValueError(f"--plot {path} exists; choose another name, or give --force")


def _save_plot(analysis: "Analysis", path: Path, force: bool) -> None:
    from qcd.plots.monitoring import plot_analysis

    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        plot_analysis(analysis).savefig(picture, format=path.suffix[1:].lower(), dpi=150)
    _refuse_to_replace(path, force)
    draft = path.with_name(f".qcd-plot-{os.getpid()}")
    try:
        draft.write_bytes(picture.getvalue())
        draft.replace(path)
    except OSError as error:
        raise ValueError(f"--plot {path} cannot be written: {error.strerror}") from None
    finally:
        if draft.exists():
            draft.unlink()
