"""A state-space model written out as its two equations and their matrices."""

import re
from dataclasses import dataclass

import numpy as np

from tslab.base import display

_MOST_SHOWN = 8  # rows or columns


@dataclass(frozen=True)
class Notation:
    """Format strings for one medium."""

    indexed: str
    matrix: tuple[str, str, str]  # the frame, and what parts rows and columns
    words: str
    separator: str
    minus: str = "-"
    exponent: str = r"\g<0>"


TEXT = Notation("{}[{}]", ("[{}]", "; ", " "), "{}", ",  ")
HTML = Notation("<i>{}</i><sub>{}</sub>", ("[{}]", "; ", " &nbsp;"), "{}", ", &ensp;", "−")
LATEX = Notation(
    "{}_{{{}}}",
    (r"\begin{{pmatrix}}{}\end{{pmatrix}}", r" \\ ", " & "),
    r"\text{{{}}}",
    r",\quad ",
    exponent=r"\\cdot 10^{\1\2}",
)


def write(system: dict[str, np.ndarray], notation: Notation) -> str:
    equations, values = _parts(system, notation)
    return notation.separator.join([*equations, *values])


def latex(system: dict[str, np.ndarray]) -> str:
    equations, values = (LATEX.separator.join(part) for part in _parts(system, LATEX))
    return rf"$\displaystyle \begin{{aligned}}&{equations} \\[4pt] &{values}\end{{aligned}}$"


def _parts(system: dict[str, np.ndarray], notation: Notation) -> tuple[list[str], list[str]]:
    """The two equations, with plain numbers written in, and "name = value" for the rest."""
    listed = []

    def symbol(name: str) -> str:
        array = system[name]
        if array.size == 1:
            return _number(array.item(), notation)
        listed.append(name)
        return name if len(array) == 1 else notation.indexed.format(name, "t")

    def line(left: str, factor: str, lag: str, constant: str, noise: str) -> str:
        product = f"{symbol(factor)} {notation.indexed.format('X', lag)}".removeprefix("1 ")
        shift = [symbol(constant)] if system[constant].any() else []
        right = " + ".join([product, *shift, notation.indexed.format(noise, "t")])
        right = right.replace(f"+ {notation.minus}", f"{notation.minus} ")
        return f"{notation.indexed.format(left, 't')} = {right}"

    lag = f"t{notation.minus}1"
    equations = [line("Y", "G", "t", "d", "W"), line("X", "F", lag, "c", "V")]
    names = [name for name in system if name in listed or name in "QR"]
    return equations, [_value(name, system[name], notation) for name in names]


def _value(name: str, array: np.ndarray, notation: Notation) -> str:
    shape = "×".join(map(str, array.shape[1:]))
    if len(array) > 1:
        return name + notation.words.format(f" changes over {len(array)} times")
    if max(array.shape) > _MOST_SHOWN:
        return name + notation.words.format(f" has {shape} entries")
    if array.size == 1:
        return f"{name} = {_number(array.item(), notation)}"
    frame, between_rows, between_columns = notation.matrix
    rows = array[0].reshape(array.shape[1], -1)
    lines = (between_columns.join(_number(value, notation) for value in row) for row in rows)
    return f"{name} = {frame.format(between_rows.join(lines))}"


def _number(value: float, notation: Notation) -> str:
    text = re.sub(r"e\+?(-?)0*(\d+)", notation.exponent, display.number(value))
    return text.replace("-", notation.minus)
