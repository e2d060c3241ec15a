"""What a student installs or removes stays in their own kernel.

The teacher here has a throwaway environment, so a failure harms no real one. No index is asked.
"""

import os
import shutil
import site
import subprocess
import sysconfig
import venv
import zipfile
from importlib.metadata import distributions
from pathlib import Path

import pytest
from companion.classroom.made_up import filled, hand_in, handout, model_answers, read_grades
from nbformat.v4 import new_code_cell

NAME = "1_shiryaev"
TRUSTING_THE_MODEL = (
    "from qcd.cli import main; from qcd.companion.classroom import grading; "
    "grading.try_model_solution = lambda _: ''; raise SystemExit(main())"
)
pytestmark = pytest.mark.skipif(
    os.name != "posix" or not list(distributions(name="pip")), reason="needs pip and a POSIX shell"
)


def wheel(folder, name, module, code=""):
    path, info = folder / f"{name}-1-py3-none-any.whl", f"{name}-1.dist-info"
    files = {
        module: code,
        f"{info}/METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n",
        f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    }
    files[f"{info}/RECORD"] = "".join(f"{file},,\n" for file in [*files, f"{info}/RECORD"])
    with zipfile.ZipFile(path, "w") as archive:
        for file, text in files.items():
            archive.writestr(file, text)
    return path


def test_no_installer_reaches_the_teacher_or_the_next_student(course, tmp_path):
    teacher = tmp_path / "teacher"
    venv.create(teacher, symlinks=True)
    python, pip = teacher / "bin" / "python", teacher / "bin" / "pip"
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": teacher}))
    (packages / "real.pth").write_text(
        f"import site; list(map(site.addsitedir, {site.getsitepackages()!r}))\n", encoding="utf-8"
    )
    pip.write_text(f'#!/bin/sh\nexec "{python}" -m pip "$@"\n', encoding="utf-8")
    pip.chmod(0o755)
    with zipfile.ZipFile(wheel(tmp_path, "needed", "needed.py")) as archive:
        archive.extractall(packages)
    before = sorted(packages.iterdir())

    one, two, three = (wheel(tmp_path, name, f"{name}.py") for name in ("one", "two", "three"))
    impostor = wheel(tmp_path, "impostor", "qcd/__init__.py", "raise ImportError")
    cells = {
        "ana": [
            f"pip install {one} {impostor}",
            f"%pip -q install \\\n    {two}",
            f"%%bash\npip install {three}\n{pip} uninstall -y needed",
            "import one, two, three, needed",
            "%%bash\npython -c 'import qcd'",
        ],
        "bo": ["import needed", "import one"],
    }
    if uv := shutil.which("uv", path=sysconfig.get_path("scripts")):
        four = wheel(tmp_path, "four", "four.py")
        cells["ana"] += [f"!{uv} pip install --system --offline --no-cache {four}", "import four"]
    for student, extra in cells.items():
        notebook = filled(handout(course, NAME), model_answers(NAME))
        notebook.cells[:0] = map(new_code_cell, extra)
        hand_in(tmp_path / "class" / f"{student}.ipynb", notebook)

    options = ["--course", course, "--out", "out", "--jobs=1"]
    subprocess.run(
        [python, "-c", TRUSTING_THE_MODEL, "grade", "1", "class", *options],
        cwd=tmp_path,
        env=os.environ | {"PATH": f"{teacher / 'bin'}:{os.defpath}", "PIP_NO_INDEX": "1"},
        check=True,
    )

    rows = read_grades(tmp_path / "out")
    assert (rows["ana"]["automatic"], rows["ana"]["feedback"]) == ("16", "")
    assert rows["bo"]["automatic"] == "16"
    assert rows["bo"]["feedback"] == "Cell 2 failed. ModuleNotFoundError: No module named 'one'"
    assert [path for path in sorted(packages.iterdir()) if path.name != "__pycache__"] == before
