"""What students type, what lecturers write, and what a notebook shows."""

import math
import pickle
import re
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import sympy
from hypothesis import given, settings, strategies as st

import tslab as ts
from tslab.problems import Problem
from tslab.problems.formulas import evaluate

NUMBER = Problem("", 2 / 7, slips={"The sign.": -2 / 7})
FORMULA = Problem("", "theta/(1 + theta^2)", symbols=["theta"], slips={"Divide.": "theta"})
CHOICE = Problem("", "MA(1)", choices=["AR(1)", "MA(1)", "neither"], slips={"Swap.": "AR(1)"})
THETA = sympy.Symbol("theta")


@pytest.mark.parametrize(
    "value",
    [
        *(0.286, 0.28571, np.float32(0.286), Decimal("0.286"), Fraction(2, 7)),
        *(sympy.Rational(2, 7), sympy.sqrt(2) / sympy.sqrt(24.5), [0.286], np.array(0.286)),
        *(pd.Series([0.286], [5]), np.array([[0.286]]), " 2 / 7 ", "0,286", ".286", "28.6%"),
        *("2.86e-1", "√4/7", "np.sqrt(4/49)", r"$\frac{2}{7}$", "2×7⁻¹", "−2/−7", "1/(3+½)"),
    ],
    ids=repr,
)
def test_a_number_in_any_form(value):
    assert NUMBER.check(value).correct is True


def test_the_stated_precision_is_needed_and_a_slip_is_named():
    assert NUMBER.question == "Give your answer to 3 decimals."
    assert NUMBER.check(0.29).message.startswith("Close")
    assert not NUMBER.check(0.285) and not NUMBER.check(0.287)
    assert NUMBER.check("-0.286").message == "Not yet. The sign."
    assert NUMBER.check(0.5).message == "Not yet. Try the hint."
    tie, whole = Problem("", 0.125, digits=2), Problem("", 7)
    assert tie.check(0.12) and tie.check(0.13)
    assert whole.check("14/2") and not whole.check(7.2)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[("-2^2", -4), ("2^-1", 0.5), ("2^3^2", 512), ("8/2/2", 2), ("1/2π", 0.5 / math.pi)],
        *[("2(1+2)(3)", 18), ("ln(e)^2", 1), ("2e", 2 * math.e), ("1-2-3", -4), ("2·3²", 18)],
    ],
)
def test_precedence(text, value):
    assert evaluate(text) == pytest.approx(value)


def test_a_formula_in_any_form():
    for text in ("θ/(1+θ²)", "1/(Theta + 1/theta)", r"\dfrac{\theta}{1+\theta^{2}}", "2ϑ/(2+2θθ)"):
        assert FORMULA.check(text), text
    assert FORMULA.check(THETA / (1 + THETA**2))
    assert FORMULA.check(THETA).message == "Not yet. Divide."
    for text in ("abs(θ)/(1+θ²)", "θ/1+θ²", "sqrt(θ)^2/(1+θ²)", "phi/(1+phi^2)", 0.4):
        assert not FORMULA.check(text), text
    assert Problem("", "phi_1*phi_2", symbols=["phi_1", "phi_2"]).check(r"φ₂ \phi_{1}")


