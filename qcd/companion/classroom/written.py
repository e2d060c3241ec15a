"""Finding the written answer, and any other text of a student's that could be one."""

import re
from dataclasses import dataclass, field

from qcd.companion.classroom.assignment import CODE_STUB, WRITTEN_STUB, Assignment
from qcd.companion.classroom.cells import Cell, original_of
from qcd.companion.classroom.colab import is_colab_code

# In a line of code: a comment, five words in a row, or a script that is written without spaces.
_PROSE = re.compile(r"#\s*\w|(?<!\w)(?:[^\W\d_]+[,.;:]? ){5}|[^\x00-\x7f]{8}")


@dataclass
class Writing:
    """The `answer` where it was asked for, and the student's other text by where it stands."""

    answer: str = ""
    elsewhere: dict[str, str] = field(default_factory=dict)


def find_writing(assignment: Assignment, cells: list[Cell]) -> Writing:
    """Code below the question may continue an answer; text above it counts if there is none."""
    originals, places = assignment.notebook.cells, assignment.written
    questions = [originals[originals.index(cell) - 1] for cell in places]
    given = {line.strip() for cell in originals for line in cell.source.splitlines()}
    given |= {*CODE_STUB, WRITTEN_STUB, ""}
    above: dict[str, str] = {}
    below: dict[str, str] = {}
    answers, asked = [], False
    for number, cell in enumerate(cells, 1):
        original = original_of(cell, originals)
        asked = asked or original in questions or original in places
        is_code = cell.kind == "code"
        if original in places or (asked and original is None and not is_code):
            answers.append(cell.source)
        elif original is not None and original in questions and not is_code:
            # Some editors let the answer be typed under the question.
            answers.append(cell.source.replace(original.source.strip(), ""))
        else:
            own = [line for line in cell.source.splitlines() if line.strip() not in given]
            if is_code and not asked and is_colab_code(cell.source):
                own = [line for line in own if line.lstrip().startswith("#")]  # ours has none
            elif is_code and not asked:
                own = list(filter(_PROSE.search, own))
            if own:
                (below if asked else above)[f"cell {number}"] = "\n".join(own)
    answer = "\n\n".join(answers).replace(WRITTEN_STUB, "").strip()
    return Writing(answer, below if answer else above | below)
