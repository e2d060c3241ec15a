"""`qcd release`, `qcd grade` and `qcd totals`: set the assignments, mark them, add up."""

import argparse
import sys
from contextlib import closing
from pathlib import Path

from qcd.cli.extras import require
from qcd.companion.errors import PublishingError
from qcd.system import unused

_WARNING = "Grading runs the students' code with your rights: use a container or a spare account."


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    release = subparsers.add_parser(
        "release",
        help="write the assignments for a class",
        description="Write the students' notebooks into DIR/release and yours, with the solutions, "
        "into DIR/source. Data files that you put beside yours are handed out too. Each model "
        "solution must pass its tests first. No file that exists is changed.",
    )
    add = release.add_argument
    add("assignments", nargs="*", metavar="ASSIGNMENT", help="by number or name (default: all)")
    add("--seed", type=int, metavar="N", help="the class's own numbers; the course remembers it")
    add("--course", "--out", type=Path, default="course", metavar="DIR", help="default: course")
    release.set_defaults(run=run_release)

    grade = subparsers.add_parser(
        "grade",
        help="grade a folder or a zip file of submissions",
        description=f"Grade one assignment into a CSV file, with feedback. {_WARNING}",
    )
    add = grade.add_argument
    add("assignment", metavar="ASSIGNMENT", help="by number or name")
    add(
        "folder",
        type=Path,
        metavar="SUBMISSIONS",
        help="the zip file from Canvas or Moodle, or a folder with a file or folder per student",
    )
    add("--layout", choices=("canvas", "moodle", "plain"), help="default: told from the names")
    add("--course", type=Path, metavar="DIR", help="what `qcd release` wrote (default: course)")
    add("--out", type=Path, metavar="DIR", help="a new folder (default: grades/ in the course)")
    add(
        "--marks",
        type=Path,
        metavar="GRADES",
        help="the earlier table, or its folder, from which to carry your marks over (default: "
        "those in the course's grades/ and beside --out)",
    )
    add(
        "--separator",
        choices=(",", ";"),
        metavar="SIGN",
        help='of the columns of grades.csv: give ";" if your spreadsheet opens it in one column '
        '(default: as in the earlier table, or else ",")',
    )
    add("--timeout", type=float, default=60, metavar="S", help="a cell's CPU seconds (default: 60)")
    add("--jobs", type=int, metavar="N", help="students at once (default: one a core, at most 4)")
    grade.set_defaults(run=run_grade)

    totals = subparsers.add_parser(
        "totals",
        help="add your marks to the grades, for Canvas or Moodle",
        description="Once your marks are in the column `written` of grades.csv, write each "
        "student's total and final feedback, and the files in which Canvas or Moodle takes them.",
    )
    add = totals.add_argument
    add("grades", type=Path, metavar="GRADES", help="grades.csv with your marks, or its folder")
    add(
        "--worksheet", type=Path, metavar="FILE", help="Moodle's grading worksheet, to be filled in"
    )
    add(
        "--column",
        metavar="NAME",
        help="the assignment's title in Canvas (default: the title that you gave last, or else "
        "the name of the folder of grades), or the heading of the grade in Moodle's worksheet "
        "(default: Grade)",
    )
    add("--out", type=Path, metavar="DIR", help="a new folder (default: totals/ beside grades.csv)")
    totals.set_defaults(run=run_totals)


def run_release(args: argparse.Namespace) -> int:
    from qcd.companion.classroom.shipped import NOT_SHIPPED, shipped_paths

    if not shipped_paths() and not any(args.course.glob("source/*/*.ipynb")):
        raise ValueError(NOT_SHIPPED)
    require("classroom")
    from qcd.companion.classroom.assignment import Assignment
    from qcd.companion.classroom.course import Course
    from qcd.companion.classroom.release import release
    from qcd.companion.publishing.assignments import colab_cell

    def on_trial(assignment: Assignment) -> None:
        print(_printable(f"Trying the model solution of {assignment.name}."), flush=True)

    course = Course(args.course)
    for assignment in release(course, args.assignments, args.seed, colab_cell(), on_trial):
        handout = course.handout(assignment.name)
        print(f"Hand out {handout} (seed {assignment.seed})")
        for name in assignment.files:
            print(_printable(f"    with {handout.parent / name}"))
        for path in course.withheld_files(assignment.name):
            print(_printable(f"    but not {path}, which may hold solutions"))
    print(f"Keep {course.root / 'source'} to yourself: it has the solutions, and grading needs it.")
    return 0


