"""The ETS model: exponential smoothing, with the noise that makes it a model."""

from typing import Any

import numpy as np

from tslab.arima.model import ARIMA, SARIMA
from tslab.base import hooks
from tslab.base.model import Model
from tslab.base.notation import Notation, pick, total
from tslab.base.parameters import parameter
from tslab.core import checks
from tslab.core.errors import ModelError
from tslab.ets.kinds import KINDS, PLACES, SEASON, WEIGHTS, Kind, read_kind


class ETS(Model):
    """An exponential smoothing model, named by its error, trend and season.

    With the trend Tₜ = ℓₜ₋₁ + φbₜ₋₁, a season of period s and everything additive,

        Xₜ = Tₜ + sₜ₋ₛ + Zₜ,   ℓₜ = Tₜ + αZₜ,   bₜ = φbₜ₋₁ + βZₜ,   sₜ = sₜ₋ₛ + γZₜ.

    A multiplicative season predicts Tₜ sₜ₋ₛ. The level and the slope then take in the error divided
    by sₜ₋ₛ, and the season the error divided by Tₜ. With multiplicative error, the error is the
    prediction times Zₜ.

    Parameters
    ----------
    kind
        The error (A or M), the trend (N, A, or Ad for damped) and the season (N, A or M).
    alpha, beta, gamma, phi
        The weights and the damping, for those parts that the kind has. Holt's own weight for
        the slope is β/α, and Winters' for the season is γ/(1 − α).
    sigma2
        The variance of Z. With multiplicative error, 0.01 means errors of about 10%.
    level, slope
        The states just before the first observation.
    season
        The effects or factors for the first period, in the order in which they come.

    Notes
    -----
    In `simulate`, `noise` gives Z, and `start` a series to go on from. `residuals` returns Z.

    Examples
    --------
    >>> import tslab as ts
    >>> holt = ts.ETS("AAN", alpha=0.5, beta=0.1, level=10, slope=1)
    >>> print(holt)
    X[t] = l[t-1] + b[t-1] + Z[t],  sigma2 = 1
    l[t] = l[t-1] + b[t-1] + 0.5Z[t]
    b[t] = b[t-1] + 0.1Z[t]
    >>> ts.forecast([11, 14], holt, 2).mean.round(1).tolist()
    [14.2, 15.4]

    References
    ----------
    Hyndman, Koehler, Ord and Snyder (2008), *Forecasting with Exponential Smoothing: The State
    Space Approach*, Springer, chapter 2.
    """

    _internal = "parts vector"
    accepts_gaps = True

    kind: str = parameter(setting=True)
    alpha: float = parameter(0, 2)
    beta: float | None = parameter(0, 4, default=None)
    gamma: float | None = parameter(0, 2, default=None)
    phi: float | None = parameter(0, 1, default=None)
    sigma2: float = parameter(low=0, default=1)
    level: float = parameter(default=0)
    slope: float | None = parameter(default=None)
    season: np.ndarray | None = parameter(default=None)
    vector: np.ndarray  # as the kernels take it

    def __init__(
        self,
        kind: str,
        alpha: float,
        beta: float | None = None,
        gamma: float | None = None,
        phi: float | None = None,
        sigma2: float = 1,
        *,
        level: float = 0,
        slope: float | None = None,
        season: Any = None,
    ) -> None:
        parts = read_kind(kind)
        if slope is None and parts.trend != "N":
            slope = 0
        given = dict(zip(PLACES, (alpha, beta, gamma, phi, level, slope, season), strict=True))
        for name, value in given.items():
            if (value is None) == (name in parts.names):
                verb = "needs a value for" if value is None else "has no"
                raise ModelError(f"{parts.title} {verb} {name}.")
        values = {
            name: check_value(parts, name, value)
            for name, value in (given | {"sigma2": sigma2}).items()
            if value is not None or name == "sigma2"
        }
        self.freeze(kind=kind, **(given | values), vector=to_vector(values))

    @property
    def parts(self) -> Kind:
        return KINDS[self.kind]

    @property
    def period(self) -> int | None:
        """The length of the season, if there is one."""
        return None if self.season is None else len(self.season)

    @property
    def title(self) -> str:
        return self.parts.title

    @property
    def portmanteau_terms(self) -> int:
        return len(self.labelled()) - 1

    def labelled(self) -> dict[str, float]:
        names = [name for name in self.parts.names if name in WEIGHTS]
        return {name: getattr(self, name) for name in (*names, "sigma2")}

    def to_arima(self) -> SARIMA:
        """The ARIMA model with the same autocovariances after differencing.

        Only the six purely additive models have one. ETS(A,N,N) is the ARIMA(0,1,1) with
        θ = α − 1. The forecasts of the two agree once the starting states are forgotten.

        Examples
        --------
        >>> import tslab as ts
        >>> ts.ETS("AAN", alpha=0.5, beta=0.1).to_arima()
        ARIMA(ma=[-1.4, 0.5], d=2, sigma2=1)
        """
        parts, period = self.parts, self.period or 1
        if parts.multiplicative:
            raise ModelError(f"{self.title} is not linear, so no ARIMA model is equivalent to it.")
        phi = self.phi if self.phi is not None else float(parts.trend == "A")
        left = np.convolve(np.r_[1, np.zeros(period - 1), -1], [1, -phi] if phi else [1])
        ma = np.convolve(left, psi_weights(self.vector, len(left)))[1 : len(left)]
        ar, d = [phi] if 0 < phi < 1 else [], int(phi == 1)
        if period == 1:
            return ARIMA(ar, ma, self.sigma2, d=d + 1)
        return SARIMA(ar, ma, self.sigma2, d=d, D=1, period=period)

    def write(self, n: Notation) -> list[str]:
        parts, ell, z = self.parts, pick(n, "l", r"\ell", "ℓ"), n.at("Z", 0)
        damped = [(self.phi or float(parts.trend == "A"), n.at("b", 1))]
        trend, s = total(n, [(1, n.at(ell, 1)), *damped]), n.at("s", self.period or 0)
        bracketed = trend if parts.trend == "N" else n.brackets.format(trend)
        mean = {"N": trend, "A": f"{trend} + {s}", "M": f"{bracketed} {s}"}[parts.season]
        grouped = {"N": bracketed, "A": n.brackets.format(mean), "M": mean}[parts.season]
        observed, of_trend, of_season = f"{mean} + {z}", z, z
        if parts.relative:
            observed = f"{grouped} {n.brackets.format(f'1 + {z}')}"
            of_trend = f"{bracketed if parts.factors else grouped} {z}"
            of_season = f"{s if parts.factors else grouped} {z}"
        elif parts.factors:
            of_trend, of_season = f"{z} / {s}", f"{z} / {bracketed}"
        updates = [(ell, [(1, trend), (self.alpha, of_trend)])]
        if self.beta is not None:
            updates.append(("b", [*damped, (self.beta, of_trend)]))
        if self.gamma is not None:
            updates.append(("s", [(1, s), (self.gamma, of_season)]))
        return [
            f"{n.at('X', 0)} = {observed}{n.variance.format(n.entry(self.sigma2))}",
            *(f"{n.at(letter, 0)} = {total(n, terms)}" for letter, terms in updates),
        ]


