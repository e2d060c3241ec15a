"""What a subclass has overridden. A shortcut holds only while what it stands for is unchanged."""


def keeps(instance: object, owner: type, *names: str) -> bool:
    """Whether these members of the instance's class are still those of ``owner``."""
    return all(getattr(type(instance), name) is getattr(owner, name) for name in names)


def defined_in(instance: object, name: str) -> type:
    """The class from which the instance has this member."""
    return next(kind for kind in type(instance).__mro__ if name in vars(kind))


def still_holds(instance: object, declaration: str, *names: str) -> bool:
    """Whether none of ``names`` was overridden after the member ``declaration`` was written."""
    owner = defined_in(instance, declaration)
    return all(hasattr(owner, name) and keeps(instance, owner, name) for name in names)


def is_built_in(kind: type) -> bool:
    """Whether the library itself defines this class."""
    return kind.__module__.startswith(("qcd.baselines.", "qcd.detectors.", "qcd.families."))
