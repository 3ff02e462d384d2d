"""The errors of a process: independent, with one law that may depend on the time t."""

from typing import Any

import numpy as np
import sympy
from sympy import stats

from tslab.core.errors import ModelError
from tslab.core.exact import arithmetic
from tslab.symbolic.process import integration, moments, sampling
from tslab.symbolic.process.integration import NO_VARIANCE

t = sympy.Symbol("t", integer=True, positive=True)


def symbols_of(expression: Any) -> set[Any]:
    """The free symbols of an expression, and those in the laws of its random variables."""
    variables = stats.random_symbols(expression)
    inner = (v.pspace.distribution.free_symbols for v in variables)
    return (expression.free_symbols - set(variables)).union(*inner)


def timed(expression: Any) -> Any:
    """The expression with our t for any symbol of that name, whatever its assumptions."""
    return expression.xreplace({s: t for s in symbols_of(expression) if str(s) == "t"})


def at(expression: Any, times: list[Any], what: str) -> list[Any]:
    """A function of t at each of the times."""
    if not expression.has(t):
        return [expression] * len(times)
    values = [expression.xreplace({t: sympy.S.Zero + time}) for time in times]
    for time, value in zip(times, values, strict=True):
        if not arithmetic.is_finite_entry(value) or value.has(sympy.zoo, sympy.nan):
            raise ModelError(
                f"{what} is {expression}, which is not a finite real number at time {time}. "
                "The process starts at time 0, so shift the time if need be, as in log(t + 2)."
            )
    return values


class Noise:
    """An expression in random variables of `sympy.stats`, with its mean and its variance."""

    def __init__(self, law: Any) -> None:
        variables = stats.random_symbols(law) if isinstance(law, sympy.Expr) else []
        if not variables or not all(isinstance(v.pspace, stats.rv.SinglePSpace) for v in variables):
            raise ModelError(
                "noise must be a random variable of sympy.stats with a univariate law, such as "
                f'Exponential("e", 4), or an expression in some. It is {law!r}.'
            )
        self.law = timed(law)
        variables = sorted(stats.random_symbols(self.law), key=sympy.default_sort_key)
        # The noise is `_form`, a formula in plain symbols, each of which stands for one of `_laws`.
        self._laws = {sympy.Dummy(real=True): v.pspace.distribution for v in variables}
        self._form = self.law.xreplace(dict(zip(variables, self._laws, strict=True)))
        slopes = [self._form.diff(x) for x in self._laws]
        linear = self._form.is_polynomial(*self._laws) and not any(
            slope.has(*self._laws) for slope in slopes
        )
        self.is_normal = bool(linear) and set(map(moments.name, self._laws.values())) == {"Normal"}
        if not linear:
            self._tails: list[tuple[str, Any]] = []
            self.mean, self.variance = integration.moments(self.law)
            return
        self._tails = [
            (name, moments.TAILS[name](*law.args))
            for law in self._laws.values()
            if (name := moments.name(law)) in moments.TAILS
        ]
        self._require_tails(t)
        parts = [
            moments.look_up(v.pspace.distribution) or integration.moments(v) for v in variables
        ]
        means, variances = zip(*parts, strict=True)
        self.mean = self._form.xreplace(dict(zip(self._laws, means, strict=True)))
        self.variance = sympy.Add(*(s**2 * v for s, v in zip(slopes, variances, strict=True)))
        if self.variance.is_zero:
            raise ModelError(f"noise is the constant {self.mean}, so its variance is zero.")

    def _require_tails(self, time: Any) -> None:
        """Refuse a law whose tails are too heavy for a variance at this time."""
        for name, order in self._tails:
            if arithmetic.is_positive((order - 2).subs(t, time)) is False:
                when = f" at time {time}" * (order.has(t) and time != t)
                raise ModelError(f"This {name} distribution has no variance{when}. {NO_VARIANCE}")

    def means(self, times: list[Any]) -> list[Any]:
        return at(self.mean, times, "The mean of the errors")

    def variances(self, times: list[Any]) -> list[Any]:
        for time in times if any(order.has(t) for _, order in self._tails) else ():
            self._require_tails(time)
        values = at(self.variance, times, "The variance of the errors")
        for time, value in zip(times, values, strict=True):
            if value.is_negative:
                raise ModelError(
                    f"The variance of the errors is {self.variance}, which is negative at time "
                    f"{time}. Keep the parameters of the law in their range from time 0 on."
                )
        return values

    def draw(self, times: range, paths: int, rng: np.random.Generator) -> np.ndarray:
        """Errors of shape (times, paths)."""
        if self.variance.has(t):
            self.variances(list(times))
        form, draws = self._form, []
        for x, law in self._laws.items():
            if moments.name(law) == "Normal":
                form = form.xreplace({x: law.mean + law.std * x})
                draws.append(rng.standard_normal((len(times), paths)))
            elif t in law.free_symbols:
                draws.append(
                    np.array([sampling.draw(law.subs(t, s), (paths,), rng) for s in times])
                )
            else:
                draws.append(sampling.draw(law, (len(times), paths), rng))
        errors = sympy.lambdify([t, *self._laws], form, ["scipy", "numpy"], dummify=True)
        with np.errstate(all="ignore"):
            values = errors(np.array(times, dtype=float)[:, None], *draws)
        if not (np.isreal(values) & np.isfinite(values)).all():
            self.means(list(times))
            raise ModelError(f"Some draws of {self.law} are not finite real numbers.")
        return values
