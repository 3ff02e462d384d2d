"""Immutability, for models and results."""

from operator import attrgetter
from typing import Any, NoReturn

import numpy as np


class Frozen:
    """An object whose attributes are set once, through `freeze`.

    A class lists in `_internal` the attributes that it shares with the package and not with its
    users. Those are left out of `dir`, the API reference and the record of public names, unless a
    subclass lists them in `_public`.
    """

    _internal = "freeze to_summary"

    def __dir__(self) -> list[str]:
        return sorted(set(super().__dir__()) - internal_names(type(self)))

    def freeze(self, **attributes: Any) -> None:
        for value in attributes.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        self.__dict__.update(attributes)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.freeze(**state)

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        hint = " Use replace() for a changed copy." if hasattr(self, "replace") else ""
        raise AttributeError(f"{type(self).__name__} is immutable: {name} cannot be set.{hint}")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable: {name} cannot be deleted.")


def forwarded(path: str, doc: str) -> Any:
    """A read-only attribute that stands for another, such as "_filtered.mean"."""
    return property(attrgetter(path), doc=doc)


def internal_names(kind: type) -> set[str]:
    """The attributes of a class that are not public, although they have no underscore."""
    internal, public = (
        {name for base in kind.__mro__ for name in vars(base).get(key, "").split()}
        for key in ("_internal", "_public")
    )
    return internal - public
