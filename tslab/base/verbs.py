"""The verbs that take any model. They check their arguments, and ask the model's family."""

from typing import Any

from tslab.base import hooks
from tslab.base.forecasting.forecast import Forecast
from tslab.base.model import Model, require_model
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.core.reading import read, refuse_gaps


def read_for(x: Any, model: Model, *, gaps: bool = True) -> Data:
    """Check a series, and that it has as many columns as the model has series."""
    require_model(model)
    data = read(x, symbols=True, gaps="keep" if gaps and model.accepts_gaps else "refuse")
    if data.m != model.dimension:
        raise DataError(
            f"The model describes {model.dimension} series, but x has {data.m}. "
            "Time must run along the rows."
        )
    data = data.arranged(getattr(model, "period", None))
    if not (gaps and model.accepts_gaps):
        refuse_gaps(data)
    return data


def simulate(
    model: Model, n: int | None = None, *, rng: Any = None, noise: Any = None, start: Any = None
) -> Any:
    """Generate a series from a model.

    An ARIMA model runs Xₜ = c + Σφᵢ Xₜ₋ᵢ + Zₜ + Σθⱼ Zₜ₋ⱼ, multiplied out to orders p and q.
    A stationary model starts in its stationary law, so there is no burn-in to discard. An
    integrated one starts from zero with its differences in theirs.

    Parameters
    ----------
    model
        Any model.
    n
        The length. It may be left out if `noise` is given.
    rng
        A seed or a NumPy generator. One seed gives the same shocks whatever the coefficients
        are, and a longer series begins with the shorter one.
    noise
        The shocks Z, oldest first, used as they are in place of Gaussian draws: q presample
        values and then one for each point. With `n` given, the presample values may be left
        out and are then zero. Unless `rng` is given too nothing is random, and the series
        starts at its mean.
    start
        The p values before the first, oldest first.

    Returns
    -------
    An array of shape (n,) or (n, m); pandas, with its dates, if `noise` is.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.simulate(ts.ARMA([0.7], [0.4]), 200, rng=1).shape
    (200,)
    >>> ts.simulate(ts.AR([0.5]), noise=[1, 0, 0], start=[2]).tolist()
    [2.0, 1.0, 0.5]
    """
    require_model(model)
    if n is not None:
        n = checks.count(n, "n", least=1, most=checks.MAX_POINTS // model.dimension)
    elif noise is None:
        raise ModelError("simulate needs the length n, or the noise to take it from.")
    return hooks.model_simulate(model, n, rng, noise, start)


def residuals(x: Any, model: Model) -> Any:
    """The noise that the model implies for the series, from a start at zero.

    For an ARIMA model this solves θ(B) ẑₜ = φ(B)(yₜ − mean), with y the differenced series and
    everything before the first observation taken as zero. The first few values therefore
    carry a start-up error, which a fit's `residuals`, the exact one-step errors, do not.

    Examples
    --------
    >>> import tslab as ts
    >>> ts.residuals([2, 2, 3], ts.AR([0.5])).tolist()
    [2.0, 1.0, 2.0]
    """
    data = read_for(x, model, gaps=False)
    return data.wrap(hooks.model_residuals(model, data))


def loglik(x: Any, model: Model) -> Any:
    """The exact log likelihood of a series under a model, 2π included.

    ln L = −½ Σ (m ln 2π + ln det Fₜ + vₜ′ Fₜ⁻¹ vₜ), where vₜ is the one-step prediction error
    and Fₜ its variance. For an integrated model it is the likelihood of the differences.
    ARIMA, state-space and stochastic volatility models allow missing values.

    Examples
    --------
    >>> import tslab as ts
    >>> round(ts.loglik([0.5, -1.0, 0.2], ts.AR([0.5])), 4)
    -4.0207
    """
    data = read_for(x, model)
    return hooks.model_loglik(model, data)


def forecast(x: Any, model: Model, steps: int, *, method: str = "exact") -> Forecast:
    """Predict the next values of a series under a known model.

    Parameters
    ----------
    x
        The series so far. It may have missing values wherever `loglik` allows them.
    model
        Any model. Its parameters are taken as known.
    steps
        How far ahead.
    method
        `"exact"` is the best linear predictor from the finite sample. `"approximate"` runs the
        model forward from `residuals`, with the mean squared error of an infinite sample,
        σ² Σψⱼ². `"backcast"` does the same, but first predicts the values before the sample
        instead of taking them as zero. Both need an invertible model to be any good.

    Examples
    --------
    >>> import tslab as ts
    >>> ahead = ts.forecast([1.0, 3.0, 4.0], ts.AR([0.5]), 3)
    >>> ahead.mean.tolist(), ahead.mse.tolist()
    ([2.0, 1.0, 0.5], [1.0, 1.25, 1.3125])
    """
    data, steps = read_for(x, model), checks.count(steps, "steps", least=1)
    return hooks.model_forecast_type(model)(data, model, steps, method=method)
