"""The `exog` argument: regressors for the sample, and for the times that follow it."""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, field, replace
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from tslab.base.notation import HTML, Notation
from tslab.core import checks
from tslab.core.data import Data, scatter
from tslab.core.errors import DataError, ModelError
from tslab.core.frames import as_pandas
from tslab.core.reading import as_row, first_dependent, read

Levels = dict[int, tuple[list[Any], int]]  # a column's categories, and the first with a dummy


@dataclass(frozen=True, eq=False)
class Regressors(Data):
    """A design matrix, row by row with its series, and how it came from the user's columns.

    A row that the user left missing, where no likelihood reads it, holds a neighbour's values,
    and is marked in `unknown`.
    """

    columns: tuple[Hashable, ...] = ()  # None for one with no name
    levels: Levels = field(default_factory=dict)
    unknown: np.ndarray | None = None

    def with_rows(self, values: np.ndarray) -> "Regressors":
        """The same regressors at other times, at some of which they may be missing."""
        unknown = np.isnan(values).any(axis=1)
        if not unknown.any():
            return replace(self, values=values, unknown=None)
        filled = pd.DataFrame(values).ffill().bfill().fillna(0).to_numpy()
        return replace(self, values=np.ascontiguousarray(filled), unknown=unknown)

    def known(self) -> np.ndarray:
        """The values, with NaN in the rows that were missing."""
        if self.unknown is None:
            return self.values
        return np.where(self.unknown[:, None], np.nan, self.values)

    def ahead(self, later: Data, rows: np.ndarray | None) -> np.ndarray:
        """The design of the sample, followed by that of later times in their rows."""
        values = later.values if rows is None else scatter(later.values, rows)
        return self.with_rows(np.concatenate([self.values, values])).values

    def updated(self, later: Data, old: Data, longer: Data) -> "Regressors":
        """The regressors of a series that has grown from `old` to `longer`."""
        own = longer.given()
        _require_used(later, own.values[-later.n :], 0)
        values = np.concatenate([old.at_given(self.known()), later.values])
        return self.with_rows(values if longer.rows is None else scatter(values, longer.rows))


def with_regressors(
    data: Data, exog: Any, *, level: bool = True, whole: Data | None = None
) -> tuple[Data, Regressors | None]:
    """The series and its regressors, row by row, from the first time at which they are known.

    Categories become dummies. The first gets none if the model has a `level` to stand for it.
    `whole` is the series as it was before any missing ends were trimmed.
    """
    if exog is None:
        return data, None
    own, table = data.given(), as_table(exog)
    whole = whole or own
    if isinstance(table, pd.DataFrame) and table.shape == (whole.n, 0):  # no outliers, say
        return data, None
    if (n := len(table) if checks.ndim(table) else 0) and n != whole.n:
        raise DataError(
            f"exog has {n} rows, but x has {whole.n}. Give one row for each observation."
        )
    levels = _find_levels(table, ~np.isnan(whole.values).all(axis=1), level)
    given = _read(table, levels)
    whole.check_times(given, whole.times, "exog")
    skip = int(np.argmax(~np.isnan(given.values).any(axis=1)))
    _require_used(given, whole.values, skip)
    first = 0 if whole is own else int(np.argmax(~np.isnan(whole.values).all(axis=1)))
    values, skip = given.values[first : first + own.n], max(skip - first, 0)
    if not np.isnan(own.values[:skip]).all():
        data = own.arranged(data.period, skip)
    regressors = Regressors(values, None, given.names, columns=_names(table), levels=levels)
    return data, regressors.with_rows(values if data.rows is None else scatter(values, data.rows))


def as_table(exog: Any) -> Any:
    """The user's regressors as pandas, if they have names."""
    if isinstance(exog, Mapping) and exog:
        try:
            exog = pd.DataFrame({k: v if checks.ndim(v) else [v] for k, v in exog.items()})
        except ValueError:
            raise DataError("The columns in the dict exog must be equally long.") from None
    return as_pandas(exog, "exog", numbered=False)[0]


def _names(table: Any) -> tuple[Hashable, ...]:
    if isinstance(table, pd.Series):
        return (table.name,)
    named = isinstance(table, pd.DataFrame) and not isinstance(table.columns, pd.RangeIndex)
    return tuple(table.columns) if named else (None,) * (np.shape(table)[1:] or (1,))[0]


def _find_levels(table: Any, used: np.ndarray, level: bool) -> Levels:
    """The categories of each column of text or categorical type, by the column's position."""
    levels: Levels = {}
    if not isinstance(table, pd.Series | pd.DataFrame):
        return levels
    frame = pd.DataFrame(table)
    for j in (j for j, dtype in enumerate(frame.dtypes) if dtype.kind in "OU"):
        column = frame.iloc[used, j].dropna()
        if not isinstance(column.dtype, pd.CategoricalDtype):
            words = pd.to_numeric(column.astype(object), errors="coerce").isna()
            if not words.mean() > 0.5:  # numbers, among which `read` will name any stray text
                continue
        found = list(pd.Categorical(column).remove_unused_categories().categories)
        if not 2 <= len(found) <= min(len(column) / 2, checks.MAX_PARAMETERS):
            raise DataError(
                f"The column {frame.columns[j]!r} of exog has {len(found)} different "
                f"categor{'y' if len(found) == 1 else 'ies'} in {len(column)} rows, so their "
                "effects cannot be estimated. Drop it, or group the categories otherwise."
            )
        levels[j] = found, int(level or bool(levels))
    return levels


