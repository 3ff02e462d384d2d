"""The parts that the equations of volatility models share."""

from tslab.base.notation import Notation, pick, total


def root(n: Notation, of: str) -> str:
    return pick(n, " sqrt({})", r"\sqrt{{{}}}", " √{}").format(of)


def log(n: Notation, of: str) -> str:
    return pick(n, " ln ", r"\ln ", " ln ") + of


def comma(n: Notation, *parts: str) -> str:
    return pick(n, ",  ", r", \quad ", ", &ensp;").join(" ".join(part.split()) for part in parts)


def follows(n: Notation, letter: str, law: str) -> str:
    return n.letter.format(letter) + pick(n, " ~ ", r" \sim ", " ~ ") + law


def centred(n: Notation, of: str, mean: float) -> str:
    return n.brackets.format(total(n, [(1, of), (-mean, "")])) if mean else of
