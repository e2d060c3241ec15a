"""Subclasses written for version 0.1, whose hooks had underscore names, keep working.

In any other subclass those names are the author's own, and mean nothing to the library.
"""

import warnings
from collections.abc import Collection, Mapping
from typing import Any

from qcd.overrides import is_built_in

_LATER_CLASSES = {"CUSUM", "Recursion", "ShiryaevRoberts", "WindowedMixtureSR"}
_MARK = "_is_written_for_version_0_1"


class _Alias:
    """A property under a second name. Unlike a property, it gives way to an instance's value."""

    def __init__(self, original: property) -> None:
        self.original = original

    def __get__(self, instance: Any, owner: type | None = None) -> Any:
        return self.original.__get__(instance, owner)


def link(cls: type, renamed: Mapping[str, str], required: Collection[str]) -> None:
    """Give each member that ``cls`` defines under one of its two names the other name too.

    ``required`` holds the former names of the hooks that were abstract.
    """
    if not is_built_in(cls):
        if not _is_written_for_version_0_1(cls, renamed, required):
            return
        setattr(cls, _MARK, True)
    own = dict(vars(cls))
    for former, present in renamed.items():
        for defined, missing in ((former, present), (present, former)):
            member = own.get(defined)
            is_abstract = getattr(member, "__isabstractmethod__", False)
            if defined in own and missing not in own and not is_abstract:
                is_alias = isinstance(member, property) and missing == former
                setattr(cls, missing, _Alias(own[defined]) if is_alias else member)


def _is_written_for_version_0_1(
    cls: type, renamed: Mapping[str, str], required: Collection[str]
) -> bool:
    if hasattr(cls, _MARK):
        return True
    if any(is_built_in(kind) and kind.__name__ in _LATER_CLASSES for kind in cls.__mro__):
        return False
    written = {name for kind in cls.__mro__ if not is_built_in(kind) for name in vars(kind)}
    if any(renamed[name] in written for name in required):
        return False
    if written.intersection(required):
        return True
    former = [name for name in renamed if name in vars(cls)]
    if not former or written.intersection(renamed.values()):
        return False
    warnings.warn(
        f"{cls.__name__}.{former[0]} is taken for version 0.1's name of {renamed[former[0]]}, and "
        f"overrides that. Rename it to {renamed[former[0]]} if you mean this, and to any other "
        "name if you do not",
        FutureWarning,
        stacklevel=5,  # the class statement, above __init_subclass__ and ABCMeta
    )
    return True
