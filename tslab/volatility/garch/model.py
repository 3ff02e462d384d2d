"""ARCH, GARCH and EGARCH models: a mean equation, a variance equation and a distribution."""

import math
from typing import Any, Self

import numpy as np

from tslab.arima.model import ARMA
from tslab.base import hooks, verbs
from tslab.base.notation import Notation
from tslab.core import checks
from tslab.core.errors import ModelError
from tslab.core.reading import read
from tslab.volatility.garch import equation, theory
from tslab.volatility.garch.layout import Coefficients, InMean, layout


class VarianceModel(Coefficients):
    """What `ARCH`, `GARCH` and `EGARCH` share. `GARCH` describes the arguments."""

    _internal = "mean_model"

    def __init__(
        self,
        omega: float,
        alpha: Any,
        beta: Any,
        *,
        gamma: Any = (),
        mean: float = 0,
        ar: Any = (),
        ma: Any = (),
        delta: float = 0,
        in_mean: InMean = None,
        nu: float | None = None,
        presample: str | float = "variance",
    ) -> None:
        lists = {"alpha": alpha, "beta": beta, "gamma": gamma, "ar": ar, "ma": ma}
        self.freeze(
            **{name: checks.reals(value, name) for name, value in lists.items()},
            omega=checks.real(omega, "omega"),
            mean=checks.real(mean, "mean"),
            delta=checks.real(delta, "delta"),
            in_mean=check_in_mean(in_mean),
            nu=None if nu is None else checks.real(nu, "nu"),
            presample=check_presample(presample, self.exponential),
        )
        if len(self.gamma) not in (0, len(self.alpha)):
            raise ModelError(
                f"gamma needs one value for each of the {len(self.alpha)} in alpha, not "
                f"{len(self.gamma)}."
            )
        if self.delta and in_mean is None:
            raise ModelError("delta needs in_mean to say what it multiplies, such as 'sqrt'.")
        if self.nu is not None and self.nu <= 2:
            raise ModelError(f"nu must be above 2 for the shocks to have a variance, not {nu}.")
        if not self.exponential:
            self._require_positive()

    def _require_positive(self) -> None:
        if self.omega <= 0:
            raise ModelError(f"omega must be positive, as a variance is, not {self.omega:g}.")
        weights = {"alpha": self.alpha, "beta": self.beta}
        if len(self.gamma):
            weights["alpha + gamma"] = self.alpha + self.gamma
        for name, values in weights.items():
            if (values < 0).any():
                raise ModelError(
                    f"{name} must not be negative, or the variance could be, but has "
                    f"{values.min():g}."
                )

    @property
    def portmanteau_terms(self) -> int:
        return len(self.ar) + len(self.ma)

    @property
    def mean_model(self) -> ARMA:
        """The mean equation, as if the shocks had variance 1."""
        return ARMA(self.ar, self.ma, mean=self.mean)

    @property
    def persistence(self) -> float:
        """The share of a rise in variance that lasts: Σα + ½Σγ + Σβ, or Σβ for EGARCH."""
        return theory.persistence(self)

    @property
    def half_life(self) -> float:
        """How many steps a rise in variance takes to halve, in the long run."""
        rate = theory.decay_rate(self)
        return math.inf if rate >= 1 else -math.log(2) / math.log(rate) if rate else 0.0

    @property
    def is_stationary(self) -> bool:
        """Whether the series is weakly stationary: its AR part is, and `variance` is finite."""
        return math.isfinite(self.variance) and self.mean_model.is_stationary

    @property
    def variance(self) -> float:
        """The unconditional variance of the shocks, or infinity if there is none.

        For GARCH it is ω / (1 − persistence).
        """
        return theory.variance(self)

    @property
    def kurtosis(self) -> float:
        """E Z⁴ / (E Z²)² of the shocks, which is 3 for a normal, or infinity if there is none."""
        return theory.kurtosis(self)

    def acf_of_squares(self, lags: int) -> np.ndarray:
        """The autocorrelations of Z², at lags 0 to `lags`. They need a finite `kurtosis`.

        >>> import tslab as ts
        >>> ts.ARCH(1, [0.5]).acf_of_squares(2).round(4).tolist()
        [1.0, 0.5, 0.25]
        """
        return theory.acf_of_squares(self, checks.count(lags, "lags"))

    def news_impact(self, shocks: Any, *, variance: float | None = None) -> Any:
        """The next variance after each of these shocks z, from an otherwise calm past.

        Earlier variances and squared shocks are all `variance`. By default that is the long-run
        level: the unconditional variance, or exp(E ln h) for EGARCH.

        >>> import tslab as ts
        >>> ts.GARCH(1, [0.25], [0.25], gamma=[0.5]).news_impact([-2, 0, 2]).tolist()
        [5.0, 2.0, 3.0]
        """
        if np.ndim(shocks) == 0:
            return float(self.news_impact([shocks], variance=variance)[0])
        data = read(shocks, "shocks", dated=False, scalar=True)
        if variance is None:
            variance = theory.typical_variance(self)
        if variance is None:
            raise ModelError("The model has no long-run variance to start from. Give variance=.")
        if checks.real(variance, "variance") <= 0:
            raise ModelError(f"variance must be positive, not {variance}.")
        return data.wrap(theory.news_impact(self, data.values, float(variance)))

    def conditional_variance(self, x: Any) -> Any:
        """hₜ for each time of a series, given the values before it. NaN for the first p.

        >>> import tslab as ts
        >>> ts.ARCH(1, [0.5], presample=0).conditional_variance([2, 4, 0]).tolist()
        [1.0, 3.0, 9.0]
        """
        data = verbs.read_for(x, self)
        return data.wrap(hooks.model_errors(self, data)[1][:, 0])

    def replace(self, **changes: Any) -> Self:
        """A copy with some arguments changed.

        >>> import tslab as ts
        >>> ts.ARCH(0.1, [0.3]).replace(beta=[0.6], nu=8)
        GARCH(0.1, [0.3], [0.6], nu=8)
        """
        if isinstance(self, ARCH) and "beta" in changes:
            return GARCH(**self.arguments(), beta=()).replace(**changes)  # type: ignore[return-value]
        return super().replace(**changes)

    def labelled(self) -> dict[str, float]:
        found = dict(zip(layout(self.orders).labels[:-1], self.theta.tolist(), strict=False))
        return found | ({"nu": self.nu} if self.nu else {})

    def write(self, notation: Notation) -> list[str]:
        return equation.write(self, notation)