def test_a_choice_by_its_letter_or_its_words():
    assert all(CHOICE.check(text) for text in ("b", "B", "(b)", "b)", "ma (1)", "(b) MA(1)"))
    assert CHOICE.check("a").message == "Not yet. Swap."
    assert all("none of the" in CHOICE.check(text).message for text in ("d", "(a) MA(1)", 1, "ab"))


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        *[(None, "no answer"), (..., "no answer"), (" ", "no answer"), (True, "means nothing")],
        *[(math.nan, "finite"), (10**400, "finite"), ("1/0", "finite"), ("9^9^9^9", "finite")],
        *[("(-8)^0.5", "finite"), ("1" * 301, "longer"), ("(" * 290, "deeply"), ("(1", "bracket")],
        *[("1)", "goes on"), ("1 1/2", "side by side"), ("1½", "side by side"), ("1.2.3", "place")],
        *[("1,234", "thousands"), ([1, 2], "2 values"), ({}, "dict"), (1j, "means nothing")],
        ("cos 2pi", "brackets"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_what_cannot_be_marked_is_told_why(value, cause):
    verdict = NUMBER.check(value)
    assert not verdict.correct and cause in verdict.message


def test_text_is_never_run(tmp_path):
    for problem in (NUMBER, FORMULA, CHOICE):
        assert not problem.check(f"open({str(tmp_path / 'ran')!r}, 'w')")
    assert not list(tmp_path.iterdir())


PIECES = [*"0123456789+-*/^().,%{}\\_ eθπ²½√", "sqrt", "ln", "exp", "frac", "theta", "1e308"]


@settings(max_examples=400)
@given(st.text() | st.lists(st.sampled_from(PIECES), max_size=14).map("".join))
def test_any_text_gets_a_verdict(text):
    for problem in (NUMBER, FORMULA, CHOICE):
        assert problem.check(text).message


@given(
    st.recursive(
        st.integers(1, 9).map(str),
        lambda part: (
            st.tuples(part, st.sampled_from(["+", "-", "*", "/", "*-"]), part).map("".join)
            | part.map("({})".format)
            | part.map("({})**2".format)
        ),
        max_leaves=10,
    )
)
def test_arithmetic_is_that_of_python(text):
    try:
        wanted = eval(text)
    except ZeroDivisionError:
        assert "finite" in NUMBER.check(text).message
    else:
        assert evaluate(text) == pytest.approx(wanted)


def test_the_manual_adds_a_kind():
    page = (Path(__file__).parents[2] / "docs/problems.md").read_text(encoding="utf-8")
    (code,) = [block for block in re.findall("```python(.*?)```", page, re.S) if "@ts" in block]
    for _ in range(2):
        exec(code, {"__name__": "lecture"})
    assert ts.problems.names(2).count("ar1_lag_two") == 1
    problem = ts.problems.draw("ar1_lag_two", 3)
    phi, sigma2 = map(float, re.findall(r"= ([\d.]+)", problem.question))
    assert problem.check(sigma2 * phi**2 / (1 - phi**2))
    assert "autocorrelation" in problem.check(phi**2).message


def test_a_faulty_kind_is_refused_by_its_cause():
    @ts.problems.kind(chapter=40)
    def alike(rng):
        return Problem("", 0.5, slips={"Nearly.": 0.501})

    def psi_weight(rng):
        return NUMBER

    for cause, attempt in {
        "'Nearly.' is too like the answer": lambda: ts.problems.draw("alike"),
        "Did you mean 'psi_weight'": lambda: ts.problems.draw("psi_weights"),
        "has a kind called": lambda: ts.problems.kind(chapter=2)(psi_weight),
        "whole number": lambda: ts.problems.names("two"),
        "needs choices": lambda: Problem("", "AR(1)"),
        "one of them": lambda: Problem("", "c", choices=["a", "b"]),
        "finite": lambda: Problem("", 0.5, slips={"Oops.": math.nan}),
    }.items():
        with pytest.raises(ts.ModelError, match=cause):
            attempt()


def test_a_notebook_shows_the_question_and_then_its_figure(monkeypatch):
    shown = []
    monkeypatch.setattr("IPython.display.display", lambda bundle, raw: shown.append(bundle))
    problem = pickle.loads(pickle.dumps(ts.problems.draw("orders_from_correlogram", 1)))
    problem._ipython_display_()
    assert shown[0]["text/markdown"].startswith(problem.question)
    assert shown[1]["image/png"].startswith(b"\x89PNG") and not plt.get_fignums()
    assert problem.solution._repr_markdown_().endswith(problem.answer)
