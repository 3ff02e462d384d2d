"""Fractions and symbols: recognise them, compute with them, and hand them back.

Exact values travel in NumPy object arrays, so that the code above the recursions is the same
for every kind of number. SymPy is imported only once a SymPy object has been seen.
"""

import math
import numbers
import sys
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, Literal

import numpy as np

from tslab.core.errors import ModelError
from tslab.core.exact import budget

Kind = Literal["float", "rational", "symbolic"]


def _is_sympy(value: Any) -> bool:
    return "sympy" in sys.modules and isinstance(value, sys.modules["sympy"].Expr)


def is_real(value: Any) -> bool:
    """Whether this is a SymPy expression that stands for one real number."""
    if not (_is_sympy(value) and value.is_number):
        return False
    if not value.has(sys.modules["sympy"].CRootOf) and value.is_real is not None:
        return bool(value.is_real)
    number = complex(approximate(value))  # radicals may reach it by way of complex numbers
    return abs(number.imag) < 1e-12 * abs(number)


def approximate(value: Any, digits: int = 20) -> Any:
    """An expression in decimals. SymPy's own `evalf` takes seconds over a complex `CRootOf`."""
    roots = value.atoms(sys.modules["sympy"].CRootOf)
    return value.xreplace({root: root.eval_approx(2 * digits) for root in roots}).evalf(digits)


def is_positive(value: Any) -> bool | None:
    """Whether a real value is above zero, or None if that depends on its symbols."""
    if not _is_sympy(value):
        return bool(value > 0)
    if value.is_Rational or not value.is_number:
        return value.is_positive
    import sympy

    # Radicals can hide a zero. Then what is left is rounding, which moves as digits are added.
    for digits in (30, 300):
        rough, fine = (sympy.re(approximate(value, n)) for n in (digits, 2 * digits))
        if fine.is_finite and abs(rough - fine) < abs(fine) / 10**10:
            return bool(fine > 0)
    return False


def is_finite_entry(value: Any) -> bool:
    """Whether this is a finite real number, or a SymPy expression that could be one."""
    if _is_sympy(value):
        if value.is_Matrix or not value.is_number:
            return not value.is_Matrix
        return is_real(value)
    return isinstance(value, numbers.Real) and math.isfinite(value)


def is_symbolic(values: np.ndarray) -> bool:
    """Whether any entry is a SymPy expression."""
    return values.dtype == object and any(_is_sympy(value) for value in values.flat)


def free_symbols(*arrays: np.ndarray) -> set[Any]:
    """The symbols that appear in the arrays."""
    entries = (v for array in arrays if array.dtype == object for v in array.flat)
    return set().union(*(value.free_symbols for value in entries if _is_sympy(value)))


def as_array(values: Any) -> np.ndarray:
    """An array from nested lists, which may hold SymPy matrices or be one."""
    if "sympy" in sys.modules:
        sympy = sys.modules["sympy"]
        nested = sympy.MatrixBase | sympy.NDimArray
        if isinstance(values, nested):
            return np.array(values.tolist(), dtype=object)
        if isinstance(values, list | tuple) and values and isinstance(values[0], nested):
            return np.array([as_array(value).tolist() for value in values], dtype=object)
    return np.asarray(values)


def kind(*arrays: np.ndarray) -> Kind:
    """The arithmetic that these values call for.

    One SymPy object makes it symbolic. Fractions stay exact among whole numbers, but, as
    elsewhere in Python, a fraction combined with 0.3 is a float.
    """
    if any(is_symbolic(array) for array in arrays):
        return "symbolic"
    if not any(isinstance(v, Fraction) for a in arrays if a.dtype == object for v in a.flat):
        return "float"
    entries = (value for array in arrays for value in array.flat)
    return "float" if any(_is_inexact(value) for value in entries) else "rational"


def _is_inexact(value: Any) -> bool:
    return isinstance(value, float | np.floating) and not float(value).is_integer()


def _fraction(value: Any) -> Fraction:
    if isinstance(value, Fraction):
        return Fraction(value)  # which leaves a budget behind
    return Fraction(value.p, value.q) if _is_sympy(value) else Fraction(int(value))


def _expression(value: Any) -> Any:
    import sympy

    if _is_sympy(value):
        return value
    return sympy.Float(value) if _is_inexact(value) else sympy.Rational(_fraction(value))


def simplest(value: float) -> Fraction:
    """The fraction that a float was typed for: 7/10 for 0.7, and 1/3 for 1 / 3."""
    short = Fraction(value).limit_denominator(10**6)
    return short if float(short) == value else Fraction(repr(value))


