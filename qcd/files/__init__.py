"""Monitoring a user's own table: what ``qcd detect`` and the chapter on your data both run."""

from qcd.files.table import Table, read_table

__all__ = ["Table", "read_table"]
