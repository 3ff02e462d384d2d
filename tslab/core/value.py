"""Immutability, for models and results."""

from typing import Any, NoReturn

import numpy as np


class Frozen:
    """An object whose attributes are set once, through `_set`."""

    def _set(self, **attributes: Any) -> None:
        for value in attributes.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        self.__dict__.update(attributes)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._set(**state)

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        hint = " Use replace() for a changed copy." if hasattr(self, "replace") else ""
        raise AttributeError(f"{type(self).__name__} is immutable: {name} cannot be set.{hint}")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable: {name} cannot be deleted.")
