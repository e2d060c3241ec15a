"""Bayesian quickest change detection when the size of the change is unknown."""

from lazy_loader import attach_stub

from qcd import _compat

__version__ = "0.3.0"  # the package, the site and its citation all take it from here

# The names are listed in __init__.pyi. Each loads on first use, so that `qcd --help` is instant.
__getattr__, __dir__, __all__ = attach_stub(__name__, __file__)
_compat.install()
