"""Results made of formulas: labelled rows, in LaTeX for a notebook and in text elsewhere."""

import re
from typing import Any

import sympy

from tslab.base import display
from tslab.base.immutable import Frozen
from tslab.base.model import Model
from tslab.core.exact import arithmetic

Row = tuple[str, list[Any]]  # a label, and then words, expressions and models

_LONGEST_NUMBER = 200  # characters; beyond them a number is shown in decimals alone


class Sheet(Frozen):
    """A result that shows its rows."""

    _internal = "rows"

    def rows(self) -> list[Row]:
        raise NotImplementedError

    def __repr__(self) -> str:
        rows = self.rows()
        width = max(len(label) for label, _ in rows) + 2
        return "\n".join(label.ljust(width) + "".join(map(str, parts)) for label, parts in rows)

    def _repr_latex_(self) -> str:
        lines = (
            rf"\textbf{{{label}}} & \displaystyle {' '.join(map(_latex, parts))}"
            for label, parts in self.rows()
        )
        return r"$\begin{array}{ll} " + r" \\[6pt] ".join(lines) + r" \end{array}$"


def _latex(part: Any) -> str:
    if isinstance(part, str):
        return rf"\text{{{re.sub('-(?=[0-9 ])', '−', part)}}}"
    if isinstance(part, Model):
        return str(part._repr_latex_()).strip("$")
    return f"{{{sympy.latex(part)}}}"  # the braces keep a leading minus from being a subtraction


def decimals(value: Any) -> str:
    """A real or complex number to four digits."""
    z = complex(arithmetic.approximate(value))
    real, imaginary = (display.denoise(part, abs(z)) for part in (z.real, z.imag))
    sign = "-" if imaginary < 0 else "+"
    return display.number(real) + f" {sign} {display.number(abs(imaginary))}i" * bool(imaginary)


def shown(value: Any, longest: int = _LONGEST_NUMBER) -> list[Any]:
    """A formula as it is, and a number with its decimals, or as those alone if it is long."""
    if value.free_symbols:
        return [rounded(value)]
    if value.is_Integer:
        return [value]
    if value.has(sympy.Float, sympy.CRootOf) or len(str(value)) > longest:
        return [decimals(value)]
    return [value, f" ≈ {decimals(value)}"]


def rounded(formula: Any) -> Any:
    """The formula with four digits in each float."""
    return formula.xreplace({f: sympy.Float(f, 4) for f in formula.atoms(sympy.Float)})
