"""A state-space model written out as its two equations and their matrices."""

import numpy as np

from tslab.base import display
from tslab.base.notation import LATEX, Notation, pick

_MOST_SHOWN = 8  # rows or columns


def write(system: dict[str, np.ndarray], notation: Notation) -> list[str]:
    """The two equations, with plain numbers written in, and "name = value" for the rest."""
    listed = []

    def at(letter: str, lag: int = 0) -> str:
        time = f"t{notation.minus}{lag}" if lag else "t"
        return notation.letter.format(letter) + notation.subscript.format(time)

    def symbol(name: str) -> str:
        array = system[name]
        if array.size == 1:
            return _number(array.item(), notation)
        listed.append(name)
        return name if len(array) == 1 else at(name)

    def line(left: str, factor: str, lag: int, constant: str, noise: str) -> str:
        product = f"{symbol(factor)} {at('X', lag)}".removeprefix("1 ")
        shift = [symbol(constant)] if system[constant].any() else []
        right = " + ".join([product, *shift, at(noise)])
        right = right.replace(f"+ {notation.minus}", f"{notation.minus} ")
        return f"{at(left)} = {right}"

    equations = [line("Y", "G", 0, "d", "W"), line("X", "F", 1, "c", "V")]
    names = [name for name in system if name in listed or name in "QR"]
    values = [_value(name, system[name], notation) for name in names]
    lines = [equations, values] if notation is LATEX else [equations + values]
    return [pick(notation, ",  ", r",\quad ", ", &ensp;").join(parts) for parts in lines]


def _value(name: str, array: np.ndarray, notation: Notation) -> str:
    words = pick(notation, "{}", r"\text{{{}}}", "{}")
    shape = "×".join(map(str, array.shape[1:]))
    if len(array) > 1:
        return name + words.format(f" changes over {len(array)} times")
    if max(array.shape) > _MOST_SHOWN:
        return name + words.format(f" has {shape} entries")
    if array.size == 1:
        return f"{name} = {_number(array.item(), notation)}"
    frame, between_rows, between_columns = notation.matrix
    rows = array[0].reshape(array.shape[1], -1)
    lines = (between_columns.join(_number(value, notation) for value in row) for row in rows)
    return f"{name} = {frame.format(between_rows.join(lines))}"


def _number(value: float, notation: Notation) -> str:
    text = LATEX.entry(float(value)) if notation is LATEX else display.number(value)
    return text.replace("-", notation.minus)
