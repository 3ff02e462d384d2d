"""An ARMA recursion that starts at time 0, with errors of any law."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy
from sympy import stats

from tslab.arima.likelihood import require_arima
from tslab.arima.model import SARIMA
from tslab.base.model import Model
from tslab.base.notation import Notation, pick
from tslab.base.parameters import parameter
from tslab.core import checks
from tslab.core.errors import ModelError
from tslab.core.exact import arithmetic
from tslab.symbolic.models import SIGMA
from tslab.symbolic.process import finite
from tslab.symbolic.process.noise import Noise, at, symbols_of, t, timed
from tslab.symbolic.process.sampling import require_valid

MAX_TIMES = 10_000  # errors that one result depends on
MAX_PARTIAL_LAG = 200


class Process(Model):
    """An ARMA recursion started at time 0, whether or not it is stationary.

    Yₜ = c + Σ φᵢ Yₜ₋ᵢ + εₜ + Σ θⱼ εₜ₋ⱼ for t = 0, 1, ..., with Y and ε zero before that. So
    Y₀ = c + ε₀. The errors are independent, but need not be normal, alike, or of mean zero.

    A time is a whole number. Without AR terms it may be a symbol too, such as `symbolic.t` or
    `t - 2`, and the formula then holds once the earlier time is at least q. Results are SymPy
    expressions, or floats if a decimal went in and no symbol did.

    `simulate` and `forecast` take a process in place of a model, and the series then begins at
    time 0. `acvf`, `acf` and `pacf` give the limits as time grows; see `at` for a given time.

    Parameters
    ----------
    model
        A scalar model, for the coefficients. Seasonal factors and differences are multiplied out.
    noise
        The law of εₜ: a random variable of `sympy.stats` or an expression in some, in which a
        symbol named t is the time. It replaces the model's normal noise, so leave `sigma2` out.
    constant
        c, which may depend on t too. By default it is the model's intercept.

    Examples
    --------
    >>> import sympy.stats, tslab as ts
    >>> t = ts.symbolic.t
    >>> noise = sympy.stats.Poisson("e", t)
    >>> process = ts.symbolic.Process(ts.MA([2]), noise=noise, constant=1)
    >>> process.mean(t), process.variance(t), process.covariance(t, t - 1)
    (3*t - 1, 5*t - 4, 2*(t - 1))
    >>> ts.symbolic.Process(ts.AR([1])).correlation(8, 3)
    2/3
    """

    _internal = "correlations covariances lift noise_law partial_correlations replace symbols"

    model: SARIMA
    noise: Any
    constant: Any
    _flat: SARIMA  # the coefficients alone, multiplied out
    noise_law: Noise

    def __init__(self, model: Any, *, noise: Any = None, constant: Any = None) -> None:
        model = require_arima(model, "Process")
        if model.dimension > 1:
            raise ModelError(f"Process is for one series, but the model has {model.dimension}.")
        if "t" in map(str, arithmetic.free_symbols(*model.arrays.values())):
            raise ModelError("t is the time, on which only noise and constant may depend.")
        if noise is None:
            noise = stats.Normal("epsilon", 0, sympy.sqrt(_expression(model.sigma2, "sigma2")))
        elif model.sigma2 not in (1, SIGMA**2):
            raise ModelError(
                f"noise sets the variance, but the model has sigma2={model.sigma2} too. Leave "
                "sigma2 out, and scale the noise instead."
            )
        if constant is None:
            constant = model.intercept
        elif model.mean != 0:
            raise ModelError("The model's mean sets the constant already. Give only one of them.")
        errors, constant = Noise(noise), timed(_expression(constant, "constant"))
        flat = model.replace(mean=0, sigma2=1).to_arma()
        self.freeze(model=model, noise=errors.law, constant=constant, _flat=flat, noise_law=errors)

    def mean(self, time: Any) -> Any:
        """E Yₜ."""
        times = self._past(self._time(time), 0)[::-1]
        lifted = self.lift(at(self.constant, times, "The constant"), self.noise_law.means(times))
        return _first(lifted.restore(finite.bounded(lifted.means(*lifted.values))[-1]))

    def variance(self, time: Any) -> Any:
        """Var Yₜ."""
        return self.covariance(time, time)

    def covariance(self, time: Any, other: Any) -> Any:
        """The covariance of the values at two times, which may come in either order."""
        later, lag = self._pair(time, other)
        return _first(self.covariances(later, [lag]))

    def correlation(self, time: Any, other: Any) -> Any:
        """The correlation of the values at two times. It does not depend on the means."""
        later, lag = self._pair(time, other)
        return _first(self.correlations(later, [lag]))

    def partial_correlation(self, time: Any, other: Any) -> Any:
        """The correlation of the values at two times, once those between are regressed out.

        It comes from the covariances of all these values. The Yule-Walker equations would give
        another number, since they take the covariances to depend on the lag alone.
        """
        later, lag = self._pair(time, other)
        return _first(self.partial_correlations(later, [lag]))

    def at(self, time: Any) -> "Instant":
        """The process at one time, for `acvf`, `acf`, `pacf` and the plots of the last two.

        Entry k then pairs the value at that time with the one k steps earlier.

        >>> import tslab as ts
        >>> ts.acvf(ts.symbolic.Process(ts.AR([1])).at(3), 3)
        [4, 3, 2, 1]
        """
        return Instant(self, self._time(time))

    def sample(self, n: int, paths: int, rng: Any = None) -> np.ndarray:
        """Independent realisations of Y₀, ..., Yₙ₋₁, in an array of shape (n, paths).

        The errors are drawn from their own law. `simulate(process, n)` gives one realisation.
        """
        varies = t in symbols_of(self.noise) | self.constant.free_symbols
        n = checks.count(n, "n", least=1, most=MAX_TIMES if varies else checks.MAX_LAGS)
        paths = checks.count(paths, "paths", least=1, most=checks.MAX_POINTS // n)
        if symbols := self.symbols():
            names = ", ".join(sorted(map(str, symbols)))
            raise ModelError(f"A realisation needs numbers. Give values to {names} with subs.")
        errors = self.noise_law.draw(range(n), paths, checks.generator(rng))
        times = list(range(n)) if self.constant.has(t) else [0]
        lifted = self.lift(at(self.constant, times, "The constant"), decimal=True)
        return finite.bounded(lifted.means(lifted.values[0][:, None], errors[:, None]))[:, 0]

    def subs(self, mapping: Mapping[Any, Any]) -> "Process":
        """A copy with values for its symbols, which the mapping may also give by name."""
        if isinstance(mapping, Mapping) and "t" in map(str, mapping):
            raise ModelError("t is the time. Pass it to a method instead, as in variance(5).")
        symbols = np.array([*self.symbols()], dtype=object)
        values = arithmetic.convert(arithmetic.substitute([symbols], mapping)[0], "symbolic")
        rules = dict(zip(symbols, values, strict=True))
        noise, constant = self.noise.xreplace(rules), self.constant.xreplace(rules)
        for variable in stats.random_symbols(noise):
            require_valid(variable.pspace.distribution)
        own = {
            s: rules[s] for s in arithmetic.free_symbols(*self.model.arrays.values()) if s in rules
        }
        model = self.model.replace(mean=0, sigma2=1).subs(own)
        return Process(model, noise=noise, constant=constant)

    def symbols(self) -> set[Any]:
        own = arithmetic.free_symbols(*self._flat.arrays.values())
        return (own | symbols_of(self.noise) | self.constant.free_symbols) - {t}

    def _time(self, time: Any) -> Any:
        if not (isinstance(time, sympy.Expr) and time.free_symbols):
            return checks.count(time, "A time", most=10**15)
        if len(self._flat.ar):
            raise ModelError(
                "With AR terms or differences a value depends on every error since time 0, so "
                f"the time must be a whole number, not {time}. acf(process, lags) is the limit."
            )
        return time

    def _pair(self, time: Any, other: Any) -> tuple[Any, int]:
        """The later time, and the lag."""
        time, other = self._time(time), self._time(other)
        if not (lag := sympy.expand(time - other)).is_Integer:
            raise ModelError(f"The times must be a whole number apart, as t and t - 2, not {lag}.")
        return (time, int(lag)) if lag >= 0 else (other, -int(lag))

    def _past(self, time: Any, lag: int) -> list[Any]:
        """The times of the errors in Yₜ, ..., Yₜ₋ₗ, latest first."""
        reach = time if len(self._flat.ar) else lag + len(self._flat.ma)
        if isinstance(time, int):
            if lag > time:
                raise ModelError(
                    f"Lag {lag} from time {time} is before the start, at time 0. Ask for at most "
                    f"{time} lags."
                )
            reach = min(reach, time)
        checks.count(reach, "The number of steps back that this depends on", most=MAX_TIMES)
        return [time - k for k in range(reach + 1)]

    def lift(self, *columns: Any, decimal: bool = False) -> finite.Lifted:
        """The coefficients and these columns, in floats if any number given was a decimal."""
        ar, ma = (arithmetic.convert(self._flat.arrays[name], "symbolic") for name in ("ar", "ma"))
        parts = (*ar.flat, *ma.flat, self.constant, self.noise_law.mean, self.noise_law.variance)
        decimal = decimal or any(part.has(sympy.Float) for part in parts)
        return finite.lift(ar, ma, *columns, decimal=decimal)

    def _lift_unscaled(self, time: Any, lags: list[int]) -> finite.Lifted:
        """For correlations, from which a variance that never changes cancels."""
        variances = self.noise_law.variances(self._past(time, max(lags)))
        return self.lift(variances if self.noise_law.variance.has(t) else [1] * len(variances))

    def covariances(self, time: Any, lags: list[int]) -> np.ndarray:
        lifted = self.lift(self.noise_law.variances(self._past(time, max(lags))))
        return lifted.restore(finite.covariances(lifted, [(0, k) for k in lags]))

    def correlations(self, time: Any, lags: list[int]) -> np.ndarray:
        return finite.correlations(self._lift_unscaled(time, lags), lags)

    def partial_correlations(self, time: Any, lags: list[int]) -> np.ndarray:
        checks.count(max(lags), "The lag of a partial correlation", most=MAX_PARTIAL_LAG)
        return finite.partial_correlations(self._lift_unscaled(time, lags), lags)

    def write(self, n: Notation) -> list[str]:
        letter = pick(n, "e", r"\varepsilon", "ε")
        terms = [n.term(np.array(self.constant), "")] * (self.constant != 0)
        for name, of in (("ar", "Y"), ("ma", letter)):
            terms += [f" + {n.at(letter, 0)}"] * (name == "ma")
            lags = enumerate(self._flat.arrays[name], 1)
            terms += [n.term(c, n.at(of, lag)) for lag, c in lags if c.item() != 0]
        moments = pick(
            n,
            ",  E {0} = {1},  Var {0} = {2}",
            r", \quad \mathrm{{E}}\,{0} = {1}, \quad \mathrm{{Var}}\,{0} = {2}",
            ", &ensp;E {0} = {1}, &ensp;Var {0} = {2}",
        ).format(n.at(letter, 0), n.entry(self.noise_law.mean), n.entry(self.noise_law.variance))
        return [f"{n.at('Y', 0)} = {n.sum(terms)}{moments}"]

    __repr__ = Model.__str__

    def _key(self) -> tuple[Any, ...]:
        return self._flat, self.noise, self.constant

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Process) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())


class Instant(Model):
    """A process at one time, as `Process.at` gives it."""

    _internal = "replace"

    process: Process = parameter(setting=True)
    time: Any = parameter(setting=True)

    def write(self, n: Notation) -> list[str]:
        words = pick(n, ",  at time ", r", \quad \text{at time } ", ", &ensp;at time ")
        return [self.process.write(n)[0] + words + n.entry(sympy.S(self.time))]

    __repr__ = Model.__str__


def _expression(value: Any, name: str) -> Any:
    if isinstance(value, bool) or not arithmetic.is_finite_entry(value):
        raise ModelError(f"{name} must be a finite number or a SymPy expression, not {value!r}.")
    value = arithmetic.convert(np.array([value], dtype=object), "symbolic")[0]
    if stats.random_symbols(value):
        raise ModelError(f"{name} must not be random. Put the random part in noise.")
    return value


def _first(values: np.ndarray) -> Any:
    return values.ravel().tolist()[0]
