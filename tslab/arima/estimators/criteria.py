"""Criteria for the order of a model that need only its noise variance."""

import math
from typing import Any

import numpy as np

from tslab.arima.likelihood import require_arima
from tslab.core import checks


def scaled_aic(model: Any, n: int) -> float:
    """Akaike's criterion for each of n observations: ln det Σ + 2 m² K / n.

    K = p + q + P + Q, and m is the number of series. Up to a constant it is close to a fit's
    `aic` divided by n, and it serves the estimators that have no likelihood.

    Examples
    --------
    >>> import tslab as ts
    >>> round(ts.scaled_aic(ts.ARMA([0.5], [0.3], 1.0), 100), 4)
    0.04
    """
    return _criterion(model, n, "scaled_aic")


def scaled_bic(model: Any, n: int) -> float:
    """Schwarz's criterion for each of n observations: ln det Σ + m² K (ln n) / n.

    Its penalty is heavier than that of `scaled_aic` from n = 8, so it picks smaller models.

    Examples
    --------
    >>> import tslab as ts
    >>> round(ts.scaled_bic(ts.ARMA([0.5], [0.3], 1.0), 100), 4)
    0.0921
    """
    return _criterion(model, n, "scaled_bic")


def _criterion(model: Any, n: int, name: str) -> float:
    model = require_arima(model, name).numeric(name)
    n = checks.count(n, "n", least=1, most=2**63)
    price = 2 if name == "scaled_aic" else math.log(n)
    logdet = np.linalg.slogdet(model.arrays["sigma2"])[1]
    return float(logdet + price * model.portmanteau_terms / n)
