"""The linear Gaussian state-space model."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tslab.base.immutable import forwarded
from tslab.base.model import Model, require_model
from tslab.base.notation import Notation
from tslab.core import checks
from tslab.core.errors import ModelError
from tslab.statespace import equation, matrices
from tslab.statespace.start import Start, read_start, with_infinities

_FIELDS = ("F", "G", "Q", "R", "c", "d", "init", "names")


def _matrix(name: str, doc: str) -> Any:
    """One of the system's arrays, without its time axis if it is constant."""
    return property(lambda model: a[0] if len(a := model.system[name]) == 1 else a, doc=doc)


class StateSpace(Model):
    """A hidden state X that moves linearly, and is observed with noise as Y.

    Yₜ = Gₜ Xₜ + dₜ + Wₜ and Xₜ = Fₜ Xₜ₋₁ + cₜ + Vₜ, where V and W are independent Gaussian white
    noises with the covariances Qₜ and Rₜ. There are k states and m observed series.

    Parameters
    ----------
    F, G, Q, R, c, d
        Of shapes (k, k), (m, k), (k, k), (m, m), (k,) and (m,). A number stands for a 1×1
        matrix, and G may be a flat list if m is 1. Q and R may be singular. Each may carry a
        leading time axis, whose entry t belongs to time t: F[t] leads from t − 1 to t. It must
        be long enough for the series and for any forecast.
    init
        The law of the first state, before the first observation is seen. `"stationary"` solves
        P = F P F′ + Q. `"diffuse"` says that nothing is known, exactly and not by a large
        variance. `"auto"` makes a state diffuse if a unit or explosive root reaches it, or if F
        changes with time, and stationary otherwise. A list gives one of the first two words for
        each state. `(mean, cov)` is a known law, where a variance of `inf` is a diffuse state.
    names
        A name for each state, for tables and plots.

    Examples
    --------
    >>> import tslab as ts
    >>> model = ts.StateSpace(F=0.8, G=1, Q=0.36, R=1)
    >>> print(model)
    Y[t] = X[t] + W[t],  X[t] = 0.8 X[t-1] + V[t],  Q = 0.36,  R = 1
    >>> model.initial_cov.round(6).tolist()
    [[1.0]]
    """

    _internal = "fill first_state require_times state_count system words"

    accepts_gaps = True
    title = "state-space model"
    system: dict[str, np.ndarray]  # each with a leading time axis, of length 1 if constant
    first_state: Start
    _init: Any
    _names: tuple[str, ...] | None

    F: np.ndarray = _matrix("F", "The transition matrix.")
    G: np.ndarray = _matrix("G", "The observation matrix.")
    Q: np.ndarray = _matrix("Q", "The covariance of the state noise V.")
    R: np.ndarray = _matrix("R", "The covariance of the observation noise W.")
    c: np.ndarray = _matrix("c", "The constant of the state equation.")
    d: np.ndarray = _matrix("d", "The constant of the observation equation.")
    init = forwarded("_init", "How the first state was specified.")
    initial_mean: np.ndarray = forwarded(
        "first_state.mean", "The mean of the first state, with 0 for a diffuse one."
    )

    def __init__(
        self,
        F: Any,
        G: Any,
        Q: Any,
        R: Any,
        *,
        c: Any = 0,
        d: Any = 0,
        init: Any = "auto",
        names: Sequence[str] | None = None,
    ) -> None:
        system = matrices.read_system({"F": F, "G": G, "Q": Q, "R": R, "c": c, "d": d})
        init, start = read_start(init, system)
        self.fill(system, start, init, _read_names(names, len(start.mean)))

    def fill(
        self, system: dict[str, np.ndarray], start: Start, init: Any, names: tuple[str, ...] | None
    ) -> None:
        for array in (*system.values(), start.mean, start.cov):
            array.flags.writeable = False
        self.freeze(system=system, first_state=start, _init=init, _names=names)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.freeze(**state)
        self.fill(self.system, self.first_state, self._init, self._names)

    @property
    def dimension(self) -> int:
        return int(self.system["G"].shape[1])

    @property
    def state_count(self) -> int:
        return len(self.first_state.mean)

    def require_times(self, n: int, purpose: str) -> None:
        """Refuse matrices that end before time n."""
        for name, array in self.system.items():
            if 1 < len(array) < n:
                raise ModelError(
                    f"{name} has a time axis of length {len(array)} (its shape is {array.shape}), "
                    f"but {purpose} needs {n}. Give one entry for each time, later ones included."
                )

    @property
    def initial_cov(self) -> np.ndarray:
        """The covariance of the first state, with the variance `inf` for a diffuse one."""
        return with_infinities(self.first_state)

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the states."""
        return self._names or tuple(f"state {i}" for i in range(self.state_count))

    def replace(self, **changes: Any) -> "StateSpace":
        """A copy with some arguments changed. A stationary start follows the new matrices.

        >>> import tslab as ts
        >>> ts.local_level(1, 4).replace(R=9).R.tolist()
        [[9.0]]
        """
        for name in changes:
            checks.choice(name, "An argument of replace", _FIELDS)
        fields = {**self.system, "init": self._init, "names": self._names}
        return StateSpace(**(fields | changes))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, StateSpace):
            return False
        ours, theirs = ([*m.system.values(), m.initial_mean, m.initial_cov] for m in (self, other))
        return all(map(np.array_equal, ours, theirs))

    def __hash__(self) -> int:
        return hash(tuple(array.shape for array in self.system.values()))

    def __repr__(self) -> str:
        size = f"{matrices.count(self.state_count, 'state')} and {self.dimension} observed series"
        return f"State-space model of {size}, with {self.first_state.words}\n{self}"

    def write(self, notation: Notation) -> list[str]:
        return equation.write(self.system, notation)


def _read_names(names: Any, k: int) -> tuple[str, ...] | None:
    if names is None:
        return None
    listed: tuple[str, ...] = (names,) if isinstance(names, str) else ()
    listed = tuple(map(str, names)) if checks.ndim(names) == 1 else listed
    if len(listed) != k or len(set(listed)) != k:
        raise ModelError(f"names must be {matrices.count(k, 'different name')}, not {names!r}.")
    return listed


def require_state_space(model: Any, purpose: str) -> StateSpace:
    """Refuse a model of another family."""
    require_model(model)
    if not isinstance(model, StateSpace):
        raise ModelError(
            f"{purpose} needs a StateSpace, not a {type(model).__name__} model. to_state_space "
            "converts an ARIMA model."
        )
    return model
