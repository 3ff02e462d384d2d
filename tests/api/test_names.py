"""The public names and signatures are a promise, which names.txt holds.

After adding to them, run `python -m tests.api.test_names` to record the additions. It never takes
a line away.
"""

import inspect
import re
from pathlib import Path

import tslab as ts
from tests.api.calls import calls, public
from tests.api.test_every_function import run
from tslab.core.verbs import Model

RECORD = Path(__file__).with_name("names.txt")


def arguments(name, function):
    """A line for each argument, so that one more with a default breaks no line."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    required = [p.name for p in parameters if p.default is p.empty and p.kind != p.VAR_KEYWORD]
    yield f"{name}({', '.join(required)})"
    for position, p in enumerate(parameters):
        if p.default is not p.empty:
            place = "*" if p.kind is p.KEYWORD_ONLY else position
            yield f"{name}[{place}] {p.name}={p.default!r}"


def members(name, thing):
    kind = thing if inspect.isclass(thing) else type(thing)
    own = [base for base in kind.__mro__ if base.__module__.startswith("tslab")]
    declared = {key for base in own for key in (*vars(base), *inspect.get_annotations(base))}
    for key in sorted(key for key in declared if not key.startswith("_")):
        value = inspect.getattr_static(kind, key, None)
        yield from (
            arguments(f"{name}.{key}", value) if inspect.isfunction(value) else [f"{name}.{key}"]
        )


def present():
    for name, value in public().items():
        made_by_users = inspect.isclass(value) and (issubclass(value, Model) or name in calls())
        yield from arguments(name, value) if inspect.isfunction(value) or made_by_users else [name]
        if inspect.isclass(value):
            yield from members(name, value)
    # What a function returns is public too, whatever its class is called.
    for name in calls():
        result = run(name)
        if type(result) not in public().values():
            shared = set(members(f"{name}()", ts.Fit)) if isinstance(result, ts.Fit) else set()
            yield from [f"{name}() is a Fit"] * bool(shared)
            yield from (line for line in members(f"{name}()", result) if line not in shared)


def recorded():
    return set(RECORD.read_text(encoding="utf-8").splitlines())


def test_nothing_public_is_removed_changed_or_added_unawares():
    now = set(present())
    assert not recorded() - now, "Programs rely on these."
    assert not now - recorded(), "Make these private, or record them: they are for ever."


def test_the_package_exposes_nothing_else():
    folders = {path.stem for path in Path(ts.__file__).parent.iterdir()}
    assert {name for name in vars(ts) if not re.match("_", name)} - folders <= set(ts.__all__)


if __name__ == "__main__":
    lines = sorted(recorded() | set(present()), key=lambda line: (line.lower(), line))
    RECORD.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
