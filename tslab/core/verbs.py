"""The verbs that take any model, and the hooks by which a family answers them."""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

from tslab.core import checks
from tslab.core.data import Data, read, refuse_gaps
from tslab.core.errors import DataError, ModelError
from tslab.core.value import Frozen

if TYPE_CHECKING:
    from tslab.core.forecast import Forecast

F = TypeVar("F", bound=Callable[..., Any])


class Model(Frozen):
    """The base of every model: an immutable value, with no data attached."""

    @property
    def _dimension(self) -> int:
        """How many series the model describes."""
        return 1

    @property
    def _accepts_gaps(self) -> bool:
        """Whether the likelihood and the forecasts can do without some observations."""
        return False

    @property
    def _portmanteau_terms(self) -> int:
        """The degrees of freedom that fitting this model takes from a Ljung-Box test."""
        return 0

    @property
    def _dynamics(self) -> list[float]:
        """The coefficients that those terms stand for. NaN if any parameter may be one."""
        return [float("nan")]

    @property
    def _forecast_type(self) -> "type[Forecast]":
        from tslab.core.forecast import Forecast

        return Forecast

    def _html(self) -> str:
        """The equation in HTML that needs no MathJax."""
        raise NotImplementedError


class Hook:
    """One question that model families may answer, each with `@hook.register(Class)`."""

    def __init__(self, verb: str) -> None:
        def unanswered(model: Any, *args: Any, **options: Any) -> Any:
            require_model(model)
            raise ModelError(f"{verb} is not defined for a {type(model).__name__} model.")

        self._dispatch = functools.singledispatch(unanswered)

    def register(self, family: type[Model]) -> Callable[[F], F]:
        def add(answer: F) -> F:
            self._dispatch.register(family, answer)
            return answer

        return add

    def __call__(self, model: Any, *args: Any, **options: Any) -> Any:
        return self._dispatch(model, *args, **options)


# Each takes the model first. Arrays of values are (n, m), and of covariances (n, m, m).
model_acvf = Hook("The autocovariance")  # (lags) -> covariances
model_acf = Hook("The autocorrelation")  # (lags) -> correlations
model_pacf = Hook("The partial autocorrelation")  # (lags) -> partial autocorrelations
model_simulate = Hook("simulate")  # (n, rng, noise, start) -> the series as the user gets it
model_residuals = Hook("residuals")  # (data) -> values
model_loglik = Hook("loglik")  # (data) -> a number
model_errors = Hook("The one-step prediction error")  # (data) -> errors, their covariances
model_forecast = Hook("forecast")  # (data, steps, method) -> a Predictive
model_density = Hook("The spectrum")  # (omega) -> spectral matrices, whether it is a pseudo one
model_parameters = Hook("The parameters")  # () -> their values by label, as in a fit's `params`
model_form = Hook("The form")  # () -> what two models must share for a label to mean the same


@model_parameters.register(Model)
def _unlabelled(model: Model) -> dict[str, float]:
    return {}


@model_form.register(Model)
def _same_class_and_labels(model: Model) -> tuple[Any, ...]:
    return type(model), *model_parameters(model)


def require_model(model: Any, name: str = "model") -> None:
    """Refuse what is not a model, with a hint for the two usual slips."""
    if not isinstance(model, Model):
        is_fit = isinstance(getattr(model, "model", None), Model)
        hint = "Pass fit.model." if is_fit else "Check the order of the arguments."
        raise ModelError(
            f"{name} must be a model such as AR([0.5]), not of type {type(model).__name__}. {hint}"
        )


def read_for(x: Any, model: Model, *, gaps: bool = True) -> Data:
    """Check a series, and that it has as many columns as the model has series."""
    require_model(model)
    data = read(x, symbols=True, gaps="keep" if gaps and model._accepts_gaps else "refuse")
    if data.m != model._dimension:
        raise DataError(
            f"The model describes {model._dimension} series, but x has {data.m}. "
            "Time must run along the rows."
        )
    data = data.arranged(getattr(model, "period", None))
    if not (gaps and model._accepts_gaps):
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
        n = checks.count(n, "n", least=1, most=checks.MAX_POINTS // model._dimension)
    elif noise is None:
        raise ModelError("simulate needs the length n, or the noise to take it from.")
    return model_simulate(model, n, rng, noise, start)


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
    return data.wrap(model_residuals(model, data))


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
    return model_loglik(model, data)


def forecast(x: Any, model: Model, steps: int, *, method: str = "exact") -> "Forecast":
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
    return model._forecast_type(data, model, steps, method=method)
