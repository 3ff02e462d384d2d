"""The exact roots of a model, and where they lie with respect to the unit circle."""

from typing import Any

import numpy as np
import sympy

from tslab.arima.algebra import polynomials, radicals
from tslab.arima.model import SARIMA
from tslab.core.exact import arithmetic, budget
from tslab.symbolic import sheet
from tslab.symbolic.conditions import invertibility_conditions, stationarity_conditions
from tslab.symbolic.models import exactly, is_decimal

_SIDES = {-1: "inside", 0: "on", 1: "outside", None: None}
_DIGITS = 70  # with which the roots of a model in floats are placed
_MAX_DECIMAL_DEGREE = 30
_LONGEST_IN_LINE = 60  # characters in a root that leave room for its decimals


class Roots(sheet.Sheet):
    """The roots of a model's AR and MA polynomials, with a verdict. `roots` makes it.

    Attributes
    ----------
    ar, ma
        The roots, smallest first and repeated by multiplicity, as SymPy arrays.
    ar_sides, ma_sides
        For each root "inside", "on" or "outside" the unit circle, or None if it has symbols.
    is_stationary, is_invertible
        True or False, or the inequalities on which the answer depends.
    """

    ar: Any
    ma: Any
    ar_sides: tuple[str | None, ...]
    ma_sides: tuple[str | None, ...]
    is_stationary: Any
    is_invertible: Any
    _differenced: bool

    def __init__(self, model: SARIMA, *, decimal: bool) -> None:
        arrays, period = model.arrays, model.period or 1
        ar, ar_sides = _located(-arrays["ar"], -arrays["sar"], period, decimal)
        ma, ma_sides = _located(arrays["ma"], arrays["sma"], period, decimal)
        self.freeze(
            ar=ar,
            ma=ma,
            ar_sides=ar_sides,
            ma_sides=ma_sides,
            is_stationary=_plain(stationarity_conditions(model)),
            is_invertible=_plain(invertibility_conditions(model)),
            _differenced=bool(model.difference_lags),
        )

    def rows(self, longest: int = 300) -> list[sheet.Row]:
        rows: list[sheet.Row] = []
        for name, found, sides in (("AR", self.ar, self.ar_sides), ("MA", self.ma, self.ma_sides)):
            for i, side in enumerate(sides):
                place = [f", {side} the unit circle"] if side else []
                label, parts = f"{name} roots" * (i == 0), [*sheet.shown(found[i], longest), *place]
                if side and len(str(parts[0])) > _LONGEST_IN_LINE:
                    rows += [(label, parts[:1]), ("", parts[1:])]
                else:
                    rows.append((label, parts))
        stationary = ["no: it has differencing"] if self._differenced else _verdict(self, "ar")
        return [*rows, ("Stationary", stationary), ("Invertible", _verdict(self, "ma"))]


def roots(model: Any) -> Roots:
    """The roots of φ(z) Φ(zˢ) and θ(z) Θ(zˢ), each placed inside, on or outside the unit circle.

    No tolerance enters, so a root on the circle is told from one that is 10⁻³⁰ away. Fractions
    and symbols give exact roots: in radicals if those are short, and else as SymPy's `CRootOf`.
    Floats give decimals, which are placed as for the fractions that were meant, such as 7/10.
    The roots of the differences are left out.

    Examples
    --------
    >>> import sympy, tslab as ts
    >>> ts.symbolic.roots(ts.ARMA([1, -1], [sympy.Rational(2, 3)]))
    AR roots    1/2 - sqrt(3)*I/2 ≈ 0.5 - 0.866i, on the unit circle
                1/2 + sqrt(3)*I/2 ≈ 0.5 + 0.866i, on the unit circle
    MA roots    -3/2 ≈ -1.5, outside the unit circle
    Stationary  no: 2 AR roots on the circle
    Invertible  yes
    """
    return Roots(exactly(model, "roots"), decimal=is_decimal(model))


def _located(regular: np.ndarray, seasonal: np.ndarray, period: int, decimal: bool) -> Any:
    """The roots of both factors, smallest first, and the side of the circle that each is on."""
    pairs: list[tuple[Any, int | None]] = []
    for c, step in ((regular, 1), (seasonal, period)):
        for factor, times in radicals.factors(polynomials.determinant(c)):
            if decimal and radicals.is_rational(factor):
                found = _in_decimals(factor)
            else:
                found = radicals.solve(factor)
            general = any(root.free_symbols for root in found)
            sides = [None] * len(found) if general else radicals.sides(factor, found)
            for root, side in list(zip(found, sides, strict=True)) * times:
                pairs += [(sympy.root(root, step, k), side) for k in range(step)]
    if not any(root.free_symbols for root, _ in pairs):
        order = polynomials.order([complex(arithmetic.approximate(root)) for root, _ in pairs])
        pairs = [pairs[i] for i in order]
    values = [arithmetic.approximate(root, 15) if decimal else root for root, _ in pairs]
    return sympy.Array(values, (len(values),)), tuple(_SIDES[side] for _, side in pairs)


def _in_decimals(factor: Any) -> list[Any]:
    if factor.degree() > _MAX_DECIMAL_DEGREE:
        raise budget.TooLarge(
            f"A factor of degree {factor.degree()} is over the limit of {_MAX_DECIMAL_DEGREE} for "
            "placing roots exactly. The model's ar_roots and ma_roots have them in floats."
        )
    return factor.nroots(_DIGITS, maxsteps=500)


def _plain(conditions: Any) -> Any:
    return conditions if conditions.free_symbols else bool(conditions)


def _verdict(found: Roots, part: str) -> list[Any]:
    answer = found.is_stationary if part == "ar" else found.is_invertible
    if not isinstance(answer, bool):
        return ["if ", answer]
    sides = found.ar_sides if part == "ar" else found.ma_sides
    counts = [
        f"{n} {part.upper()} root{'s' * (n > 1)} {side} the circle"
        for side in ("inside", "on")
        if (n := sides.count(side))
    ]
    return ["yes" if answer else f"no: {' and '.join(counts)}" if counts else "no"]
