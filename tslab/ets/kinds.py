"""The names of the 18 ETS models, and the vector in which the kernels take one."""

from itertools import product
from typing import Any, NamedTuple

from tslab.core.errors import ModelError

WEIGHTS = ("alpha", "beta", "gamma", "phi")
ALPHA, BETA, GAMMA, PHI, LEVEL, SLOPE, SEASON = range(7)
PLACES = dict(zip((*WEIGHTS, "level", "slope", "season"), range(7), strict=True))


class Kind(NamedTuple):
    """A model's error, trend and season."""

    error: str
    trend: str
    season: str

    def __str__(self) -> str:
        return "".join(self)

    @property
    def title(self) -> str:
        return f"ETS({','.join(self)})"

    @property
    def relative(self) -> bool:
        """Whether the noise is a share of the prediction."""
        return self.error == "M"

    @property
    def factors(self) -> bool:
        """Whether the season multiplies."""
        return self.season == "M"

    @property
    def seasonal(self) -> bool:
        return self.season != "N"

    @property
    def multiplicative(self) -> bool:
        return "M" in self

    @property
    def names(self) -> tuple[str, ...]:
        """The weights and the starting states that the model has."""
        trend, season = self.trend != "N", self.seasonal
        has = True, trend, season, self.trend == "Ad", True, trend, season
        return tuple(name for name, present in zip(PLACES, has, strict=True) if present)


KINDS = {e + t + s: Kind(e, t, s) for s, t, e in product("NAM", ("N", "A", "Ad"), "AM")}


def read_kind(kind: Any) -> Kind:
    """The kind that a name such as "MAdM" stands for."""
    if isinstance(kind, str) and kind in KINDS:
        return KINDS[kind]
    hint = " auto_ets chooses for you." if isinstance(kind, str) and "Z" in kind else ""
    raise ModelError(
        "kind must be the error (A or M), the trend (N, A or Ad) and the season (N, A or M), "
        f'such as "MAdM", not {kind!r}.{hint}'
    )
