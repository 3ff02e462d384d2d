"""The sampling distribution of an estimator, found by simulation."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tslab.core import checks, display, verbs
from tslab.core.errors import DataError, ModelError, warn
from tslab.core.value import Frozen
from tslab.workflow import estimates, parallel
from tslab.workflow.estimates import Outcome

_MOST_REPLICATIONS = 1_000_000
_MOST_PANELS = 12


def monte_carlo(
    model: verbs.Model,
    estimator: Callable[[Any], Any],
    n: int,
    replications: int = 1000,
    *,
    rng: Any = None,
    asymptotic: Any = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> "MonteCarlo":
    """Simulate many series from a model, and apply an estimator to each.

    Replication i has a random stream of its own, so the result depends on the seed alone and
    not on the number of workers.

    Parameters
    ----------
    model
        Any model that `simulate` takes.
    estimator
        A function of one series. It may return a number, a list or dict of numbers, a fit, an
        ARIMA or GARCH model, or the result of a test.
    n, replications
        The length of each series, and how many there are.
    rng
        A seed or a NumPy generator.
    asymptotic
        The distribution to compare with, such as `scipy.stats.norm(0, 0.1)`, or a dict of them by
        name. By default an estimate of the model's own parameters is compared with the normal
        limit of maximum likelihood, another fit with the one that its standard errors claim, and
        a χ² test with its null distribution.
    n_jobs
        Workers, or -1 for one on each core. `joblib.parallel_config` can set it, and the backend.
    progress
        Whether to show a bar. By default a notebook or terminal gets one after two seconds.

    Examples
    --------
    >>> import tslab as ts
    >>> result = ts.monte_carlo(ts.AR([0.8]), lambda x: ts.yule_walker(x, 1), 50, 500, rng=1)
    >>> result.summary.loc["ar1", ["true", "mean", "sd", "asymptotic_sd"]].round(2).tolist()
    [0.8, 0.7, 0.1, 0.08]
    """
    verbs.require_model(model)
    if not callable(estimator):
        raise ModelError(f"estimator must be a function of a series, not {estimator!r}.")
    n = checks.count(n, "n", least=1, most=checks.MAX_POINTS)
    count = checks.count(replications, "replications", least=2, most=_MOST_REPLICATIONS)
    laws = asymptotic.values() if isinstance(asymptotic, Mapping) else [asymptotic]
    if asymptotic is not None and not all(
        hasattr(law, "pdf") and hasattr(law, "dist") for law in laws
    ):
        raise ModelError(
            "asymptotic must be a continuous distribution such as scipy.stats.norm(0, 0.1), or a "
            "dict of them by name."
        )
    task = _Replication(model, estimator, n, checks.generator(rng).integers(2**63, size=2).tolist())
    found = parallel.run(task, range(count), "replications", n_jobs, progress)
    refusals = [each for each in found if not isinstance(each, Outcome)]
    if len(refusals) == count:
        raise type(refusals[0])(f"The estimator refused every series: {refusals[0]}")
    if refusals:
        warn(f"The estimator refused {len(refusals):,} of {count:,} series, as in: {refusals[0]}")
    outcomes = [each if isinstance(each, Outcome) else Outcome({}) for each in found]
    return MonteCarlo(model, n, outcomes, asymptotic)


@dataclass(frozen=True, eq=False)
class _Replication:
    model: verbs.Model
    estimator: Callable[[Any], Any]
    n: int
    entropy: list[int]

    def __call__(self, i: int) -> Outcome | Exception:
        seeds = np.random.SeedSequence(self.entropy, spawn_key=(i,))
        x = verbs.simulate(self.model, self.n, rng=np.random.default_rng(seeds))
        token = checks.default_seeds.set(seeds)  # for an estimator that draws noise of its own
        try:
            result = self.estimator(x)
        except (DataError, ModelError) as error:
            return error.with_traceback(None)
        finally:
            checks.default_seeds.reset(token)
        return estimates.outcome(result, self.model)


class MonteCarlo(Frozen, display.Shown):
    """What `monte_carlo` returns.

    Attributes
    ----------
    failures
        How many series the estimator refused. Their rows of `estimates` are NaN.
    """

    failures: int
    _n: int
    _estimates: pd.DataFrame
    _true: dict[str, float]
    _laws: dict[str, Any]

    def __init__(self, model: verbs.Model, n: int, outcomes: list[Outcome], given: Any) -> None:
        table = pd.DataFrame([each.values for each in outcomes], dtype=float)
        done = [each for each in outcomes if each.values]
        own = all(each.form == estimates.form_of(model) for each in done)
        true = estimates.parameters(model) if own else {}
        laws = _limits(table, done, true, estimates.efficient_errors(model, n) if own else {})
        if given is not None:
            named = given if isinstance(given, Mapping) else {table.columns[0]: given}
            for name, law in named.items():
                laws[checks.choice(str(name), "A name in asymptotic", list(table))] = law
        failures = len(outcomes) - len(done)
        self._set(failures=failures, _n=n, _estimates=table, _true=true, _laws=laws)

    @property
    def estimates(self) -> pd.DataFrame:
        """A row for each replication, and a column for each thing estimated."""
        return self._estimates.rename_axis("replication").copy()

    @property
    def summary(self) -> pd.DataFrame:
        """The true value, mean, bias, sd, RMSE and asymptotic sd. What is not known is NaN."""
        table = self._estimates
        true = pd.Series(self._true, dtype=float).reindex(table.columns)
        limit = pd.Series({name: law.std() for name, law in self._laws.items()}, dtype=float)
        columns = {"true": true, "mean": table.mean(), "bias": table.mean() - true}
        columns |= {"sd": table.std(), "rmse": np.sqrt(((table - true) ** 2).mean())}
        return pd.DataFrame({**columns, "asymptotic_sd": limit.reindex(table.columns)})

    def plot(self, *, ax: Any = None, names: Any = None) -> Any:
        """Draw a histogram of each estimate, or of those named, under its asymptotic density."""
        from tslab.core import drawing

        known = list(self._estimates)
        names = known if names is None else np.atleast_1d(names).tolist()
        names = [checks.choice(str(name), "names", known) for name in names]
        if not 1 <= len(names) <= _MOST_PANELS:
            raise ModelError(f"Choose from 1 to {_MOST_PANELS} estimates to draw, with names=.")
        columns = next(k for k in (4, 3, 5, 2, len(names)) if len(names) % k == 0)
        panels = drawing.grid(ax, len(names) // columns, columns).ravel()
        for panel, name in zip(panels, names, strict=True):
            self._draw(panel, name)
        drawing.label(panels[0], y="density")
        return panels[0] if len(panels) == 1 else panels

    def _draw(self, ax: Any, name: str) -> None:
        from tslab.core import drawing

        values = self._estimates[name].to_numpy()
        values = values[np.isfinite(values)]
        bins = int(np.clip(math.sqrt(len(values)), 5, 40))
        heights, edges = np.histogram(values, bins)
        density = heights / (max(len(values), 1) * np.diff(edges))
        ax.stairs(density, edges, fill=True, color=drawing.BLUE, alpha=0.45, label="simulated")
        top = density.max()
        if (law := self._laws.get(name)) is not None:
            low, high = law.ppf([0.001, 0.999])
            grid = np.linspace(min(low, edges[0]), max(high, edges[-1]), 300)
            drawing.line(ax, grid, law.pdf(grid), color=drawing.ORANGE, label="asymptotic")
            top = max(top, min(law.pdf(grid).max(), 3 * top))
        if name in self._true:
            ax.vlines(self._true[name], 0, 1.05 * top, drawing.INK, "dashed", "true", linewidth=1)
        ax.set_ylim(0, 1.4 * top or 1)
        drawing.legend(ax, loc="upper left", borderaxespad=0.1, labelspacing=0.2)
        drawing.label(ax, x=name)

    def _summary(self) -> display.Summary:
        table = self.summary.dropna(axis=1, how="all")
        rows = [
            [name, *("" if math.isnan(value) else display.number(value, 3) for value in values)]
            for name, values in zip(table.index, table.to_numpy(), strict=True)
        ]
        header = ["", *(column.replace("_", " ").replace("rmse", "RMSE") for column in table)]
        title = f"Monte Carlo: {len(self._estimates):,} series of length {self._n:,}"
        lines = [f"The estimator refused {self.failures:,} of them."] * bool(self.failures)
        return display.Summary(title, header, rows, lines)


def _limits(
    table: pd.DataFrame, done: list[Outcome], true: dict[str, float], errors: dict[str, float]
) -> dict[str, Any]:
    """The large-sample distribution of each column for which one is known."""
    from scipy import stats

    if len({each.df for each in done}) == 1 and done[0].df is not None:
        return {"statistic": stats.chi2(done[0].df), "pvalue": stats.uniform()}
    claimed = pd.DataFrame([each.errors for each in done], dtype=float).dropna(axis=1, how="all")
    spreads = errors | claimed.median().to_dict()
    return {
        name: stats.norm(true.get(name, table[name].mean()), spreads[name])
        for name in table
        if spreads.get(name, 0) > 0
    }
