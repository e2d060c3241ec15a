"""Find a reader's own detector, given as ``module:name``."""

import os
import pkgutil
import re
import sys

from qcd.baselines import SelfStarting
from qcd.detectors import Detector


def own_detectors(address: str | None) -> dict[str, Detector | SelfStarting]:
    """The detector under the label that the figures give it, or nothing for an empty address.

    The module may be installed, or be a file in the folder from which the chapter was run.
    """
    if not address:
        return {}
    parts = re.fullmatch(r"([\w.]+?)(?:\.py)?:([\w.]+)", str(address))
    if not parts:
        raise ValueError(
            f"detector is {address!r}, but must be module:name. For the detector called ewma in "
            "the file my_rule.py of the current folder, give my_rule:ewma"
        )
    module, name = parts.groups()
    folder = os.environ.get("QCD_CALLED_FROM") or os.getcwd()
    if folder not in sys.path:
        sys.path.append(folder)
    try:
        loaded = pkgutil.resolve_name(f"{module}:")
    except ModuleNotFoundError as error:
        if not f"{module}.".startswith(f"{error.name}."):
            raise  # something that the reader's module imports
        raise ValueError(f"detector names the module {module}, but it is not in {folder}") from None
    try:
        found = pkgutil.resolve_name(f"{module}:{name}")
    except AttributeError:
        raise ValueError(f"detector names {name}, but {loaded!r} does not define it") from None
    if not isinstance(found, Detector | SelfStarting):
        raise ValueError(
            f"detector names {found!r}, which is not a detector. Give the name of one that is "
            "already built, as in ewma = qcd.Recursion(qcd.GaussianMean(), step, start=[0.0])"
        )
    return {f"your {name}": found}
