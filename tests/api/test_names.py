"""The public names, signatures, labels and flags are a promise, which names.txt holds.

After adding to them, run `python -m tests.api.test_names` to record the additions. It never takes
a line away.
"""

import inspect
from pathlib import Path

import pandas as pd

import tslab as ts
from tests.api.calls import calls, public
from tests.api.test_every_function import run
from tslab.base.immutable import internal_names
from tslab.base.model import Model
from tslab.cli import _parser

RECORD = Path(__file__).with_name("names.txt")
# Results that a second step reaches.
FURTHER = {
    "fit_arima().diagnose()": lambda: run("fit_arima").diagnose(),
    "fit_garch().forecast()": lambda: run("fit_garch").forecast(2),
    "fit_structural().components": lambda: run("fit_structural").components,
    "kalman_filter().states": lambda: run("kalman_filter").states,
    "periodogram().smooth()": lambda: run("periodogram").smooth(ts.windows.daniell(3)),
    "symbolic.Process().at()": lambda: run("symbolic.Process").at(2),
}
TABLES = ("candidates", "draws", "forecasts", "history", "scores", "summary", "waves")
LABELLED = ("overall", "params")


def arguments(name, function):
    """A line for each argument, so that one more with a default breaks no line."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    marks = {inspect.Parameter.VAR_POSITIONAL: "*{}", inspect.Parameter.KEYWORD_ONLY: "{}="}
    marks[inspect.Parameter.VAR_KEYWORD] = "**"
    required = [marks.get(p.kind, "{}").format(p.name) for p in parameters if p.default is p.empty]
    yield f"{name}({', '.join(required)})"
    for position, p in enumerate(parameters):
        if p.default is not p.empty:
            place = "*" if p.kind is p.KEYWORD_ONLY else position
            yield f"{name}[{place}] {p.name}={p.default!r}"


def members(name, thing):
    kind = thing if inspect.isclass(thing) else type(thing)
    own = [base for base in kind.__mro__ if base.__module__.startswith("tslab")]
    declared = {key for base in own for key in (*vars(base), *inspect.get_annotations(base))}
    declared |= set(getattr(thing, "__dict__", ())) if own else set()
    for key in sorted(key for key in declared - internal_names(kind) if not key.startswith("_")):
        value = inspect.getattr_static(kind, key, None)
        yield from (
            arguments(f"{name}.{key}", value) if inspect.isfunction(value) else [f"{name}.{key}"]
        )


def labels(name, result):
    """The names by which programs pick a row or a column out of a result's tables."""
    if type(result).__module__.startswith("tslab"):
        tables = {key: getattr(result, key, None) for key in (*TABLES, *LABELLED)}
        tables["to_frame()"] = getattr(result, "to_frame", lambda: None)()
        for key, table in tables.items():
            if isinstance(table, pd.DataFrame | pd.Series):
                yield from (f"{name}.{key}[{label!r}]" for label in table.keys())  # noqa: SIM118


def flags(parser):
    for action in parser._actions:
        if isinstance(action.choices, dict):
            for command in action.choices.values():
                yield from flags(command)
        else:
            yield from (f"{parser.prog} {word}" for word in action.option_strings or [action.dest])


def present():
    for name, value in public().items():
        made_by_users = inspect.isclass(value) and (issubclass(value, Model) or name in calls())
        yield from arguments(name, value) if inspect.isfunction(value) or made_by_users else [name]
        if inspect.isclass(value):
            yield from members(name, value)
    # What a function returns is public too, whatever its class is called.
    results = {f"{name}()": run(name) for name in calls()}
    for name, result in (results | {name: make() for name, make in FURTHER.items()}).items():
        known = [key for key in type(result).__mro__ if key in public().values()][:1]
        yield from (f"{name} -> {kind.__name__}" for kind in known if name[0].islower())
        inherited = {line for kind in known for line in members(name, kind)}
        yield from (line for line in members(name, result) if line not in inherited)
        if name != "auto_forecast()":  # its labels are those of whichever members it chose
            yield from labels(name, result)
    yield from flags(_parser())


def recorded():
    return set(RECORD.read_text(encoding="utf-8").splitlines())


def test_nothing_public_is_removed_changed_or_added_unawares():
    now = set(present())
    assert not recorded() - now, "Programs rely on these."
    assert not now - recorded(), "Make these private, or record them: they are for ever."


def test_the_package_exposes_nothing_else():
    folders = {path.stem for path in Path(ts.__file__).parent.iterdir()}
    assert {name for name in vars(ts) if not name.startswith("_")} - folders <= set(ts.__all__)


if __name__ == "__main__":
    lines = sorted(recorded() | set(present()), key=lambda line: (line.lower(), line))
    RECORD.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
