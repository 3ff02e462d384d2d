"""A table of text, and what the names of its columns say."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tslab.core.errors import DataError
from tslab.io import numbers, times
from tslab.io.report import listed, quoted

TIME_NAMES = re.compile(
    r"\b(time period|ref date|date|datetime|time|timestamp|period|year|yr|quarter|qtr|month|week"
    r"|day|ds|datum|zeit|jahr|monat|quartal|année|annee|mois|fecha|año|mes|anno|mese|ano|jaar"
    r"|maand|yy|yyyy(mm(dd(hh)?)?)?)\b|^t$"
)


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of text. A name is empty where the file gives none."""

    names: list[str]
    cells: np.ndarray
    rows: np.ndarray

    def label(self, j: int) -> str:
        return self.names[j] or f"column {j + 1}"

    def find(self, name: str | int, option: str) -> int:
        """The column with this name, in any letter case, or with this number, counted from 1."""
        labels = [self.label(j) for j in range(len(self.names))]
        for tidy in (str, folded):
            found = [j for j, label in enumerate(labels) if tidy(label) == tidy(name)]
            if len(found) == 1:
                return found[0]
            if found:
                raise DataError(
                    f"Columns {listed(j + 1 for j in found)} are all named {quoted(name)}. Choose "
                    f"one by its number, as in {option}={found[0] + 1}."
                )
        if str(name).isdecimal() and 1 <= int(name) <= len(labels):
            return int(name) - 1
        raise DataError(
            f"There is no column {quoted(name)}. The columns are {listed(map(quoted, labels), 20)}."
        )

    def with_rows(self, kept: np.ndarray | slice) -> "Table":
        return Table(self.names, self.cells[kept], self.rows[kept])

    def with_columns(self, kept: Sequence[int]) -> "Table":
        return Table([self.names[j] for j in kept], self.cells[:, kept], self.rows)


def folded(text: object) -> str:
    """Text as it is compared with what the user typed: in any letter case and spacing."""
    return " ".join(str(text).casefold().split())


def words_of(name: str) -> str:
    """A column's name in lower case, with "OrderDate" and "order_date" as two words."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name).casefold()


def is_year(cell: str) -> bool:
    cell = numbers.unflagged(cell).removesuffix(".0")
    return len(cell) == 4 and cell.isascii() and cell.isdigit() and "1000" <= cell < "3000"


def heading_time(name: str) -> str:
    """The time in a heading such as "1990 [YR1990]", or "X1990" as R writes it."""
    return re.sub(r"^(?:[XYF]|YR)(?=[12]\d{3}$)", "", numbers.unflagged(name))


def times_across(names: Sequence[str]) -> list[int]:
    """The columns that are headed by months, years or dates, if time runs along the header."""
    names = [heading_time(name) for name in names]
    months = [j for j, name in enumerate(names) if times.is_month(name)]
    if len({names[j] for j in months}) >= 3 and 3 * len(months) >= sum(map(bool, names)):
        return months
    dated = [j for j, n in enumerate(names) if not numbers.is_number(n) and times.is_time(n)]
    if not names or numbers.is_number(names[0]) or (0 in dated and len(dated) < len(names)):
        return []
    if len(dated) >= 3:  # metadata, such as the date of each series' release, repeat themselves
        return dated if len({names[j] for j in dated}) > 0.8 * len(dated) else []
    whole = [j for j, name in enumerate(names) if name.isascii() and name.isdigit()]
    values = [int(names[j][:9]) for j in whole]
    if values in (list(range(1, 5)), list(range(1, 13))):
        return whole
    if len(values) < 3 or min(values) < 1000 or max(values) >= 3000:
        return []
    steps = np.diff(values) * np.sign(values[-1] - values[0])
    some_years = len(values) >= 5 and steps.min() > 0 and np.median(steps) in (1, 5, 10)
    return whole if some_years or set(steps) == {1} else []
