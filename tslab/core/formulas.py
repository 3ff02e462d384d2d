"""Rational functions as a textbook prints them: σ² / (1 − φ²), not −σ² / (φ − 1)(φ + 1)."""

import math
from collections import defaultdict
from typing import Any


def tidy(fraction: Any) -> Any:
    """An element of a SymPy field of rational functions, as a factored expression."""
    import sympy

    if not fraction:
        return sympy.S.Zero
    (top, above), (bottom, below) = _factors(fraction.numer), _factors(fraction.denom)
    number, rest = top / bottom, sympy.Mul(*above, *(1 / factor for factor in below))
    # SymPy would multiply a number into a lone sum, which is the better form only for −1.
    keep = rest.is_Add and abs(number) != 1
    return sympy.Mul(number, rest, evaluate=False) if keep else number * rest


def _factors(polynomial: Any) -> tuple[Any, list[Any]]:
    """A number, and factors whose term of lowest degree is positive."""
    content, factors = polynomial.factor_list()
    number, alike = polynomial.ring.domain.to_sympy(content), defaultdict(list)
    for factor, times in factors:
        _, lowest = min(factor.terms(), key=lambda term: (sum(term[0]), [-k for k in term[0]]))
        if polynomial.ring.domain.is_negative(lowest):
            factor, number = -factor, number * (-1) ** times
        alike[tuple(k > 0 for k in factor.degrees()), times].append(factor)
    shown = []
    for (symbols, times), group in alike.items():
        terms = sum(map(len, group))
        if terms < 40 and len(product := math.prod(group)) < terms + (sum(symbols) == 1):
            group = [product]
        shown += [factor.as_expr() ** times for factor in group]
    return number, shown