class GARCH(VarianceModel):
    """A series whose variance follows its own squared shocks and its own past.

        φ(B) (Xₜ − mean) = δ f(hₜ) + θ(B) Zₜ,   Zₜ = √hₜ eₜ,
        hₜ = ω + Σ αᵢ Z²ₜ₋ᵢ + Σ βⱼ hₜ₋ⱼ,

    where the e are independent, with mean 0 and variance 1.

    Parameters
    ----------
    omega, alpha, beta
        A positive number, and two lists from lag 1 of numbers that are not negative.
    gamma
        What a negative shock adds to each α. With it, this is the GJR model.
    mean, ar, ma
        The mean equation, with the signs of `ARMA`.
    delta, in_mean
        The in-mean term δ f(h). f is `"sqrt"`, `"variance"` for h itself, `"log"`, or your own
        function of one number. It comes on top of `mean`.
    nu
        Degrees of freedom, above 2, for e to be Student's t. By default e is normal.
    presample
        What `loglik` and `forecast` take for Z² and h before the series: the `"variance"` or
        the `"mean_square"` of its shocks, or a number.

    Notes
    -----
    In `simulate`, `noise` gives the e, and `start` is a dict with any of `"z"`, `"h"` and `"x"`:
    the shocks, variances and values before the first, oldest first.

    References
    ----------
    Bollerslev (1986), Journal of Econometrics 31, 307–327. Twin: `textbook.garch_variance`.
    Glosten, Jagannathan and Runkle (1993), Journal of Finance 48, 1779–1801.

    Examples
    --------
    >>> import tslab as ts
    >>> model = ts.GARCH(0.05, [0.1], [0.85])
    >>> print(model)
    X[t] = Z[t],  Z[t] = sqrt(h[t]) e[t],  e ~ N(0, 1)
    h[t] = 0.05 + 0.1Z[t-1]^2 + 0.85h[t-1]
    >>> round(model.variance, 4), round(model.kurtosis, 4)
    (1.0, 3.7742)
    >>> ts.simulate(model, noise=[1.0], start={"z": [0], "h": [1]}).round(4).tolist()
    [0.9487]
    """


