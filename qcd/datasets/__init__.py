"""Two real series, each with a well-known change.

Both are copied from the ``statsmodels`` package (version 0.15.0), which states that each is in
the public domain. Neither meets the paper's assumptions exactly.
"""

from importlib.resources import files

import pandas as pd

__all__ = ["nile", "us_macro"]


def nile() -> pd.Series:
    """Yearly flow of the Nile at Aswan, 1871-1970, indexed by year.

    The mean is lower from 1899 on. Source: ``statsmodels.datasets.nile``, after Cobb (1978).

    >>> flow = nile()
    >>> len(flow), int(flow.loc[1871])
    (100, 1120)
    """
    return _read("nile.csv")["volume"]


def us_macro() -> pd.DataFrame:
    """Quarterly levels of four parts of the US economy, 1959Q1-2009Q3, indexed by quarter.

    The columns are real GDP, consumption, investment and government spending. Their growth is
    less volatile from the mid-1980s on. Source: ``statsmodels.datasets.macrodata``, compiled by
    Skipper Seabold from FRED, Federal Reserve Bank of St. Louis.

    >>> list(us_macro().columns)
    ['realgdp', 'realcons', 'realinv', 'realgovt']
    """
    levels = _read("us_macro.csv")
    levels.index = pd.PeriodIndex(levels.index, freq="Q")
    return levels


def _read(name: str) -> pd.DataFrame:
    with files(__name__).joinpath(name).open(encoding="utf-8") as stream:
        return pd.read_csv(stream, index_col=0).astype(float)
