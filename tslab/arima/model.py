"""ARIMA models: one representation, with five ways to write it down."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tslab.arima import equation
from tslab.arima.algebra import invertible, polynomials
from tslab.arima.algebra.coefficients import BLOCKS, Coefficients, read_parameters
from tslab.arima.algebra.expansion import expand
from tslab.base import notation
from tslab.core import checks
from tslab.core.errors import ModelError, warn
from tslab.core.exact import arithmetic


def _published(name: str, doc: str, matrix_axes: int = 2) -> Any:
    return property(lambda model: model.published(model.arrays[name], matrix_axes), doc=doc)


class SARIMA(Coefficients):
    """A seasonal ARIMA model, of which `ARIMA`, `ARMA`, `AR` and `MA` are special cases.

    φ(B) Φ(Bˢ) (Yₜ − mean) = θ(B) Θ(Bˢ) Zₜ, where Y = (1 − B)ᵈ (1 − Bˢ)ᴰ X and Z is white noise.
    The signs are φ(z) = 1 − Σ φᵢ zⁱ and θ(z) = 1 + Σ θⱼ zʲ, and likewise for Φ and Θ.

    Parameters
    ----------
    ar, ma, sar, sma
        Lists of coefficients from lag 1: floats, fractions, SymPy expressions, or m×m matrices
        of any of these for m series.
    sigma2
        The variance of Z. For m series it is a matrix, or a number that multiplies the identity.
    d, D, period
        The numbers of ordinary and of seasonal differences, and the season's length s.
    mean
        The mean of Y: of the series itself without differencing, and its drift with it.

    Examples
    --------
    >>> import tslab as ts
    >>> print(ts.SARIMA(ma=[-0.4], sma=[-0.6], d=1, D=1, period=12))
    (1 - B)(1 - B^12)X[t] = (1 - 0.4B)(1 - 0.6B^12)Z[t],  sigma2 = 1
    """

    _internal = "numeric published stable"

    accepts_gaps = True
    ar = _published("ar", "φ₁, ..., φₚ.")
    ma = _published("ma", "θ₁, ..., θ_q.")
    sar = _published("sar", "Φ₁, ..., Φ_P, the AR coefficients at multiples of the period.")
    sma = _published("sma", "Θ₁, ..., Θ_Q, the MA coefficients at multiples of the period.")
    sigma2 = _published("sigma2", "The variance of the noise, or its covariance matrix.")
    mean = _published("mean", "The mean of the series after any differencing.", 1)

    def __init__(
        self,
        ar: Any = (),
        ma: Any = (),
        sigma2: Any = 1,
        *,
        sar: Any = (),
        sma: Any = (),
        d: int = 0,
        D: int = 0,
        period: int | None,
        mean: Any = 0,
    ) -> None:
        given = {"ar": ar, "ma": ma, "sar": sar, "sma": sma, "sigma2": sigma2, "mean": mean}
        arrays = read_parameters(given)
        orders = tuple(len(arrays[name]) for name in BLOCKS)
        self._fill(arrays, *check_orders(orders, d, D, period, len(arrays["mean"])))

    def _fill(self, arrays: dict[str, np.ndarray], d: int, D: int, period: int | None) -> None:
        for array in arrays.values():
            array.flags.writeable = False
        self.freeze(arrays=arrays, d=d, D=D, period=period)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._fill(state["arrays"], state["d"], state["D"], state["period"])

    @property
    def portmanteau_terms(self) -> int:
        return sum(self.orders) * self.dimension**2

    @property
    def dynamics(self) -> list[float]:
        return [value for name in BLOCKS for value in self.arrays[name].flat]

    @property
    def title(self) -> str:
        return equation.name(self.orders, self.d, self.D, self.period, self.dimension)

    def labelled(self) -> dict[str, float]:
        arrays = self.arrays
        parts = {f"{block}{i}": c for block in BLOCKS for i, c in enumerate(arrays[block], 1)}
        parts |= {
            "drift" if self.difference_lags else "mean": arrays["mean"],
            "sigma2": arrays["sigma2"],
        }
        if self.dimension == 1:
            return {name: float(part.item()) for name, part in parts.items()}
        return {
            f"{name}[{','.join(map(str, at))}]": float(value)
            for name, part in parts.items()
            for at, value in np.ndenumerate(part)
            if name != "sigma2" or at[0] <= at[1]
        }

    def published(self, array: np.ndarray, matrix_axes: int = 2) -> Any:
        """Hand an array to the user, without its axes of length m if m is 1."""
        if self.dimension == 1:
            array = array.reshape(array.shape[: array.ndim - matrix_axes])
        return arithmetic.publish(array)

    @property
    def intercept(self) -> Any:
        """The constant φ(1) Φ(1) mean of the difference equation. It is not the mean."""
        e = expand(self)
        return self.published(e.restore(e.mean - sum(phi @ e.mean for phi in e.ar)), 1)

    def stable(self, side: str) -> bool | None:
        """Whether the roots of "ar" or "ma" are outside the circle, or None if it depends."""
        blocks = (self.arrays[side], self.arrays["s" + side])
        verdicts = [polynomials.is_stable(-c if side == "ar" else c) for c in blocks]
        return False if False in verdicts else None if None in verdicts else True

    def _decide(self, side: str, quality: str, conditions: str) -> bool:
        if (verdict := self.stable(side)) is None:
            raise ModelError(
                f"Whether the model is {quality} depends on its symbols. Substitute values with "
                f"subs, or get the inequalities from symbolic.{conditions}_conditions."
            )
        return verdict

    @property
    def is_stationary(self) -> bool:
        """Whether there is no differencing, and every AR root is outside the unit circle."""
        return not self.difference_lags and self._decide("ar", "stationary", "stationarity")

    @property
    def is_invertible(self) -> bool:
        """Whether every MA root is outside the unit circle."""
        return self._decide("ma", "invertible", "invertibility")

    @property
    def ar_roots(self) -> Any:
        """The roots of det φ(z) Φ(zˢ), smallest first. Those of the differences are left out."""
        return polynomials.roots(-self.arrays["ar"], -self.arrays["sar"], self.period or 1)

    @property
    def ma_roots(self) -> Any:
        """The roots of det θ(z) Θ(zˢ), smallest first."""
        return polynomials.roots(self.arrays["ma"], self.arrays["sma"], self.period or 1)

    def psi_weights(self, lags: int) -> Any:
        """ψ₀ = 1, ψ₁, ... in Xₜ = Σ ψⱼ Zₜ₋ⱼ: the response to one shock, differencing included.

        >>> import tslab as ts
        >>> ts.ARMA([0.5], [0.5]).psi_weights(3).tolist()
        [1.0, 1.0, 0.5, 0.25]
        """
        return self.published(self._weights("ma", lags, "lags"))

    def pi_weights(self, lags: int) -> Any:
        """π₀ = 1, π₁, ... in Zₜ = Σ πⱼ Xₜ₋ⱼ, differencing included.

        >>> import tslab as ts
        >>> ts.MA([0.5]).pi_weights(3).tolist()
        [1.0, -0.5, 0.25, -0.125]
        """
        return self.published(self._weights("ar", lags, "lags"))

    def _weights(self, form: str, lags: int, name: str) -> np.ndarray:
        lags, e = checks.count(lags, name, most=checks.MAX_LAGS // self.dimension**2), expand(self)
        if form == "ma":
            found = e.psi(lags)
        else:
            found = polynomials.weights(-e.ma, -e.integrated_ar, e.sigma, lags)
        return e.restore(require_finite(found, "weights"))

    def to_arma(self) -> "ARMA":
        """The same model with its seasonal factors and differences multiplied out."""
        self._require_level()
        e = expand(self)
        return ARMA(e.restore(e.integrated_ar), e.restore(e.ma), self.sigma2, mean=self.mean)

    def to_ar(self, p: int) -> "AR":
        """The AR(∞) form cut off after p terms. It approximates an invertible model only."""
        self._require_level()
        ar = 0 - self._weights("ar", p, "p")[1:]
        if self.stable("ma") is False:
            warn("The model is not invertible, so its AR form does not converge to it.")
        return AR(ar, self.sigma2, mean=self.mean)

    def to_ma(self, q: int) -> "MA":
        """The MA(∞) form cut off after q terms. It approximates a stationary model only."""
        self._require_level()
        ma = self._weights("ma", q, "q")[1:]
        if self.difference_lags or self.stable("ar") is False:
            warn("The model is not stationary, so its MA form does not converge to it.")
        return MA(ma, self.sigma2, mean=self.mean)

    def _require_level(self) -> None:
        if self.difference_lags and (self.arrays["mean"] != 0).any():
            raise ModelError(
                "A model with differencing and a drift has no mean, so it has no form without "
                "the differencing. Drop the drift first, with replace(mean=0)."
            )

    def to_invertible(self) -> "SARIMA":
        """The model with the same autocovariances and no MA root inside the unit circle.

        Each such root is replaced by its reciprocal, and the noise variance grows to make up
        for it. Roots on the circle stay. Scalar fractions and symbols give exact results, and
        matrices of fractions give floats. Seasonal matrices are multiplied out.

        >>> import tslab as ts
        >>> ts.MA([2]).to_invertible()
        MA([0.5], sigma2=4)
        """
        if self.stable("ma"):
            return self
        ma, sma, sigma = (self.arrays[name] for name in ("ma", "sma", "sigma2"))
        if self.dimension > 1:
            e = expand(self.numeric("to_invertible"))
            ma, sigma = invertible.flip(e.ma, e.sigma)
            return self.replace(ma=ma, sma=(), sigma2=sigma)
        flip = invertible.flip if sigma.dtype == float else invertible.flip_exactly
        ma, sigma = flip(ma, sigma)
        sma, sigma = flip(sma, sigma)
        return self.replace(ma=ma, sma=sma, sigma2=sigma)

    def replace(self, **changes: Any) -> "SARIMA":
        """A copy with some arguments changed, in a wider class if it needs one.

        >>> import tslab as ts
        >>> ts.AR([0.5]).replace(ma=[0.3], sigma2=2)
        ARMA([0.5], [0.3], sigma2=2)
        """
        for name in changes:
            checks.choice(name, "An argument of replace", SARIMA.takes)
        fields = {**self.arrays, "d": self.d, "D": self.D, "period": self.period}
        general = SARIMA(**(fields | changes))  # type: ignore[arg-type]
        return assemble(general.arrays, general.d, general.D, general.period, type(self))

    def subs(self, mapping: Mapping[Any, Any]) -> "SARIMA":
        """A copy with values for its symbols, which the mapping may also give by name.

        >>> import sympy, tslab as ts
        >>> phi = sympy.Symbol("phi")
        >>> ts.AR([phi, -phi / 2]).subs({phi: 0.8})
        AR([0.8, -0.4], sigma2=1)
        """
        arrays = arithmetic.substitute(list(self.arrays.values()), mapping)
        return self.replace(**dict(zip(self.arrays, arrays, strict=True)))

    def numeric(self, purpose: str) -> "SARIMA":
        """The model in floats."""
        if self.arrays["mean"].dtype == float:
            return self
        if symbols := arithmetic.free_symbols(*self.arrays.values()):
            names = ", ".join(sorted(map(str, symbols)))
            raise ModelError(f"{purpose} needs numbers. Give values to {names} with subs.")
        return self.replace(
            **{key: arithmetic.convert(a, "float") for key, a in self.arrays.items()}
        )

    def _key(self) -> tuple[Any, ...]:
        values = (tuple(array.flat) for array in self.arrays.values())
        return (self.d, self.D, self.period, *values)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SARIMA) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash((self.d, self.D, self.period, self.orders))

    def __repr__(self) -> str:
        return equation.call(self)

    def write(self, n: notation.Notation) -> list[str]:
        return [equation.write(self, n)]


class ARIMA(SARIMA):
    """An ARMA model of the d-th differences: φ(B) ((1 − B)ᵈ Xₜ − mean) = θ(B) Zₜ.

    See `SARIMA` for the arguments and methods.

    >>> import tslab as ts
    >>> ts.ARIMA([0.5], d=1).to_arma()
    ARMA([1.5, -0.5], [], sigma2=1)
    """

    takes: tuple[str, ...] = ("ar", "ma", "sigma2", "mean", "d")

    def __init__(
        self, ar: Any = (), ma: Any = (), sigma2: Any = 1, *, d: int, mean: Any = 0
    ) -> None:
        super().__init__(ar, ma, sigma2, d=d, period=None, mean=mean)


class ARMA(ARIMA):
    """An autoregressive moving average: φ(B) (Xₜ − mean) = θ(B) Zₜ.

    See `SARIMA` for the arguments and methods.

    >>> import tslab as ts
    >>> print(ts.ARMA([0.7], [0.4]))
    X[t] = 0.7X[t-1] + Z[t] + 0.4Z[t-1],  sigma2 = 1
    """

    takes: tuple[str, ...] = ("ar", "ma", "sigma2", "mean")

    def __init__(self, ar: Any, ma: Any, sigma2: Any = 1, *, mean: Any = 0) -> None:
        super().__init__(ar, ma, sigma2, d=0, mean=mean)


class AR(ARMA):
    """An autoregression: Xₜ − mean = Σ φᵢ (Xₜ₋ᵢ − mean) + Zₜ.

    See `SARIMA` for the arguments and methods.

    >>> import tslab as ts
    >>> model = ts.AR([0.6], mean=10)
    >>> model.mean, model.intercept
    (10.0, 4.0)
    """

    takes = ("ar", "sigma2", "mean")

    def __init__(self, ar: Any, sigma2: Any = 1, *, mean: Any = 0) -> None:
        super().__init__(ar, (), sigma2, mean=mean)


class MA(ARMA):
    """A moving average: Xₜ − mean = Zₜ + Σ θⱼ Zₜ₋ⱼ.

    See `SARIMA` for the arguments and methods.

    >>> import tslab as ts
    >>> ts.MA([1.2]).is_invertible
    False
    """

    takes = ("ma", "sigma2", "mean")

    def __init__(self, ma: Any, sigma2: Any = 1, *, mean: Any = 0) -> None:
        super().__init__((), ma, sigma2, mean=mean)


def check_orders(
    orders: tuple[int, ...], d: Any, D: Any, period: Any, m: int
) -> tuple[int, int, int | None]:
    """Check d, D and the period beside the orders (p, q, P, Q), and return them."""
    p, q, P, Q = orders
    d, D = checks.count(d, "d", most=100), checks.count(D, "D", most=100)
    if period is not None:
        period = checks.count(period, "period", least=2, most=checks.MAX_ORDER)
    elif P or Q or D:
        raise ModelError("Seasonal terms need a period, such as 12 for monthly data.")
    s = period or 0
    if (size := max(p + d + s * (P + D), q + s * Q) * m) > checks.MAX_ORDER:
        raise ModelError(
            f"The model's longest lag{' times its number of series' * (m > 1)} is {size:,}, "
            f"which is over the limit of {checks.MAX_ORDER:,}."
        )
    return d, D, period


def assemble(
    arrays: dict[str, np.ndarray], d: int, D: int, period: int | None, prefer: type[SARIMA] = AR
) -> SARIMA:
    """A model from checked arrays, in the preferred class or the narrowest that can hold it."""
    used = {name for name in BLOCKS if len(arrays[name])}
    used |= {name for name, value in (("d", d), ("D", D), ("period", period)) if value}
    candidates: tuple[type[SARIMA], ...] = (prefer, AR, MA, ARMA, ARIMA, SARIMA)
    model = object.__new__(next(kind for kind in candidates if used <= set(kind.takes)))
    model._fill(arrays, d, D, period)
    return model


def require_finite(values: np.ndarray, what: str) -> np.ndarray:
    """Refuse a sequence that an explosive recursion has driven out of floating point."""
    if values.dtype == float and not np.isfinite(values).all():
        count = int(np.argwhere(~np.isfinite(values))[0, 0])
        raise ModelError(
            f"The model has a root inside the unit circle, so its {what} grow without bound and "
            f"overflow after {count:,} steps."
        )
    return values
