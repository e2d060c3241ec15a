"""`qcd monitor`: watch the columns of a file, or of standard input, for every change."""

import argparse
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qcd.cli import tables

if TYPE_CHECKING:
    from qcd.files import Table
    from qcd.monitoring import Alarm, Monitoring

_CHOICES = ("train", "period", "alpha", "false_alarm_every", "direction", "missing", "seed")


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "monitor",
        help="watch the columns of a CSV file or stream for changes",
        usage="%(prog)s FILE|- [--column NAME ...] [--index NAME] [--period N] [options]",
        description="Learn what is normal for each column, raise an alarm when its level or "
        "spread changes, and carry on. An alarm is not an error, without --fail-on-alarm.",
        epilog="Example: qcd monitor sales.csv --index day --period 7",
    )
    parser.set_defaults(run=run)
    parser.add_argument(
        "file", metavar="FILE", help="a table in text, or - to read standard input as it arrives"
    )
    add = tables.add_table_flags(
        parser,
        columns=" (default: every numeric column)",
        train="take the first N rows for normal (default: 20, or two periods)",
    )
    add("--period", type=int, metavar="N", help="the seasons repeat every N rows")
    add("--group", metavar="NAME", help="in a long table, the column that tells the series apart")
    add(
        "--missing",
        nargs="+",
        action="extend",
        metavar="CODE",
        help="the numbers or texts that stand for a missing value, or none (default: guess, such "
        "as -9999)",
    )
    add = parser.add_argument_group("what deserves an alarm").add_argument
    add("--alpha", type=float, help="chance of a false alarm in 1,000 rows (default: 0.01)")
    add(
        "--false-alarm-every",
        type=float,
        metavar="ROWS",
        help="the same budget, as one false alarm in so many rows (default: 100000)",
    )
    add(
        "--min-change",
        action="append",
        metavar="[NAME=]SIZE",
        help="the smallest change of level to report, in the data's units or as 5%%; repeat it for "
        "each named column (default: any that is found)",
    )
    add("--direction", choices=["up", "down"], help="report only rises, or only falls")
    add(
        "--since", metavar="LABEL", help="learn from all rows, but report alarms from this label on"
    )
    add("--fail-on-alarm", action="store_true", help="exit with 1 if an alarm is reported")
    add("--seed", type=int, default=0, metavar="N", help="fixes the draws that break ties")
    tables.add_output_and_format_flags(
        parser, "print one JSON object; from standard input, a line for each alarm"
    )


def run(args: argparse.Namespace) -> int:
    from qcd.files import read_table
    from qcd.monitoring import monitor
    from qcd.monitoring.settings import split_codes
    from qcd.reporting.text import remarks

    if args.plot:
        tables.check_plot(args.plot, Path(args.file), args.force)
    choices, reading = {key: vars(args)[key] for key in _CHOICES}, tables.reading(args)
    choices["min_change"] = _sizes(args.min_change)
    reading |= {"keep_missing": True, "group": args.group, "missing": split_codes(args.missing)[1]}
    if args.file == "-":
        result, interrupt = _follow(args, reading, choices)
    else:
        table = read_table(args.file, reverse=args.reverse, encoding=args.encoding, **reading)
        result, interrupt = monitor(table, since=args.since, **choices), None
    if args.plot:
        from qcd.monitoring.plot import plot_monitoring

        tables.save_plot(lambda: plot_monitoring(result), args.plot, args.force)
    if args.file == "-":
        print(result.summary(), file=sys.stderr if args.json else sys.stdout, flush=True)
    elif args.json:
        tables.show(json.dumps(result.as_record(), indent=2, allow_nan=False))
    else:
        tables.show(result.as_text())
    for remark in remarks(result):
        print(remark, file=sys.stderr)
    if interrupt:
        raise interrupt
    if args.fail_on_alarm and result.is_undecided:
        raise ValueError("no verdict, as a change may be hidden; the warning says why")
    return int(args.fail_on_alarm and bool(result.reported))


def _sizes(given: list[str] | None) -> str | dict[str, str] | None:
    if not given:
        return None
    sizes = {name: size for name, _, size in (each.rpartition("=") for each in given)}
    if "" in sizes and len(given) > 1:
        raise ValueError("give --min-change one SIZE for all columns, or NAME=SIZE for each")
    return sizes.get("", sizes)


def _follow(
    args: argparse.Namespace, reading: dict[str, Any], choices: dict[str, Any]
) -> tuple["Monitoring", KeyboardInterrupt | None]:
    """Print each alarm at once. Ctrl-C ends the input, so that the summary is not lost."""
    from qcd.files.reader import Reader
    from qcd.files.stream import read_stream
    from qcd.monitoring import Monitoring, Watch, monitor
    from qcd.monitoring.frames import feed

    if args.reverse:
        raise ValueError("--reverse needs the last row first, so it cannot read standard input")
    # Refuse a bad flag before waiting for data. The names of columns are not known yet.
    Watch(["x"], **{key: value for key, value in choices.items() if key != "min_change"})
    reader = Reader("standard input", **reading)
    source: Any = sys.stdin.buffer
    watch, interrupt, taken = None, None, 0
    shown = set()
    try:
        for rows in read_stream(source, reader, args.encoding):
            is_first, taken = not taken, taken + len(rows.rows)
            # Only the last row makes known all the groups, or the order of jumbled rows.
            if is_first and taken and not (args.group or reader.is_jumbled()):
                watch = Watch(rows.names, **choices)
            # The first rows show a bad --since, even if they raise no alarm.
            if watch and ((alarms := feed(watch, rows)) or is_first):
                table = reader.table()
                first = _first_new(table, args.since)
                for alarm in (alarm for alarm in alarms if alarm.position >= first):
                    _show(table, alarm, args.json)
                    shown.add(_identity(table, alarm))
    except KeyboardInterrupt as stop:
        if not taken:
            raise
        interrupt = stop
    try:
        table = reader.finish()
        if watch and not interrupt and (table.rows[1:] > table.rows[:-1]).all():
            result = Monitoring(table, watch, args.since)
        else:  # the rows were held back or sorted, or Ctrl-C may have come halfway through some
            result = monitor(table, since=args.since, **choices)
    except ValueError as error:
        raise KeyboardInterrupt(f"interrupted; {error}") if interrupt else error from None
    for alarm in result.reported:
        if _identity(table, alarm) not in shown:
            _show(table, alarm, args.json)
    if shown - {_identity(table, alarm) for alarm in result.reported}:
        table.notes.append("Some alarms came before the rows were sorted, and are not counted.")
    return result, interrupt


def _identity(table: "Table", alarm: "Alarm") -> tuple[int, str, str]:
    """What stays the same when a late row is sorted in before the alarm."""
    return int(table.rows[alarm.change]), alarm.columns[0].name, alarm.columns[0].kind


def _first_new(table: "Table", since: str | None) -> int:
    from qcd.files.labels import UnknownLabelError, first_from

    try:
        return 0 if since is None else first_from(table.labels, since)
    except UnknownLabelError:
        return len(table.rows)


def _show(table: "Table", alarm: "Alarm", as_json: bool) -> None:
    from qcd.monitoring.wording import alarm_record, alarm_text

    if as_json:
        tables.show(json.dumps(alarm_record(table, alarm), allow_nan=False))
    else:
        tables.show(alarm_text(table, alarm) + "\n")