class ARCH(GARCH):
    """A series whose variance follows its last squared shocks: hₜ = ω + Σ αᵢ Z²ₜ₋ᵢ.

    See `GARCH` for the other arguments and the methods.

    >>> import tslab as ts
    >>> round(ts.ARCH(1, [0.5]).kurtosis, 4), ts.ARCH(1, [0.6]).kurtosis
    (9.0, inf)
    """

    beta = np.empty(0)  # and so no longer a parameter

    def __init__(
        self,
        omega: float,
        alpha: Any,
        *,
        gamma: Any = (),
        mean: float = 0,
        ar: Any = (),
        ma: Any = (),
        delta: float = 0,
        in_mean: InMean = None,
        nu: float | None = None,
        presample: str | float = "variance",
    ) -> None:
        level: dict[str, Any] = dict(mean=mean, ar=ar, ma=ma, delta=delta, in_mean=in_mean)
        super().__init__(omega, alpha, (), gamma=gamma, nu=nu, presample=presample, **level)


class EGARCH(VarianceModel):
    """A series whose log variance follows the size and the sign of its shocks.

        ln hₜ = ω + Σ αᵢ (|eₜ₋ᵢ| − √(2/π)) + Σ γᵢ eₜ₋ᵢ + Σ βⱼ ln hₜ₋ⱼ

    The coefficients may have any sign, and a negative γ makes falls count for more. √(2/π) is
    E|e| for normal e, and stays the same under `nu`. With t shocks h usually has no finite mean.
    See `GARCH` for the other arguments and the methods.

    References
    ----------
    Nelson (1991), Econometrica 59, 347–370. Twin: `textbook.egarch_variance`.

    Examples
    --------
    >>> import tslab as ts
    >>> round(ts.EGARCH(0, [0.2], [0.9], gamma=[-0.1]).variance, 4)
    1.0712
    """

    exponential = True


@hooks.model_form.register(VarianceModel)
def _form(model: VarianceModel) -> tuple[Any, ...]:
    return GARCH if isinstance(model, GARCH) else type(model), model.orders


def check_in_mean(in_mean: Any) -> InMean:
    if in_mean is None:
        return None
    if callable(in_mean):
        try:
            value = in_mean(1.0)
        except (ArithmeticError, ValueError):
            return in_mean
        if np.ndim(value) or np.asarray(value).dtype.kind not in "fiub":
            raise ModelError(f"in_mean must return one number, but gave {value!r} for h = 1.")
        return in_mean
    return checks.choice(in_mean, "in_mean, unless it is a function,", ["sqrt", "variance", "log"])


def check_presample(presample: Any, exponential: bool) -> str | float:
    if isinstance(presample, str):
        options = ["variance", "mean_square"]
        return checks.choice(presample, "presample, unless it is a number,", options)
    value = checks.real(presample, "presample")
    if value < 0 or (exponential and value == 0):
        need = "be positive, since EGARCH takes its log" if exponential else "not be negative"
        raise ModelError(f"presample is a variance, so it must {need}, but is {presample}.")
    return value
