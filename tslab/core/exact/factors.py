"""Polynomials in several symbols, and the factors that they share or split into.

SymPy's own gcd and factorisation take seconds in six symbols, mostly to find that there is
nothing to find. So each polynomial carries its value at one large integer point. Two of them
can share a factor only if their values do, and SymPy is asked only then. A factor that is
missed leaves a formula longer than it need be, but never wrong.
"""

import functools
import math
import random
from dataclasses import dataclass, field
from typing import Any

import sympy

from tslab.core.exact import budget

_BY_CHANCE = 2**28  # values at the point have no common divisor this large by accident
_DEAREST_GCD = 400_000  # in steps of the budget
_MOST_SPLIT = 24, 120  # the degree and the terms of a polynomial that SymPy may factor


@dataclass(eq=False)
class Factor:
    """A polynomial with integer coefficients, which no integer or symbol divides."""

    poly: Any
    value: int
    parts: "Powers | None" = None  # once it is known to be a product
    tried: bool = False  # whether `Ring.split` has looked at it
    coprime: set["Factor"] = field(default_factory=set)


Powers = dict[Factor, int]


def merged(a: Powers, b: Powers, times: int = 1) -> Powers:
    """The factors of a·bᵗⁱᵐᵉˢ."""
    total = dict(a)
    for factor, power in b.items():
        if new := total.get(factor, 0) + times * power:
            total[factor] = new
        else:
            total.pop(factor, None)
    return total


def resolved(powers: Powers) -> Powers:
    """The same product, with each factor that is known to split replaced by its parts."""
    while whole := next((factor for factor in powers if factor.parts), None):
        assert whole.parts is not None
        powers = merged(merged(powers, whole.parts, powers[whole]), {whole: -powers[whole]})
    return powers


@functools.cache
def _coordinate(position: int) -> int:
    return int(sympy.nextprime(random.Random(position).randrange(2**40, 2**41)))


