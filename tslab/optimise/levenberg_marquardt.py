"""Levenberg-Marquardt, for a likelihood that is a sum of squares."""

from collections.abc import Callable

import numpy as np
from scipy import optimize

from tslab.optimise.search import Search


def least_squares(
    residuals: Callable[[np.ndarray], np.ndarray],
    jacobian: Callable[[np.ndarray], np.ndarray],
    x: np.ndarray,
    max_iter: int,
    tolerance: float,
) -> Search:
    """Minimise a sum of squares by Levenberg-Marquardt, for parameters of order one.

    The Jacobian has a row for each parameter.
    """
    # MINPACK sizes its first step by |x| unless x is zero, so it searches for the move from x.
    move, _, info, _, status = optimize.leastsq(
        lambda move: residuals(x + move),
        np.zeros(len(x)),
        Dfun=lambda move: jacobian(x + move),
        col_deriv=True,
        full_output=True,
        ftol=tolerance,
        xtol=1e-10,
        maxfev=max_iter + 1,
        factor=0.5,
        diag=np.ones(len(x)),
    )
    return Search(x + move, float(info["fvec"] @ info["fvec"]), info["nfev"] - 1, status != 5)
