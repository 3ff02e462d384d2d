"""Practice problems, drawn afresh from a seed, that mark an answer and name the slip in it."""

from tslab.problems.catalogue import draw, kind, names
from tslab.problems.problem import Problem

__all__ = ["Problem", "draw", "kind", "names"]
