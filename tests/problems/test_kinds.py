"""Every kind, over many seeds, against its independent route in routes/."""

import importlib
import inspect
import pkgutil
import re
from collections import Counter

import pytest

import tslab as ts
from tests.problems import routes
from tslab.problems import catalogue

SEEDS = range(40)
ROUTES = {
    name: function
    for module in pkgutil.iter_modules(routes.__path__)
    for name, function in vars(importlib.import_module(f"{routes.__name__}.{module.name}")).items()
    if inspect.isfunction(function)
    and function.__module__.startswith(routes.__name__)
    and not name.startswith("_")
}
NAMES = ts.problems.names()


def test_every_kind_has_a_route_that_does_without_tslab():
    assert set(ROUTES) == set(NAMES)
    for module in {inspect.getmodule(route) for route in ROUTES.values()}:
        source = inspect.getsource(module)
        assert not re.search(r"(import|from) tslab|\.(answer|solution|slips)\b", source)


def test_every_chapter_has_some():
    assert len(NAMES) >= 60
    assert all(len(ts.problems.names(chapter)) >= 2 for chapter in range(1, 23))


def as_typed(problem, value):
    """Rounded as the question asks."""
    stated = re.search(r"to (\d+) decimal", problem.question)
    return f"{value:.{stated[1]}f}" if stated else value


@pytest.mark.parametrize("name", NAMES)
def test_kind(name, monkeypatch):
    (chapter, make), made = catalogue._KINDS[name], []
    monkeypatch.setitem(catalogue._KINDS, name, (chapter, lambda rng: made.append(1) or make(rng)))
    problems = [ts.problems.draw(name, seed) for seed in SEEDS]
    for problem in problems:
        found = ROUTES[name](problem)
        assert problem.check(found).correct, (problem, found, problem.answer)
        assert problem.check(as_typed(problem, found)).correct
        if isinstance(problem.answer, float):
            unit = 10.0**-problem.digits
            assert found == pytest.approx(problem.answer, abs=unit / 20)
            assert not problem.check(found + unit).correct
        assert problem.slips and problem.hint
        for message, wrong in problem.slips.items():
            verdict = problem.check(as_typed(problem, wrong))
            assert not verdict.correct and verdict.message.endswith(message)
            if not isinstance(problem.answer, int):
                assert str(as_typed(problem, problem.answer)) not in message + problem.hint
        for text in (problem.question, problem.hint, problem.solution):
            assert text.count("$") % 2 == 0 and text.count("{") == text.count("}"), text
            assert not re.search(r"\+ -|- -|\d{10}|\bnan\b|np\.float|[\a\b\f\r\t\v]", text), text

    # A neighbour's answer is of little use, and each solution works with its own numbers.
    answers = Counter(str(as_typed(problem, problem.answer)) for problem in problems)
    assert max(answers.values()) <= len(SEEDS) * (0.7 if problems[0].choices else 0.35), answers
    assert len({problem.solution.rpartition("**Answer")[0] for problem in problems}) >= 6

    # Refusals are rare enough that no seed runs out of attempts: 0.9 ** 200 is under 1e-9.
    assert len(made) < 10 * len(SEEDS)

    again = ts.problems.draw(name, SEEDS[0])
    assert (repr(again), again.solution) == (repr(problems[0]), problems[0].solution)
