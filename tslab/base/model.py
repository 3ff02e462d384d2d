"""What every model is: an immutable value, made of its parameters, with no data attached."""

from html import escape
from typing import Any, ClassVar, Self

import numpy as np

from tslab.base import parameters
from tslab.base.immutable import Frozen
from tslab.base.notation import HTML, LATEX, TEXT, Notation
from tslab.base.parameters import REQUIRED, Parameter
from tslab.core import checks
from tslab.core.errors import ModelError


class Model(Frozen):
    """A model compares, copies, prints and gets its sliders by the parameters that it declares.

    A family declares them with `parameters.parameter`, gives its equation in `write`, and answers
    the verbs through `hooks`.
    """

    _internal = """accepts_gaps arguments declared difference_lags dimension dynamics html label
        labelled portmanteau_terms title write"""

    declared: ClassVar[dict[str, Parameter]] = {}
    accepts_gaps = False  # whether the likelihood and forecasts can do without some values

    def __init_subclass__(cls) -> None:
        found = {**cls.declared, **vars(cls)}
        cls.declared = {name: value for name, value in found.items() if type(value) is Parameter}

    def __init__(self, *args: Any, **named: Any) -> None:
        """Take the declared parameters, in their order or by name, and check them."""
        family, declared = type(self).__name__, self.declared
        given = dict(zip(declared, args, strict=False))
        if len(args) > len(given) or given.keys() & named.keys():
            raise ModelError(f"{family} takes {', '.join(declared)}, each of them once.")
        for name in named:
            checks.choice(name, f"An argument of {family}", declared)
        for name, rule in declared.items():
            if (value := (given | named).get(name, rule.default)) is REQUIRED:
                raise ModelError(f"{family} needs a value for {name}.")
            self.freeze(
                **{name: None if value is None is rule.default else rule.check(value, name)}
            )

    @property
    def dimension(self) -> int:
        """How many series the model describes."""
        return 1

    @property
    def portmanteau_terms(self) -> int:
        """The degrees of freedom that fitting this model takes from a Ljung-Box test."""
        return 0

    @property
    def dynamics(self) -> list[float]:
        """The coefficients that those terms stand for. NaN if any parameter may be one."""
        return [float("nan")]

    @property
    def title(self) -> str:
        """A short name, such as ARMA(2,1)."""
        return type(self).__name__

    def write(self, notation: Notation) -> list[str]:
        """The lines of the equation."""
        return [escape(repr(self)) if notation is HTML else repr(self)]

    def arguments(self) -> dict[str, Any]:
        """What the constructor would need to make the model again."""
        return {name: getattr(self, name) for name in self.declared}

    def label(self, name: str, place: tuple[int, ...]) -> str:
        """What a slider calls an entry of a parameter."""
        return parameters.label(name, place)

    def labelled(self) -> dict[str, float]:
        """The parameters by their labels in a fit, which are the true values of `monte_carlo`."""
        given = {name: value for name, value in self.arguments().items() if value is not None}
        return parameters.labelled({k: v for k, v in given.items() if not self.declared[k].setting})

    def replace(self, **changes: Any) -> Self:
        """A copy with some arguments changed."""
        arguments = self.arguments()
        for name in changes:
            checks.choice(name, "An argument of replace", arguments)
        return type(self)(**(arguments | changes))

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and _plain(self.arguments()) == _plain(other.arguments())

    def __hash__(self) -> int:
        return hash(_plain(self.arguments()))

    def __repr__(self) -> str:
        shown: list[str] = []
        for (name, rule), value in zip(
            self.declared.items(), _plain(self.arguments()), strict=True
        ):
            if rule.default is REQUIRED and not any("=" in each for each in shown):
                shown.append(_listed(value))
            elif value != _plain(rule.default):
                shown.append(f"{name}={_listed(value)}")
        return f"{type(self).__name__}({', '.join(shown)})"

    def __str__(self) -> str:
        return "\n".join(self.write(TEXT))

    def _repr_latex_(self) -> str | None:
        lines = self.write(LATEX)
        aligned = r"\begin{aligned} &" + r" \\ &".join(lines) + r" \end{aligned}"
        return rf"$\displaystyle {aligned if len(lines) > 1 else lines[0]}$"

    def html(self) -> str:
        """The equation in HTML that needs no MathJax."""
        return "<br>".join(self.write(HTML))


def require_model(model: Any, name: str = "model") -> None:
    """Refuse what is not a model, with a hint for the two usual slips."""
    if not isinstance(model, Model):
        is_fit = isinstance(getattr(model, "model", None), Model)
        hint = "Pass fit.model." if is_fit else "Check the order of the arguments."
        raise ModelError(
            f"{name} must be a model such as AR([0.5]), not of type {type(model).__name__}. {hint}"
        )


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | dict):
        value = list(value.values()) if isinstance(value, dict) else value.tolist()
    return tuple(map(_plain, value)) if isinstance(value, list | tuple) else value


def _listed(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_listed, value))}]"
    if callable(value):
        return str(getattr(value, "__name__", "function"))
    return TEXT.entry(value) if isinstance(value, float) else repr(value)