def run_grade(args: argparse.Namespace) -> int:
    require("classroom")
    if not 0 < args.timeout < float("inf"):
        raise ValueError(f"--timeout is {args.timeout:g}, but must be a positive number of seconds")
    if args.jobs is not None and args.jobs < 1:
        raise ValueError(f"--jobs is {args.jobs}, but must be at least 1")
    from qcd.companion.classroom import archives, exports, folders, grading, regrading, reports
    from qcd.companion.classroom.assignment import grade_id, points
    from qcd.companion.classroom.course import Course
    from qcd.companion.classroom.proofreading import points_slips
    from qcd.companion.classroom.records import Record
    from qcd.companion.classroom.sheets import read_sheet

    course = Course.find(args.course, args.folder)
    assignment = course.assignment(args.assignment)
    out = args.out or course.unused_grades_folder(assignment.name)
    record = Record(assignment.name, assignment.seed)
    record.tests = {str(grade_id(test)): points(test) for test in assignment.tests}
    notes = [f"In {course.source(assignment.name)}: {slip}" for slip in points_slips(assignment)]
    if args.marks:
        earlier = [regrading.Earlier.read(_table_in(args.marks), record)]
    else:
        earlier = regrading.find_earlier([course.root / "grades", out.parent], record, notes)
    record.separator = args.separator or (earlier[0].record.separator if earlier else ",")
    with archives.listed(args.folder) as listing:
        for name in listing.refused[:10]:
            print(_printable(f"Left out, as its path leads outside the zip file: {name[:200]}"))
        students = exports.find_students(listing, args.layout, in_zip=args.folder.is_file())
        if not students:
            raise ValueError(f"{args.folder} holds no submissions")
        if out.resolve().is_relative_to(args.folder.resolve()):
            raise ValueError(f"{out} is among the submissions: keep them in a folder of their own")
        export = max(student.export for student in students).title()
        with folders.new_folder(out) as draft:
            print(f"Grading {assignment.name} of {course.root} (seed {assignment.seed}).")
            print(f"Found {len(students)} student(s){export and f' in an export from {export}'}.")
            print(f"{_WARNING}\nTrying the model solution first.", flush=True)
            try:
                model_output = grading.try_model_solution(assignment)
            except PublishingError as error:
                raise PublishingError(f"nothing was graded: {error}") from None
            graded = []
            with closing(
                grading.grade_class(assignment, students, args.timeout, args.jobs)
            ) as each:
                for result in each:
                    graded.append(reports.Report.of(assignment, result, earlier))
                    _say(*reports.progress(assignment, graded[-1]))
            reports.write_reports(assignment, graded, model_output, draft, record.separator)
            record.students = {report.key: report.entry for report in graded}
            record.title = regrading.earlier_title(earlier)
            record.write(draft)
    regrading.point_to(out, record, earlier)
    _say(f"Wrote {out / 'grades.csv'}, with feedback/ and to_mark.txt beside it.")
    notes += regrading.left_behind(earlier, read_sheet(out / "grades.csv", ["student"], []))
    _say(*notes, *reports.summary(graded))
    print("Type your marks into its column `written`, and then give it to `qcd totals`.")
    if failed := [report.entry.label for report in graded if not report.result.graded]:
        raise PublishingError(_printable(f"all are graded but {', '.join(failed)}: see above"))
    return 0


def run_totals(args: argparse.Namespace) -> int:
    from qcd.companion.classroom import folders, gradebooks, handback
    from qcd.companion.classroom.regrading import graded_again
    from qcd.companion.classroom.totals import read_totals, write_totals

    path = _table_in(args.grades)
    if newer := graded_again(path.parent):
        warning = f"warning: students of this folder were graded again, into {newer}. "
        print(_printable(f"{warning}Give that folder for their newer marks."), file=sys.stderr)
    notes: list[str] = []
    totals, record = read_totals(path, notes)
    exports, imports = {total.export for total in totals}, {}
    if "canvas" in exports:
        title = args.column or gradebooks.canvas_title(path.parent, record)
        imports["canvas.csv"] = gradebooks.canvas_rows(totals, title, notes)
    if args.worksheet and "moodle" not in exports:
        raise ValueError(f"--worksheet is for Moodle, but {path} has no student from there")
    if args.worksheet:
        column = args.column or "Grade"
        imports["moodle.csv"], totals = gradebooks.moodle_rows(
            totals, args.worksheet, column, notes
        )
    elif "moodle" in exports:
        notes.append(
            "For the files that Moodle imports, and to learn which submissions are only drafts, "
            "give its grading worksheet: --worksheet FILE."
        )
    out = args.out or unused(path.parent / "totals")
    with folders.new_folder(out) as draft:
        write_totals(totals, draft / "totals.csv", record.separator if record else ",")
        for name, rows in imports.items():
            gradebooks.write_rows(rows, draft / name)
        if record:
            texts = handback.hand_back(totals, record, path.parent, draft, notes)
            # Only the worksheet shows that Moodle's ids are those of students, and not of groups.
            moodle = handback.moodle_files(texts) if args.worksheet else {}
            canvas = handback.canvas_files(texts, record, notes)
            for name, files in [("canvas_feedback.zip", canvas), ("moodle_feedback.zip", moodle)]:
                if files:
                    (draft / name).write_bytes(handback.zip_bytes(files))
        else:
            notes.append(f"To get feedback too, keep {path.name} in the folder that it came in.")
    _say(*notes, f"Wrote {out}, with {', '.join(sorted(each.name for each in out.iterdir()))}.")
    return 0


def _table_in(path: Path) -> Path:
    return path / "grades.csv" if path.is_dir() else path


def _say(*lines: str) -> None:
    for line in lines:
        print(_printable(line))


def _printable(text: str) -> str:
    """Names and messages come from students, and the console may not have their characters."""
    encoding = sys.stdout.encoding or "utf-8"
    shown = "".join(character if character.isprintable() else "?" for character in text)
    return shown.encode(encoding, "replace").decode(encoding)
