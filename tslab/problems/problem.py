"""One drawn problem, and how it shows itself."""

import io
import numbers
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import checks
from tslab.core.errors import DataError, ModelError
from tslab.problems.marking import Choice, Formula, Number, Target, Verdict, mark

SHORT = 12  # data of up to this many times are printed in the question


class Markdown(str):
    """Text that a notebook typesets."""

    def __repr__(self) -> str:
        return str(self)

    def _repr_markdown_(self) -> str:
        return str(self)


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """A question that marks its own answer. All its text is Markdown, with LaTeX between `$`.

    Parameters
    ----------
    question
        The form of the answer is added to it, and so is a table of short `data`.
    answer
        A float, an int to be matched exactly, one of `choices`, or a formula in `symbols`.
    hint, solution
        A nudge, and the working. The answer is added to the solution.
    slips
        What to tell a student who makes each usual slip, and the wrong answer that it gives.
    digits
        The decimals that a float answer must be right to.
    choices, symbols
        The options of a multiple choice, or the names that a formula may use.
    data
        A series, or several, to work on. It is kept as a pandas object, with time from 1.
    figure
        A function that draws `data` and returns its axes, such as `ts.plot.identify`.

    Examples
    --------
    >>> import tslab as ts
    >>> problem = ts.problems.Problem("Halve 2/3.", 1 / 3, slips={"You doubled it.": 4 / 3})
    >>> problem.check("1/3"), problem.check(1.333)
    (Correct., Not yet. You doubled it.)
    """

    question: str
    answer: Any
    _: KW_ONLY
    hint: str = ""
    solution: str = ""
    slips: Mapping[str, Any] = field(default_factory=dict)
    digits: int = 3
    choices: Sequence[str] = ()
    symbols: Sequence[str] = ()
    data: Any = None
    figure: Callable[[Any], Any] | None = None

    def __post_init__(self) -> None:
        target = target_of(self)
        for label, value in [("The answer", self.answer), *self.slips.items()]:
            try:
                target.read(value)
            except DataError as error:
                raise ModelError(f"{label!r} has the value {value!r}, but {error}.") from None
        data = _numbered(self.data)
        table = _table(data) if data is not None and len(data) <= SHORT else ""
        table = "" if table in self.question else table
        for name, value in {
            "answer": target.answer,
            "data": data,
            "question": _paragraphs(self.question, table, target.instruction),
            "hint": _paragraphs(self.hint),
            "solution": _paragraphs(self.solution, f"**Answer:** {target.shown}"),
        }.items():
            object.__setattr__(self, name, value)

    def check(self, value: Any) -> Verdict:
        """Mark a number, a fraction, a formula or a choice. The result has `correct` and `message`.

        Text such as `"2/7"`, `"sqrt(1.25)"`, `"θ/(1 + θ^2)"` or `"b"` is read, and never run.
        """
        return mark(target_of(self), self.slips, value)

    def __repr__(self) -> str:
        long = self.data is not None and len(self.data) > SHORT
        note = f"The {len(self.data)} observations are in the problem's `.data`." if long else ""
        return str(_paragraphs(self.question, note))

    def _repr_markdown_(self) -> str:
        return repr(self)

    def _ipython_display_(self) -> None:
        from IPython.display import display

        # Two outputs: a front end shows only one form of each.
        display({"text/markdown": repr(self), "text/plain": repr(self)}, raw=True)
        if self.figure is not None:
            display({"image/png": picture(self), "text/plain": "The problem's figure"}, raw=True)


def target_of(problem: Problem) -> Target:
    """The answer, with the rule by which an attempt is compared to it."""
    answer = problem.answer
    if len(problem.choices):
        options = tuple(map(str, problem.choices))
        if problem.symbols or str(answer) not in options:
            raise ModelError("With choices, the answer is one of them, and there are no symbols.")
        if not 2 <= len(set(options)) == len(options) <= 26:
            raise ModelError("There must be from 2 to 26 choices, all different.")
        return Choice(str(answer), options)
    if symbols := problem.symbols:
        return Formula(str(answer), tuple(symbols.split() if isinstance(symbols, str) else symbols))
    if isinstance(answer, str):
        raise ModelError("An answer in text needs choices=, or symbols= if it is a formula.")
    number = checks.real(answer, "answer")
    if isinstance(answer, numbers.Integral):
        return Number(int(answer), None)
    return Number(number, checks.count(problem.digits, "digits", most=10))


def picture(problem: Problem) -> bytes:
    """The problem's figure as a PNG."""
    import matplotlib.pyplot as plt

    assert problem.figure is not None
    figure, file = np.ravel(problem.figure(problem.data))[0].figure, io.BytesIO()
    try:
        figure.savefig(file, format="png", dpi=100, metadata={"Software": None})
    finally:
        plt.close(figure)
    return file.getvalue()


def _numbered(data: Any) -> Any:
    if data is None or isinstance(data, pd.Series | pd.DataFrame):
        return data
    frame = pd.DataFrame(data if isinstance(data, dict) or np.ndim(data) > 1 else {"x": data})
    frame.index = pd.RangeIndex(1, len(frame) + 1, name="t")
    return frame.iloc[:, 0] if frame.shape[1] == 1 else frame


def _table(data: Any) -> str:
    frame = pd.DataFrame(data)
    rows = [[frame.index.name or "t", *frame.index.astype(str)], ["---"] + ["--:"] * len(frame)]
    for name, column in frame.items():
        rows.append(
            [name, *("?" if pd.isna(v) else f"{v:z.10g}".replace("-", "−") for v in column)]
        )
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in rows)


def _paragraphs(*parts: str) -> Markdown:
    return Markdown("\n\n".join(part.strip() for part in parts if part))
