"""The `exog` argument: regressors for the sample, and for the times that follow it."""

from collections.abc import Collection
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.data import Data, first_dependent, read
from tslab.core.errors import DataError, ModelError
from tslab.core.notation import HTML, Notation


def read_regressors(exog: Any, data: Data) -> Data | None:
    """Check that the regressors have one row for each observation, at the same times."""
    if exog is None:
        return None
    regressors = read(exog, "exog", dated=False)
    if regressors.n != data.n:
        raise DataError(
            f"exog has {regressors.n} rows, but x has {data.n}. Give one row for each observation."
        )
    data.check_times(regressors, data.times, "exog")
    return regressors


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
    exog: Any, known: Data | None, data: Data, times: pd.Index
) -> np.ndarray | None:
    """The regressors of the sample followed by their values at the later times."""
    if known is None:
        if exog is not None:
            raise ModelError("exog was given, but the model was fitted without regressors.")
        return None
    steps = len(times)
    if exog is None:
        raise DataError(
            f"The model has regressors, so exog must give their values at the {steps} new "
            f"time{'s' * (steps > 1)}."
        )
    if steps == 1 and checks.ndim(exog) == (1 if known.m > 1 else 0):
        exog = exog.to_frame().T.reset_index(drop=True) if isinstance(exog, pd.Series) else [exog]
    later = read(exog, "exog", dated=False).aligned_with(known, "exog")
    if later.n != steps:
        raise DataError(f"exog has {later.n} rows, but needs {steps}: one for each new time.")
    data.check_times(later, times, "exog")
    return np.concatenate([known.values, later.values])