def _read(table: Any, levels: Levels) -> Data:
    """The design matrix, with a dummy for each category."""
    if levels:
        frame, parts = pd.DataFrame(table), []
        for j, name in enumerate(_names(table)):
            column = frame.iloc[:, j]
            label = f"x{j + 1}" if name is None else name
            parts += _dummies(column, label, *levels[j]) if j in levels else [column.rename(label)]
        table = pd.DataFrame(dict(enumerate(part.array for part in parts)), frame.index)
        table.columns = [part.name for part in parts]
    return read(table, "exog", gaps="only", dated=False, numbered=False)


def _dummies(column: pd.Series, name: Hashable, levels: list[Any], first: int) -> list[pd.Series]:
    codes = pd.Index(levels, dtype=object).get_indexer(column.astype(object))
    # An unknown category is as good as missing: `_require_used` says so if the row is needed.
    return [
        pd.Series(np.where(codes < 0, np.nan, codes == k), name=f"{name}[{levels[k]}]")
        for k in range(first, len(levels))
    ]


def _require_used(exog: Data, x: np.ndarray, skip: int) -> None:
    lacking = np.isnan(exog.values) & ~np.isnan(x).all(axis=1, keepdims=True)
    if lacking[skip:].any():
        row, column = np.argwhere(lacking[skip:])[0]
        raise DataError(
            f"exog has a missing value (NaN) at {exog.where(skip + row, column)}, where it is "
            "needed. Fill it in. It may be missing only at the start, and where x is."
        )


def regressor_labels(regressors: Data | None, taken: Collection[str] = ()) -> list[str]:
    """The regressors' own names, or x1, x2, ..., none of them the name of another parameter."""
    if regressors is None:
        return []
    names = regressors.names or [None] * regressors.m
    labels = [f"x{j + 1}" if name is None else str(name) for j, name in enumerate(names)]
    for j, label in enumerate(labels):
        if label in taken or label in labels[:j]:
            raise DataError(
                f"exog has a column named {label!r}, which is already the name of a parameter. "
                "Rename it."
            )
    return labels


def regression_terms(n: Notation, labels: list[str], beta: np.ndarray) -> list[str]:
    """Each regressor with its coefficient and sign, such as " - 3 adverts"."""
    names = map(escape, labels) if n is HTML else labels
    terms = (n.term(b, f" {name}") for b, name in zip(beta, names, strict=True))
    return [term.replace("  ", " ") for term in terms]


def require_identified(design: np.ndarray, labels: list[str], after: str = "") -> None:
    """Refuse a design matrix in which one column follows from those before it."""
    if (j := first_dependent(design)) is not None:
        raise DataError(
            f"The regressors in exog are collinear{after}: {labels[j]!r} is constant, a copy, or "
            "a linear combination of the others and the mean. Drop it."
        )


def later_regressors(
    exog: Any, known: Regressors | None, data: Data, steps: int, *, needed: bool = True
) -> Data | None:
    """The regressors at the new times, in the columns of the known ones."""
    if known is None:
        if exog is not None and not (isinstance(exog, pd.DataFrame) and exog.shape == (steps, 0)):
            raise ModelError("exog was given, but the model was fitted without regressors.")
        return None
    if exog is None:
        raise DataError(
            f"The model has regressors, so exog must give their values at the {steps} new "
            f"time{'s' * (steps > 1)}."
        )
    table, width = as_table(exog), len(known.columns)
    if isinstance(table, pd.Series) and steps == 1:
        if width > 1 or (isinstance(exog, pd.Series) and tuple(table.index) == known.columns):
            table = as_row(data, table)
    elif steps == 1 and checks.ndim(table) == (width > 1):
        table = [table]
    table = _by_name(table, known)
    for j, (levels, _) in known.levels.items():
        column = table.iloc[:, j].dropna().astype(object)
        if len(new := column[~column.isin(levels)]):
            raise DataError(
                f"exog has the category {new.iloc[0]!r} in {table.columns[j]!r}, which the fit has "
                f"not seen, so its effect is unknown. The known ones are {levels}."
            )
    later = _read(table, known.levels)
    if later.m != known.m:
        raise DataError(f"exog has {later.m} columns, but {known.m} are needed.")
    if later.n != steps:
        raise DataError(f"exog has {later.n} rows, but needs {steps}: one for each new time.")
    if needed:
        _require_used(later, np.zeros((steps, 1)), 0)
    return later


def _by_name(table: Any, known: Regressors) -> Any:
    """The columns in the known order. Where either side has no names, that is their own."""
    wanted = known.columns
    if isinstance(table, pd.Series | pd.DataFrame):
        names = _names(table)
        if names != wanted and None not in names and None not in wanted:
            if len(names) != len(wanted) or set(names) != set(wanted):
                raise DataError(
                    f"exog has the columns {list(names)}, but needs {list(wanted)}. Rename them, "
                    "or pass exog.to_numpy() to match by position."
                )
            return table[list(wanted)]
    if not known.levels:
        return table
    frame = pd.DataFrame(table)
    if frame.shape[1] != len(wanted):
        raise DataError(f"exog has {frame.shape[1]} columns, but {len(wanted)} are needed.")
    return frame
