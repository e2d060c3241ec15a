"""`qcd release` and `qcd grade`: set the assignments, and mark them."""

import argparse
import sys
from contextlib import closing
from pathlib import Path

from qcd.publishing.extras import require

_WARNING = "Grading runs the students' code with your rights: use a container or a spare account."


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    release = subparsers.add_parser(
        "release",
        help="write the assignments for a class",
        description="Write the students' notebooks into DIR/release and yours, with the solutions, "
        "into DIR/source. No file that exists is changed.",
    )
    add = release.add_argument
    add("assignments", nargs="*", metavar="ASSIGNMENT", help="by number or name (default: all)")
    add("--seed", type=int, metavar="N", help="the class's own numbers; the course remembers it")
    add("--course", "--out", type=Path, default="course", metavar="DIR", help="default: course")
    release.set_defaults(run=run_release)

    grade = subparsers.add_parser(
        "grade",
        help="grade a folder of submissions",
        description=f"Grade one assignment into a CSV file, with feedback. {_WARNING}",
    )
    add = grade.add_argument
    add("assignment", metavar="ASSIGNMENT", help="by number or name")
    add("folder", type=Path, metavar="FOLDER", help="holds a file or a folder for each student")
    add("--course", type=Path, metavar="DIR", help="what `qcd release` wrote (default: course)")
    add("--out", type=Path, metavar="DIR", help="a new folder (default: grades/ in the course)")
    add("--timeout", type=float, default=60, metavar="S", help="a cell's CPU seconds (default: 60)")
    add("--jobs", type=int, metavar="N", help="students at once (default: one a core, at most 4)")
    grade.set_defaults(run=run_grade)


def run_release(args: argparse.Namespace) -> int:
    require("classroom")
    from qcd.classroom.course import Course
    from qcd.classroom.release import release

    course = Course(args.course)
    for assignment in release(course, args.assignments, args.seed):
        print(f"Hand out {course.handout(assignment.name)} (seed {assignment.seed})")
    print(f"Keep {course.root / 'source'} to yourself: it has the solutions, and grading needs it.")
    return 0


def run_grade(args: argparse.Namespace) -> int:
    require("classroom")
    if not 0 < args.timeout < float("inf"):
        raise ValueError(f"--timeout is {args.timeout:g}, but must be a positive number of seconds")
    if args.jobs is not None and args.jobs < 1:
        raise ValueError(f"--jobs is {args.jobs}, but must be at least 1")
    from qcd.classroom import reports
    from qcd.classroom.course import Course
    from qcd.classroom.grading import grade_folder, try_model_solution
    from qcd.classroom.submissions import files_by_student

    course = Course.find(args.course, args.folder)
    assignment = course.assignment(args.assignment)
    students = files_by_student(args.folder)
    out = args.out or course.unused_grades_folder(assignment.name)
    if out.resolve().is_relative_to(args.folder.resolve()):
        raise ValueError(f"{out} is among the submissions: keep them in a folder of their own")
    results = []
    with reports.new_folder(out) as draft:
        print(f"Grading {assignment.name} of {course.root} (seed {assignment.seed}).\n{_WARNING}")
        print("Trying the model solution first.", flush=True)
        model_output = try_model_solution(assignment)
        with closing(
            grade_folder(assignment, args.folder, students, args.timeout, args.jobs)
        ) as graded:
            for result in graded:
                results.append(result)
                print(_printable(f"{reports.score(assignment, result):>10}  {result.student}"))
                for note in result.notes:
                    print(_printable(f"{'':14}{note}"))
        reports.write_reports(assignment, results, model_output, draft)
    print(f"Wrote {out / 'grades.csv'}, with feedback/ and to_mark.txt beside it.")
    return 0


def _printable(text: str) -> str:
    """Names and messages come from students, and the console may not have their characters."""
    encoding = sys.stdout.encoding or "utf-8"
    shown = "".join(character if character.isprintable() else "?" for character in text)
    return shown.encode(encoding, "replace").decode(encoding)
