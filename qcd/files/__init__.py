"""Monitoring a user's own table: what ``qcd detect`` and the chapter on your data both run."""

from qcd.files.analysis import Analysis, analyse
from qcd.files.table import Table, read_table

__all__ = ["Analysis", "Table", "analyse", "read_table"]