class Ring:
    """The polynomials of one computation. Each factor is held once, with a positive lead."""

    def __init__(self, count: int) -> None:
        self.polys = sympy.polys.rings.PolyRing(f"x:{count}", sympy.ZZ)
        self.budget = budget.Budget()
        self.point = [_coordinate(i) for i in range(count)]
        self.symbols = [
            Factor(x, value, tried=True)
            for x, value in zip(self.polys.gens, self.point, strict=True)
        ]
        self._symbols = set(self.symbols)
        self._known: dict[int, Factor] = {}
        self._step = 0.8 + count / 40  # a term's exponents are a tuple with one for each symbol

    def spend(self, terms: float) -> None:
        self.budget.spend(terms * self._step)

    def expand(self, powers: Powers, scale: int) -> tuple[Any, int]:
        """A product multiplied out, and its value."""
        poly, value = self.polys(scale), scale
        for factor in sorted(powers, key=lambda factor: len(factor.poly)):
            if factor in self._symbols:
                self.spend(10)
                poly *= factor.poly ** powers[factor]
            else:
                for _ in range(powers[factor]):
                    self.spend(10 + len(poly) * len(factor.poly) * _bulk(poly, factor.poly))
                    poly *= factor.poly
            self.budget.spend((powers[factor] * factor.value.bit_length() / 1500) ** 1.6)
            value *= factor.value ** powers[factor]
        return poly, value

    def take_apart(self, poly: Any, value: int | None = None) -> tuple[int, Powers]:
        """A polynomial other than zero, as an integer times symbols times one more factor."""
        if len(poly) > budget.MAX_TERMS:
            budget.refuse(f"{budget.MAX_TERMS:,} terms in a formula")
        self.spend(20 + 4 * len(poly) * _bulk(poly, poly))
        value = self._value(poly) if value is None else value
        content = math.gcd(*poly.values()) * (1 if poly.LC > 0 else -1)
        lowest = tuple(map(min, zip(*poly, strict=True)))
        powers = {x: power for x, power in zip(self.symbols, lowest, strict=True) if power}
        if len(poly) > 1:
            if powers or content != 1:
                poly = poly.quo_term((lowest, self.polys.domain(content)))
                value //= content * math.prod(x.value**power for x, power in powers.items())
            known = self._known.get(value)
            if known is None or known.poly != poly:
                known = self._known[value] = Factor(poly, value)
            powers[known] = 1
        return content, powers

    def _value(self, poly: Any) -> int:
        self.spend(8 * len(poly))
        return sum(int(c) * math.prod(map(pow, self.point, m)) for m, c in poly.items())

    def refine(self, *products: Powers) -> list[Powers]:
        """The same products, written in factors of which no two have anything in common."""
        while True:
            found = [resolved(powers) for powers in products]
            factors = {f: None for powers in found for f in powers if f not in self._symbols}
            self.budget.spend(10 + 2 * len(factors) + len(factors) ** 2 / 10)
            pairs = ((f, g) for f in factors for g in factors if g not in f.coprime and f is not g)
            if not any(self._separate(f, g) for f, g in pairs):
                return found

    def _separate(self, f: Factor, g: Factor) -> bool:
        """Split off what two factors share, and say whether there was anything."""
        self.budget.spend(2 + f.value.bit_length() * g.value.bit_length() / 500_000)
        if (shared := math.gcd(f.value, g.value)) > _BY_CHANCE:
            if self._divide(f, g) or self._divide(g, f):
                return True
            self.budget.spend(len(self._known) / 4)
            suspects = [h for h in self._known.values() if h.value and shared % h.value == 0]
            if any(self._divide(f, h) for h in suspects) or self._divide_by_gcd(f, g):
                return True
        f.coprime.add(g)
        g.coprime.add(f)
        return False

    def _divide(self, f: Factor, g: Factor) -> bool:
        """Record f as g times the rest, if it is."""
        if f is g or not g.value or f.value % g.value:
            return False
        each = len(g.poly) * _bulk(f.poly, g.poly) + len(f.poly) / 30  # for a term of the quotient
        self.spend(len(f.poly) * each / 4)
        rest, remainder = f.poly.div(g.poly)
        self.spend(len(rest) * each)
        if not remainder:
            f.parts = merged({g: 1}, self.take_apart(rest, f.value // g.value)[1])
        return not remainder

    def _divide_by_gcd(self, f: Factor, g: Factor) -> bool:
        # SymPy packs each polynomial into one integer, with room for every possible term.
        room = math.prod(min(pair) + 1 for pair in zip(*map(_degrees, (f, g)), strict=True))
        steps = 60 * (len(f.poly) + len(g.poly)) + min(room * _bulk(f.poly, g.poly), 1e9) ** 2 / 2e4
        if steps > _DEAREST_GCD:
            return False
        self.budget.spend(steps)
        return any(self._divide(f, h) for h in self.take_apart(f.poly.gcd(g.poly))[1])

    def split(self, powers: Powers) -> Powers:
        """The product in irreducible factors, as far as they can be found cheaply."""
        while factor := next((f for f in resolved(powers) if not f.tried), None):
            factor.tried = True
            self._split(factor)
        return resolved(powers)

    def _split(self, f: Factor) -> None:
        degree, x = min((d, x) for x, d in enumerate(_degrees(f)) if d)
        # A factor without x divides the coefficient of every power of x.
        self.spend(len(f.poly) * (degree + 1))
        coefficients = filter(None, (f.poly.coeff_wrt(x, k) for k in range(degree + 1)))
        shortest = self.take_apart(min(coefficients, key=len))[1]
        if any(self._separate(f, g) for g in shortest if g not in self._symbols):
            return
        if degree == 1 or max(_degrees(f)) > _MOST_SPLIT[0] or len(f.poly) > _MOST_SPLIT[1]:
            return
        if self.budget.left > budget.MAX_WORK / 4 and self._may_split(f, x, degree):
            self.budget.spend(20 * len(f.poly) * sum(_degrees(f)))
            parts: Powers = {}
            for poly, power in f.poly.factor_list()[1]:
                parts = merged(parts, self.take_apart(poly)[1], power)
            for part in parts:
                part.tried = True
            f.parts = None if f in parts else parts

    def _may_split(self, f: Factor, x: int, degree: int) -> bool:
        """False if f stays irreducible in x even with numbers for the other symbols."""
        self.budget.spend(300 + 20 * degree**2)
        small = [value % 89 + 2 for value in self.point]
        small[x], image = 1, [0] * (degree + 1)
        for monomial, c in f.poly.items():
            image[degree - monomial[x]] += c * math.prod(map(pow, small, monomial))
        return image[0] == 0 or not sympy.Poly(image, self.polys.symbols[x]).is_irreducible


def _degrees(factor: Factor) -> tuple[int, ...]:
    return tuple(map(max, zip(*factor.poly, strict=True)))


def _bulk(a: Any, b: Any) -> float:
    """How much long coefficients add to the cost of multiplying two terms."""
    first, second = (max(map(abs, poly.values())).bit_length() for poly in (a, b))
    return 1 + (first + second) / 800 + first * second / 500_000
