"""The exact roots of 1 + c₁z + … + cₖzᵏ, and their side of the unit circle.

This module imports SymPy, so it is itself imported only where it is needed.
"""

import itertools
from typing import Any, NoReturn

import sympy

from tslab.core.errors import ModelError, warn
from tslab.core.exact import arithmetic, budget

MAX_DEGREE = 60
MAX_UNSOLVED = 8  # the degree of a factor whose roots have no formula, and must be isolated
_MAX_SYMBOLIC = 400  # terms times degree, in a polynomial with symbols
_ENOUGH_DIGITS = 500

Z = sympy.Symbol("z")


def _too_large(limit: str) -> NoReturn:
    raise budget.TooLarge(
        f"The polynomial is over the limit of {limit} for exact roots. Substitute floats for "
        "the coefficients, with subs or replace."
    )


def factors(c: list[Any]) -> list[tuple[Any, int]]:
    """The irreducible factors, as polynomials, each with its multiplicity."""
    if len(c) > MAX_DEGREE:
        _too_large(f"degree {MAX_DEGREE}")
    c = [arithmetic.rationalise(value) for value in c]
    if any(value.free_symbols for value in c):
        if len(c) * sum(1 + sympy.count_ops(value) for value in c if value != 0) > _MAX_SYMBOLIC:
            _too_large(f"{_MAX_SYMBOLIC} terms times its degree")
        return sympy.Poly([*c[::-1], 1], sympy.Dummy("z")).factor_list()[1]
    # Factoring over square roots finds the repeated roots, but is slow over anything more.
    radicals = set().union(*(value.atoms(sympy.Pow, sympy.CRootOf) for value in c))
    simple = len(radicals) < 3 and all(x.is_Pow and x.exp == sympy.S.Half for x in radicals)
    return sympy.Poly([*c[::-1], 1], Z, **{"extension": True} if simple else {}).factor_list()[1]


def is_rational(factor: Any) -> bool:
    return all(value.is_Rational for value in factor.all_coeffs())


def solve(factor: Any) -> list[Any]:
    """The roots of one factor: in radicals if those are short, and else as `CRootOf`."""
    degree, general = factor.degree(), any(c.free_symbols for c in factor.all_coeffs())
    if is_rational(factor):
        factor = sympy.Poly(factor.all_coeffs(), Z).clear_denoms(convert=True)[1]
        if degree == 3 and factor.discriminant() < 0:
            return _cardano(*factor.all_coeffs())
    if degree <= 4 or len(factor.terms()) <= 3 or (is_rational(factor) and factor.is_cyclotomic):
        options = {"cubics": degree == 3, "quartics": False, "trig": is_rational(factor)}
        if len(found := sympy.roots(factor, multiple=True, **options)) == degree:
            return found
    if general:
        raise ModelError(
            f"The roots of this polynomial of degree {degree} have no formula short enough to "
            "use. Substitute values for the symbols, with subs."
        )
    if not is_rational(factor):
        raise ModelError(
            f"The roots of a polynomial of degree {degree} with irrational coefficients have no "
            "exact form here. Use fractions or floats for the coefficients."
        )
    if degree > MAX_UNSOLVED:
        _too_large(f"degree {MAX_UNSOLVED} in a factor that does not split")
    return factor.all_roots()


def _cardano(a: Any, b: Any, c: Any, d: Any) -> list[Any]:
    """The real root and the conjugate pair of az³ + bz² + cz + d, in real radicals."""
    half = (9 * a * b * c - 2 * b**3 - 27 * a**2 * d) / 2
    spread = sympy.sqrt(half**2 - (b**2 - 3 * a * c) ** 3)
    u, v = (
        sympy.cbrt(x) if arithmetic.is_positive(x) else -sympy.cbrt(-x)
        for x in (half + spread, half - spread)
    )
    real, imaginary = -(u + v + 2 * b) / (6 * a), sympy.sqrt(3) * (u - v) / (6 * a)
    return [(u + v - b) / (3 * a), real - sympy.I * imaginary, real + sympy.I * imaginary]


