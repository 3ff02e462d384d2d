"""What `fit_arima` was asked for, checked."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from tslab.arima import equation
from tslab.arima.likelihood import require_arima
from tslab.arima.model import SARIMA, check_orders
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError
from tslab.core.exact import recursions
from tslab.series import differencing


@dataclass(frozen=True, eq=False)
class Specification:
    """Everything about a fit but the data."""

    orders: tuple[int, ...]  # (p, q, P, Q)
    d: int
    D: int
    period: int | None
    m: int
    mean: bool
    skip: int | None  # how many differences are conditioned on; None for the exact likelihood
    boxcox: float | None
    start: SARIMA | None
    fixed: dict[str, Any]
    max_iter: int

    @property
    def lags(self) -> tuple[int, ...]:
        return differencing.lags_of(self.d, self.D, self.period)

    @property
    def name(self) -> str:
        return equation.name(self.orders, self.d, self.D, self.period, self.m)


def read_specification(
    data: Data,
    order: Any,
    seasonal: Any,
    *,
    mean: bool | None,
    boxcox: float | None,
    method: str,
    start: Any,
    fixed: Any,
    n_cond: int | None,
    max_iter: int,
) -> Specification:
    """Check the arguments of `fit_arima` against each other and the series."""
    if data.m > max(data.n, 1):
        raise DataError(
            f"x has {data.n} rows and {data.m} columns, but time must run along the rows."
        )
    if start is not None:
        start = require_arima(start, "fit_arima", "start").numeric("start")
        if start.dimension != data.m:
            raise ModelError(f"start describes {start.dimension} series, but x has {data.m}.")
    (p, d, q), (P, D, Q, period) = _orders(data, order, seasonal, start)
    d, D, period = check_orders((p, q, P, Q), d, D, period, data.m)
    if (
        start is not None
        and (given := equation.name((p, q, P, Q), d, D, period, data.m)) != start.title
    ):
        raise ModelError(f"start is {start.title}, but the orders ask for {given}.")
    if (count := (p + q + P + Q) * data.m**2) > checks.MAX_PARAMETERS:
        raise ModelError(
            f"The model has {count:,} coefficients, over the limit of {checks.MAX_PARAMETERS}."
        )
    if fixed is not None and not isinstance(fixed, Mapping):
        raise ModelError(f'fixed must be a dict such as {{"ar2": 0}}, not {fixed!r}.')
    longest = p + P * (period or 0)
    recursions.require_solvable(longest, data.m)
    return Specification(
        (p, q, P, Q),
        d,
        D,
        period,
        data.m,
        d + D == 0 if mean is None else checks.flag(mean, "mean"),
        _skip(method, n_cond, longest),
        None if boxcox is None else checks.real(boxcox, "boxcox"),
        start,
        dict(fixed or {}),
        checks.count(max_iter, "max_iter", least=1),
    )


def _orders(
    data: Data, order: Any, seasonal: Any, start: SARIMA | None
) -> tuple[list[Any], list[Any]]:
    if order is None and seasonal is None and start is None:
        raise ModelError("fit_arima needs an order (p, d, q), or a start model to take it from.")
    regular, yearly = [0, 0, 0], [0, 0, 0, None]
    if start is not None:
        p, q, P, Q = start.orders
        regular, yearly = [p, start.d, q], [P, start.D, Q, start.period]
    if order is not None:
        regular = [*_whole_numbers(order, "order", "(p, d, q)", (3,))]
    if seasonal is not None:
        P, D, Q, *rest = _whole_numbers(seasonal, "seasonal", "(P, D, Q, period)", (3, 4))
        period = data.season(rest[0] if rest else None, "seasonal") if P or D or Q else None
        yearly = [P, D, Q, period]
    return regular, yearly


def _whole_numbers(value: Any, name: str, form: str, lengths: tuple[int, ...]) -> list[int]:
    if isinstance(value, SARIMA):
        raise ModelError(f"{name} must be {form}. Pass a model as start=.")
    if isinstance(value, str) or not hasattr(value, "__len__") or len(value) not in lengths:
        raise ModelError(f"{name} must be {form}, not {value!r}.")
    letters = form.strip("()").split(", ")
    return [
        checks.count(entry, f"{letter} in {name}", most=checks.MAX_ORDER)
        for entry, letter in zip(value, letters, strict=False)
    ]


def _skip(method: str, n_cond: int | None, longest: int) -> int | None:
    if checks.choice(method, "method", ("exact", "conditional")) == "conditional":
        return longest if n_cond is None else checks.count(n_cond, "n_cond", least=longest)
    if n_cond is not None:
        raise ModelError('n_cond applies only with method="conditional".')
    return None
