"""A base for models that have plain numbers and an equation to show."""

from typing import Any, Self

import numpy as np

from tslab.core import checks
from tslab.core.notation import HTML, LATEX, TEXT, Notation
from tslab.core.verbs import Model


class Written(Model):
    """A model that is its constructor's arguments: it compares, copies and prints by them."""

    _required: tuple[str, ...]
    _defaults: tuple[tuple[str, Any], ...]

    def _write(self, notation: Notation) -> list[str]:
        """The lines of the equation."""
        raise NotImplementedError

    def _arguments(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in (*self._required, *dict(self._defaults))}

    def replace(self, **changes: Any) -> Self:
        """A copy with some arguments changed."""
        arguments = self._arguments()
        for name in changes:
            checks.choice(name, "An argument of replace", arguments)
        return type(self)(**(arguments | changes))

    def _key(self) -> tuple[Any, ...]:
        return tuple(map(_plain, self._arguments().values()))

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        values = dict(zip(self._arguments(), self._key(), strict=True))
        shown = [_listed(values[name]) for name in self._required]
        shown += [f"{k}={_listed(values[k])}" for k, usual in self._defaults if values[k] != usual]
        return f"{type(self).__name__}({', '.join(shown)})"

    def __str__(self) -> str:
        return "\n".join(self._write(TEXT))

    def _repr_latex_(self) -> str:
        lines = r" \\ ".join(f"&{line}" for line in self._write(LATEX))
        return rf"$\displaystyle \begin{{aligned}} {lines} \end{{aligned}}$"

    def _html(self) -> str:
        return "<br>".join(self._write(HTML))


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    return tuple(map(_plain, value)) if isinstance(value, list | tuple) else value


def _listed(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_listed, value))}]"
    if callable(value):
        return str(getattr(value, "__name__", "function"))
    return TEXT.entry(value) if isinstance(value, float) else repr(value)
