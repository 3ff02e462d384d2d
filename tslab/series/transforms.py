"""Power transformations, which even out a variance that grows with the level."""

from typing import Any

import numpy as np

from tslab.base import box_cox as family
from tslab.core import checks
from tslab.core.errors import DataError
from tslab.core.reading import read


def boxcox(x: Any, power: float) -> Any:
    """The Box-Cox transformation (xᵖ − 1) / p of a positive series, which is ln x at p = 0.

    Missing values stay missing.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.boxcox([1, 4, 9], 0.5).round(10).tolist()
    [0.0, 2.0, 4.0]
    """
    data = read(x, gaps="keep", dated=False)
    return data.wrap(family.forward(data, checks.real(power, "power")).values)


def inv_boxcox(x: Any, power: float) -> Any:
    """Undo `boxcox`: (1 + px)^(1/p), which is exp x at p = 0.

    Applied to a forecast it gives the median, not the mean. A fit made with `boxcox=` gives both.
    Missing values stay missing.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.inv_boxcox([0, 2, 4], 0.5).round(10).tolist()
    [1.0, 4.0, 9.0]
    """
    data, power = read(x, gaps="keep", dated=False), checks.real(power, "power")
    values = family.backward(data.values, power)
    if (outside := np.isinf(values) | (power * data.values < -1)).any():
        row, column = np.argwhere(outside)[0]
        raise DataError(
            f"x is {data.values[row, column]:g} at {data.where(row, column)}, which boxcox with "
            f"the power {power:g} gives for no number."
        )
    return data.wrap(values)
