"""Fisher's test for a hidden period."""

import decimal
import math
from typing import Any

import numpy as np

from tslab.base import display
from tslab.base.diagnostics.hypothesis import TestResult
from tslab.spectral import axis
from tslab.spectral.whiteness import NULL, ordinate_shares


def fisher_g(x: Any) -> "HiddenPeriod":
    """Fisher's test for a hidden period: is the highest ordinate too high for white noise?

    g = max I(ωⱼ) / Σ I(ωⱼ), over the q = ⌊(n − 1)/2⌋ frequencies between 0 and π, and
    p = Σⱼ (−1)ʲ⁻¹ C(q, j) (1 − jg)₊^{q−1} allows for having looked at all of them. A smooth peak
    in the spectrum is rejected too, so apply it to residuals if the noise is autocorrelated.

    References
    ----------
    Fisher (1929), Proceedings of the Royal Society A 125, 54–59.

    Examples
    --------
    >>> import numpy as np, tslab as ts
    >>> test = ts.fisher_g(np.log(ts.datasets.load("lynx")))
    >>> round(test.statistic, 4), round(test.period, 2)
    (0.5967, 9.5)
    """
    omega, shares, step = ordinate_shares(x, "Fisher's test")
    j = int(np.argmax(shares))
    return HiddenPeriod(float(shares[j]), len(shares), float(omega[j]), step)


class HiddenPeriod(TestResult):
    """A `TestResult` with the `omega` of the highest ordinate, and its `period` in observations."""

    omega: float
    period: float

    def __init__(self, g: float, q: int, omega: float, step: axis.Step) -> None:
        self.freeze(omega=omega, period=2 * math.pi / omega)
        otherwise = (
            f"{display.number(100 * g, 2 + (g > 0.99))}% of the variance is at a period of "
            f"{step.words(self.period)}"
        )
        super().__init__("Fisher's g", g, _fisher_pvalue(g, q), null=NULL, otherwise=otherwise)


def _fisher_pvalue(g: float, q: int) -> float:
    # With λ ordinates expected above g, 1 − p < e^−λ, and term j is below λʲ/j!.
    if q * max(1 - g, 0) ** (q - 1) > 40:
        return 1.0
    # The terms alternate and reach e^λ, so floats would cancel to nothing.
    with decimal.localcontext(decimal.Context(prec=60)):
        share = decimal.Decimal(g)
        terms = (
            (-1) ** (j - 1) * math.comb(q, j) * (1 - j * share) ** (q - 1)
            for j in range(1, min(q, 200) + 1)
            if j * share < 1
        )
        return min(float(sum(terms)), 1.0)