def check_value(kind: Kind, name: str, value: Any) -> Any:
    """A weight, a state or the variance, if a model of this kind allows it."""
    if name == "season":
        if len(effects := checks.reals(value, name)) < 2:
            raise ModelError(f"season needs an effect for each of 2 or more times, not {value!r}.")
        if kind.factors and effects.min() <= 0:
            raise ModelError(f"The season of {kind.title} multiplies, so it must be positive.")
        return effects
    value, rule = checks.real(value, name), ETS.declared[name]
    if not rule.low <= value <= rule.high:
        rule.check(value, name)
    if name == "sigma2" and value == 0:
        raise ModelError("sigma2 is a variance, so it must be positive, not 0.")
    return value


def to_vector(values: dict[str, Any]) -> np.ndarray:
    """The kernels' vector, in which a part that is absent has no effect."""
    first = [values.get(name, float(name == "phi")) for name in list(PLACES)[:SEASON]]
    return np.concatenate([first, values.get("season", [0.0])])


def from_vector(kind: Kind, vector: np.ndarray, sigma2: float) -> ETS:
    """The model that a kernels' vector stands for."""
    entries: list[Any] = [*vector[:SEASON].tolist(), vector[SEASON:]]
    values = dict(zip(PLACES, entries, strict=True))
    return ETS(str(kind), sigma2=sigma2, **{name: values[name] for name in kind.names})


def psi_weights(vector: np.ndarray, count: int) -> np.ndarray:
    """ψ₀ = 1 and ψⱼ = α + β(φ + … + φʲ), plus γ at whole seasons: what an error adds j later."""
    alpha, beta, gamma, phi = vector[:4]
    psi = np.empty(count)
    psi[0], psi[1:] = 1, alpha + beta * np.cumsum(phi ** np.arange(1, count))
    period = len(vector) - SEASON
    psi[period::period] += gamma
    return psi


@hooks.model_form.register(ETS)
def _form(model: ETS) -> tuple[Any, ...]:
    return ETS, model.kind, model.period
