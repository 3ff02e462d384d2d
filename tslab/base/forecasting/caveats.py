"""What to know before reading a forecast's table: where its mean or its limits mislead."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tslab.base import box_cox
from tslab.core import dates
from tslab.core.data import Data

_FEWEST = 4  # values, none below zero, to suggest that none can be


def forecast_notes(
    data: Data, times: pd.Index, columns: dict[str, np.ndarray], boxcox: float | None
) -> Iterator[str]:
    """The sentences for the mean, median, lower and upper columns of a 95% forecast."""
    mean, median, lower, upper = (columns[key] for key in ("mean", "median", "lower", "upper"))
    if (unknown := np.isnan(median)).any():
        yield (
            f"There is no forecast {where(unknown, data, times)}: the series never shows that "
            "part of the model, such as one of its seasons."
        )
    if boxcox is not None and boxcox < 0:
        yield (
            "With a negative Box-Cox power the true mean is infinite. The mean shown is a "
            f"second-order expansion, held to {box_cox.MOST_BIAS:g} times the median at most."
        )
        if (endless := np.isinf(upper)).any():
            yield (
                f"The interval has no upper end {where(endless, data, times)}, where it passes "
                "the range of the transformation. A power of 0 or more has no such limit."
            )
    if (astray := outside(mean, lower, upper)).any():
        yield (
            f"The mean lies outside its own 95% interval {where(astray, data, times)}, since a "
            "few extreme futures dominate it. The median is the stable figure."
        )
    past = data.values.astype(float)
    seen = np.isfinite(past)
    highest = np.where(seen, past, 0).max(axis=0)
    never = (seen.sum(axis=0) >= _FEWEST) & ~(past < 0).any(axis=0) & (highest > 0)
    for what, values in (("forecast", median), ("lower 95% limit", lower)):
        if (below := never & (values < -1e-8 * highest)).any():
            positive = not (past[:, below.any(axis=0)] == 0).any()
            remedy = ", or model its logarithms (boxcox=0)" * positive
            yield (
                f"The {what} is negative {where(below, data, times)}, though the series never "
                f"is. If it cannot be, read that as zero{remedy}."
            )
            break


def outside(mean: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    """Where a mean is beyond its interval by more than rounding, or has overflowed."""
    with np.errstate(invalid="ignore"):
        beyond = np.maximum(mean - upper, lower - mean)
        return np.asarray((beyond > 1e-9 * np.abs(upper)) | (np.isinf(mean) & np.isfinite(lower)))


def where(found: np.ndarray, data: Data, times: pd.Index) -> str:
    """The steps and the series that a (steps, m) mask picks, in words."""
    steps = np.flatnonzero(found.any(axis=1))
    first = f"step {steps[0] + 1}"
    if times.dtype.kind not in "iu":
        first = dates.describe(times[steps[0]])
    if len(steps) == 1:
        words = f"at {first}"
    elif len(steps) == len(times) - steps[0]:
        words = f"from {first} on"
    else:
        words = f"at {len(steps)} steps, the first being {first}"
    names = [data.labels[j] for j in np.flatnonzero(found.any(axis=0))]
    return words if data.m == 1 else f"for {', '.join(names)} {words}"