def sides(factor: Any, roots: list[Any]) -> list[int]:
    """For each root of an irreducible factor, −1 inside the unit circle, 0 on it and 1 outside.

    A root w on the circle equals 1/w̄, so a factor with such a root reads the same backwards.
    For any other factor, enough digits show each |w| to differ from 1. For one that does, 1/w̄
    is always a root too, and enough digits show whether it is w or another.
    """
    c = factor.all_coeffs()
    mirrored = any(
        all(sympy.expand(x - sign * y) == 0 for x, y in zip(c, c[::-1], strict=True))
        for sign in (1, -1)
    )
    digits = 32
    while True:
        values = [arithmetic.approximate(root, digits) for root in roots]
        gaps = [abs(value) - 1 for value in values]
        found = [int(sympy.sign(g)) * bool(abs(g) * 10 ** (digits // 2) > 1) for g in gaps]
        if all(found) or (digits > _ENOUGH_DIGITS and not is_rational(factor)):
            return found
        pairs = itertools.combinations(values, 2)
        if mirrored and all(abs(v - w) * 10 ** (digits // 4) > 1 for v, w in pairs):
            return found
        digits *= 4


def reflect(factor: Any) -> tuple[list[Any], Any]:
    """The coefficients from z¹ with the inner roots moved out, and the factor on the variance."""
    roots = solve(factor)
    found = sides(factor, roots)
    c = [value / factor.TC() for value in factor.all_coeffs()[-2::-1]]
    if -1 not in found:
        return c, sympy.S.One
    for side in (-1, 1) if is_rational(factor) and 0 not in found else ():
        if found.count(side) == 1:
            return _reflect_one(factor, roots[found.index(side)], side)
    if decimal := len(roots) > 4 or any(root.has(sympy.CRootOf) for root in roots):
        warn("The invertible form has no exact formula short enough to use, so it is in decimals.")
        roots = [arithmetic.approximate(root, 30) for root in roots]
    moved, growth = [sympy.S.One], sympy.S.One
    for w, side in zip(roots, found, strict=True):
        # Complex roots come in pairs, so w serves for its conjugate.
        slope = w if side < 0 else 1 / w
        moved = [(x - slope * y).expand() for x, y in zip([*moved, 0], [0, *moved], strict=True)]
        growth /= w**2 if side < 0 else 1
    *moved, growth = (sympy.re(v).evalf(15) if decimal else v for v in (*moved[1:], growth))
    return moved, growth


def _reflect_one(factor: Any, root: Any, side: int) -> tuple[list[Any], Any]:
    """The same if one root r is alone on its side, when every answer is a polynomial in r."""
    r = sympy.Dummy("r")
    minimal = sympy.Poly(factor.all_coeffs(), r, domain=sympy.QQ)
    c, quotient = factor.all_coeffs()[::-1], [sympy.S.One]
    for value in c[1:-1]:  # divide by 1 − z/r, and then multiply by 1 − rz
        quotient.append(value / c[0] + quotient[-1] / r)
    moved = [x - r * y for x, y in zip([*quotient, 0], [0, *quotient], strict=True)]
    growth = r**-2
    if side > 0:  # that took the one outer root in, so now they all come out
        moved, growth = [value / moved[-1] for value in moved[::-1]], growth * moved[-1] ** 2
    if factor.degree() > 2:  # a name is shorter than Cardano's formula, eight times over
        reals = sympy.Poly(factor.all_coeffs(), Z).real_roots()
        root = min(reals, key=lambda x: abs(arithmetic.approximate(x - root)))

    def reduced(value: Any) -> Any:
        top, bottom = (sympy.Poly(x, r, domain=sympy.QQ) for x in value.as_numer_denom())
        return sympy.expand((top * bottom.invert(minimal)).rem(minimal).as_expr(root))

    return [reduced(value) for value in moved[1:]], reduced(growth)
