"""The data sets of the course. They ship with the package, so nothing is downloaded."""

import csv
import html
import textwrap
from dataclasses import dataclass
from functools import cache

import pandas as pd

from tslab._bundled import bundled
from tslab.core.checks import choice
from tslab.core.errors import DataError, ModelError

__all__ = ["describe", "load", "names"]

_DATE_FREQUENCIES = {"monthly": "MS", "quarterly": "QS", "half-hourly": "30min"}


@dataclass(frozen=True, repr=False)
class _Description:
    """What a data set measures, and where it came from."""

    name: str
    title: str
    columns: tuple[str, ...]
    units: str
    nobs: int
    frequency: str
    dates: str
    source: str
    package: str
    license: str

    def _rows(self) -> dict[str, str]:
        return {
            "Columns" if len(self.columns) > 1 else "Values": ", ".join(self.columns),
            "Units": self.units,
            "Observations": f"{self.nobs:,}, {self.frequency}",
            "Dates": self.dates,
            "Source": self.source,
            "Exported from": f"{self.package} ({self.license})",
        }

    def __repr__(self) -> str:
        rows = [
            textwrap.fill(text, 79, initial_indent=f"  {label:15}", subsequent_indent=" " * 17)
            for label, text in self._rows().items()
        ]
        return "\n".join([f"{self.name}: {self.title}", *rows])

    def _repr_html_(self) -> str:
        left = 'style="text-align: left"'
        rows = "".join(
            f"<tr><th {left}>{label}</th><td {left}>{html.escape(text)}</td></tr>"
            for label, text in self._rows().items()
        )
        return f"<p><code>{self.name}</code>: {html.escape(self.title)}</p><table>{rows}</table>"


def names() -> list[str]:
    """List the data sets, in alphabetical order.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.datasets.names()[0]
    'airline'
    """
    return sorted(_catalogue())


def load(name: str) -> pd.Series | pd.DataFrame:
    """Load a data set, as a fresh copy that you are free to change.

    Parameters
    ----------
    name : str
        One of `names`.

    Returns
    -------
    Series or DataFrame
        float64 values: a Series for one variable, a DataFrame for several. Monthly and quarterly
        sets are indexed by the first day of each period, and annual sets by the year. `lh` and
        `dem_gbp` come without dates, and are numbered from 1.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.datasets.load("lynx").head(3)
    year
    1821    269.0
    1822    321.0
    1823    585.0
    Name: trapped, dtype: float64
    """
    frequency = _DATE_FREQUENCIES.get(_entry(name)["frequency"])
    path = bundled("data") / f"{name}.csv"
    frame = pd.read_csv(path, index_col=0).astype("float64")
    if frequency is not None:
        frame.index = pd.DatetimeIndex(frame.index, freq=frequency)
    return frame.iloc[:, 0] if frame.shape[1] == 1 else frame


def describe(name: str) -> _Description:
    """Say what a data set measures, and credit its source.

    Parameters
    ----------
    name : str
        One of `names`.

    Returns
    -------
    description
        Shows as a short table, and has the attributes ``name title columns units nobs frequency
        dates source package license``.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.datasets.describe("nile")
    nile: Flow of the Nile at Aswan
      Values         flow
      Units          10⁸ cubic metres
      Observations   100, annual
      Dates          1871 to 1970
      Source         Durbin and Koopman (2001), Time Series Analysis by State Space
                     Methods
      Exported from  Nile in R's datasets 4.2.2 (GPL-2 or GPL-3)
    """
    frame = pd.DataFrame(load(name))
    return _Description(columns=tuple(frame.columns), nobs=len(frame), **_entry(name))


@cache
def _catalogue() -> dict[str, dict[str, str]]:
    with (bundled("data") / "catalogue.csv").open(encoding="utf-8", newline="") as file:
        return {row["name"]: row for row in csv.DictReader(file)}


def _entry(name: str) -> dict[str, str]:
    try:
        return _catalogue()[choice(name, "The name of a data set", names())]
    except ModelError as error:
        raise DataError(str(error)) from None