def rationalise(value: Any) -> Any:
    """A number or an expression in SymPy, with the simplest fraction in place of each float."""
    import sympy

    value = _expression(value)
    return value.xreplace({f: _expression(simplest(float(f))) for f in value.atoms(sympy.Float)})


def apply(function: Callable[[Any], Any], values: np.ndarray) -> np.ndarray:
    """An object array of function(entry)."""
    result = np.empty(values.shape, dtype=object)
    for position, value in np.ndenumerate(values):
        result[position] = function(value)
    return result


def convert(values: np.ndarray, target: Kind) -> np.ndarray:
    """A copy with every entry a float, a Fraction or a SymPy expression."""
    if target == "float":
        if is_symbolic(values):
            values = apply(lambda value: complex(approximate(_expression(value))).real, values)
        return np.array(values, dtype=float, order="C")
    return apply(_fraction if target == "rational" else _expression, values)


def lift(*arrays: np.ndarray) -> tuple[list[np.ndarray], Callable[[np.ndarray], np.ndarray]]:
    """Put arrays into one arithmetic, and return them with the function that leads back.

    Fractions and symbols draw on one budget from here on, which refuses a problem too large to
    finish. Symbolic entries become rational functions, and come back factored.
    """
    target = kind(*arrays)
    if target == "float":
        return [np.ascontiguousarray(array, dtype=float) for array in arrays], lambda a: a
    converted = [convert(array, target) for array in arrays]
    if target == "rational":
        return _lift_fractions(converted), lambda array: convert(array, "rational")
    return _lift_symbols(converted)


def _lift_fractions(arrays: list[np.ndarray]) -> list[np.ndarray]:
    work = budget.Budget()
    return [apply(lambda v: budget.Counted.of(_fraction(v), work), array) for array in arrays]


def _lift_symbols(
    arrays: list[np.ndarray],
) -> tuple[list[np.ndarray], Callable[[np.ndarray], np.ndarray]]:
    import sympy

    from tslab.core.exact.formulas import Field, Formula

    # Common factors cannot be cancelled in floating point, so 0.7 travels as 7/10.
    decimal = any(value.has(sympy.Float) for array in arrays for value in array.flat)
    arrays = [apply(rationalise, array) for array in arrays] if decimal else arrays
    entries = [value for array in arrays for value in array.flat]
    if all(value.is_Rational for value in entries):
        lifted = _lift_fractions(arrays)
    else:
        field = Field(entries, decimal=decimal)
        lifted = [apply(field.read, array) for array in arrays]

    def restore(value: Any) -> Any:
        if isinstance(value, Formula):
            return field.write(value)
        number = _expression(value)
        return sympy.Float(number, 15) if decimal and number not in (0, 1) else number

    return lifted, lambda array: apply(restore, array)


def publish(values: np.ndarray) -> Any:
    """Values as a user receives them: symbolic ones as a SymPy array, which renders."""
    if values.ndim == 0:
        return values.item()
    if not is_symbolic(values):
        return values
    import sympy

    return sympy.Array(list(convert(values, "symbolic").flat), values.shape)


def sqrt(values: np.ndarray) -> np.ndarray:
    """Square roots, which are SymPy expressions if the values are exact."""
    if values.dtype == float:
        return np.sqrt(values)
    import sympy

    return apply(sympy.sqrt, convert(values, "symbolic"))


def normal_quantile(probability: Fraction) -> Any:
    """The quantile of N(0, 1) as a SymPy expression."""
    import sympy

    return sympy.sqrt(2) * sympy.erfinv(_expression(2 * probability - 1))


def substitute(arrays: list[np.ndarray], mapping: Mapping[Any, Any]) -> list[np.ndarray]:
    """The arrays with values for symbols, which are matched by name and never parsed.

    They turn into floats if a float went in and no symbol is left.
    """
    if not isinstance(mapping, Mapping):
        raise ModelError(f"subs takes a dict from symbols to values, not {mapping!r}.")
    symbols = {str(symbol): symbol for symbol in free_symbols(*arrays)}
    rules = {}
    for key, value in mapping.items():
        if isinstance(key, str) and key not in symbols:
            known = ", ".join(sorted(symbols)) or "none"
            raise ModelError(f"There is no symbol named {key!r}. The symbols are: {known}.")
        if not is_finite_entry(value):
            raise ModelError(f"{key} must be given a number or a SymPy expression, not {value!r}.")
        if str(key) in symbols:
            rules[symbols[str(key)]] = _expression(value)
    if not rules:
        return arrays
    arrays = [apply(lambda v: _expression(v).subs(rules, simultaneous=True), a) for a in arrays]
    inexact = any(isinstance(value, float | np.floating) for value in mapping.values())
    if inexact and all(is_real(value) for array in arrays for value in array.flat):
        return [convert(array, "float") for array in arrays]
    return arrays
