"""Rational functions of symbols, kept in factors from the first step to the last.

A sum multiplies out only what its two sides do not share, and cancels at once. So formulas do
not swell, zero is recognised, and the result needs no simplifying.
"""

import math
import numbers
from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import sympy

from tslab.core.errors import ModelError
from tslab.core.exact import budget
from tslab.core.exact.factors import Factor, Powers, Ring, merged

_MOST_JOINED = 40  # terms in factors that may be shorter as one


def _binary(operation: Callable[["Formula", "Formula"], Any]) -> Callable[..., Any]:
    def method(self: "Formula", other: Any) -> Any:
        if isinstance(other, Formula):
            return operation(self, other)
        if isinstance(other, numbers.Rational):
            number = Fraction(int(other.numerator), int(other.denominator))
            return operation(self, Formula(self.ring, number, {}))
        return NotImplemented

    return method


class Formula:
    """A fraction times a product of polynomials, each to a positive or a negative power."""

    __slots__ = ("powers", "ring", "scale")

    def __init__(self, ring: Ring, scale: Fraction, powers: Powers) -> None:
        ring.budget.weigh(scale)
        self.ring, self.scale, self.powers = ring, scale, powers if scale else {}

    def __bool__(self) -> bool:
        return bool(self.scale)

    @property
    def symbol(self) -> Factor | None:
        """The symbol that this formula is a multiple of, if it is no more than that."""
        factor = next(iter(self.powers), None)
        return factor if factor and len(self.powers) == len(factor.poly) == 1 else None

    def __neg__(self) -> "Formula":
        return Formula(self.ring, -self.scale, self.powers)

    def __pow__(self, power: int) -> "Formula":
        self.ring.budget.spend(abs(power))
        return Formula(self.ring, self.scale**power, merged({}, self.powers, power))

    def _times(self, other: "Formula") -> "Formula":
        powers = merged(self.powers, other.powers)
        if self.powers and other.powers:
            (powers,) = self.ring.refine(powers)
        return Formula(self.ring, self.scale * other.scale, powers)

    def _plus(self, other: "Formula") -> "Formula":
        if not (self and other):
            return self or other
        ring = self.ring
        a, b = ring.refine(self.powers, other.powers)
        if a == b:
            return Formula(ring, self.scale + other.scale, a)
        shared = {f: power for f in a | b if (power := min(a.get(f, 0), b.get(f, 0)))}
        a, b = merged(a, shared, -1), merged(b, shared, -1)
        m, n = (self.scale / other.scale).as_integer_ratio()
        scale = other.scale / n
        # The sum is scale · shared · (m a + n b). Variances often make that a² − b², which is
        # easy to split now and hard later.
        i, j = math.isqrt(abs(m)), math.isqrt(n)
        if (m, n) == (-i * i, j * j) and not any(k % 2 for k in (*a.values(), *b.values())):
            a, b = ({f: k // 2 for f, k in side.items()} for side in (a, b))
            m, n, signs = i, j, [1, -1]
        else:
            signs = [1]
        (first, x), (second, y) = ring.expand(a, m), ring.expand(b, n)
        for sign in signs:
            if not (total := second + first if sign > 0 else second - first):
                return Formula(ring, Fraction(0), {})
            content, powers = ring.take_apart(total, y + sign * x)
            scale, shared = scale * content, merged(shared, powers)
        return Formula(ring, scale, ring.refine(shared)[0])

    __add__ = __radd__ = _binary(_plus)
    __mul__ = __rmul__ = _binary(_times)
    __sub__ = _binary(lambda a, b: a._plus(-b))
    __rsub__ = _binary(lambda a, b: b._plus(-a))
    __truediv__ = _binary(lambda a, b: a._times(b**-1))
    __rtruediv__ = _binary(lambda a, b: b._times(a**-1))
    __eq__ = _binary(lambda a, b: not a._plus(-b) if a and b else not (a or b))


class Field:
    """The way between SymPy expressions and formulas.

    Whatever is not a sum, a product or a whole power, such as log(t) or √2, counts as a symbol.
    """

    def __init__(self, entries: list[Any], *, decimal: bool) -> None:
        self._symbols = sorted(set().union(*map(_symbols, entries)), key=sympy.default_sort_key)
        if len(self._symbols) > budget.MAX_SYMBOLS:
            budget.refuse(f"{budget.MAX_SYMBOLS} symbols")
        self._ring, self._decimal = Ring(len(self._symbols)), decimal
        self._factors = dict(zip(self._symbols, self._ring.symbols, strict=True))
        self._counters = [i for i, symbol in enumerate(self._symbols) if symbol.is_integer]
        self._written: dict[Factor, tuple[Fraction, Any]] = {}
        self._minimal = None
        if len(self._symbols) == 1 and not decimal and _is_root(self._symbols[0]):
            self._minimal = sympy.minimal_polynomial(self._symbols[0], polys=True).to_field()

    def read(self, entry: Any) -> Formula:
        if entry.is_Rational:
            return Formula(self._ring, Fraction(entry.p, entry.q), {})
        if entry in self._factors:
            return Formula(self._ring, Fraction(1), {self._factors[entry]: 1})
        if entry.is_Pow:
            return self.read(entry.base) ** int(entry.exp)
        first, *rest = map(self.read, entry.args)
        for formula in rest:
            first = first + formula if entry.is_Add else first * formula
        return first

    def write(self, formula: Formula) -> Any:
        if self._minimal is not None:
            return self._algebraic(formula)
        scale, parts = formula.scale, []
        for factor, power in self._joined(self._ring.split(formula.powers)).items():
            if factor not in self._written:
                self._written[factor] = self._write(factor)
            unit, part = self._written[factor]
            self._ring.budget.spend(30 + len(factor.poly))
            scale *= unit**power
            parts.append(part**power)
        product = sympy.Mul(*parts)
        if product.is_Add and abs(scale) != 1 and not (self._decimal or product.is_number):
            return sympy.Mul(self._number(scale), product, evaluate=False)
        return self._number(scale) * product

    def _algebraic(self, formula: Formula) -> Any:
        """With one root r for its only symbol, a formula is a short polynomial in r."""
        assert self._minimal is not None
        x, sides = self._minimal.gen, []
        for sign in (1, -1):
            powers = {f: sign * k for f, k in formula.powers.items() if sign * k > 0}
            terms = dict(self._ring.expand(powers, 1)[0])
            self._ring.budget.spend(200 + 40 * len(terms))
            sides.append(sympy.Poly(terms, x, domain=sympy.QQ).rem(self._minimal))
        top, bottom = sides
        if bottom.is_zero:
            raise ModelError(f"The formula divides by zero at {self._symbols[0]}.")
        reduced = (top * bottom.invert(self._minimal)).rem(self._minimal)
        return self._number(formula.scale) * reduced.as_expr(self._symbols[0])

    def _joined(self, powers: Powers) -> Powers:
        """1 − φ² in place of (1 − φ)(1 + φ), and the like. But (t − 1)(t − 2) stays."""
        alike = defaultdict(list)
        for factor, power in powers.items():
            symbols = tuple(k > 0 for k in factor.poly.degrees())
            if len(factor.poly) > 1 and not any(symbols[i] for i in self._counters):
                alike[symbols, power].append(factor)
        for (symbols, power), group in alike.items():
            terms, apart = sum(len(factor.poly) for factor in group), dict.fromkeys(group, 1)
            if len(group) > 1 and terms < _MOST_JOINED:
                poly, value = self._ring.expand(apart, 1)
                if len(poly) < terms + (sum(symbols) == 1):
                    whole = self._ring.take_apart(poly, value)[1]
                    powers = merged(merged(powers, apart, -power), whole, power)
        return powers

    def _write(self, factor: Factor) -> tuple[Fraction, Any]:
        """A number and an expression whose product is the factor.

        The expression is positive for small coefficients and late times: 1 − φ, but t − 1.
        """
        terms = factor.poly
        self._ring.budget.spend(len(terms) * 120)
        lead = int(terms[max(terms, key=lambda m: (sum(m[i] for i in self._counters), -sum(m), m))])
        unit = Fraction(lead // abs(lead))
        if self._decimal:  # a + 0.7, and not 1.4285714a + 1
            unit *= next((abs(int(c)) for c in (lead, terms.LC) if 10**30 % c == 0), abs(lead))
        # The terms that differ only in the time go together: θ² t (t − 1), not θ² t² − θ² t.
        groups = defaultdict(list)
        for monomial, c in terms.items():
            powers = [x**k if k else 1 for x, k in zip(self._symbols, monomial, strict=True)]
            times = [powers.pop(i) for i in reversed(self._counters)]
            groups[tuple(powers)].append(sympy.Mul(self._number(int(c) / unit), *times))
        if self._decimal or not len(terms) > 2 * len(groups) > 2:
            products = (sympy.Mul(c, *rest) for rest, group in groups.items() for c in group)
        else:
            self._ring.budget.spend(len(terms) * 1000)
            products = (
                sympy.Mul(sympy.factor(sum(group)), *rest) for rest, group in groups.items()
            )
        return unit, sympy.Add(*products)

    def _number(self, value: Fraction) -> Any:
        number = sympy.Rational(value.numerator, value.denominator)
        return sympy.Float(number, 15) if self._decimal and value not in (-1, 0, 1) else number


def _is_root(symbol: Any) -> bool:
    radical = symbol.is_Pow and symbol.base.is_Rational and symbol.exp.is_Rational
    return isinstance(symbol, sympy.CRootOf) or (radical and symbol.exp.q <= 12)


def _symbols(entry: Any) -> set[Any]:
    if entry.is_Add or entry.is_Mul:
        return set().union(*map(_symbols, entry.args))
    if entry.is_Pow and entry.exp.is_Integer:
        return _symbols(entry.base)
    return set() if entry.is_Rational else {entry}
