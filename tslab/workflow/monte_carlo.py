"""The sampling distribution of an estimator, found by simulation."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tslab.base import display, verbs
from tslab.base.immutable import Frozen
from tslab.base.model import Model, require_model
from tslab.core import checks
from tslab.core.errors import ModelError, warn
from tslab.workflow import parallel
from tslab.workflow.estimates import Outcome, Target
from tslab.workflow.histograms import draw_histograms

_MOST_REPLICATIONS = 1_000_000


def monte_carlo(
    model: Model,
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
        ARIMA, GARCH or threshold model, or the result of a test.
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
    require_model(model)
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
    entropy = checks.generator(rng).integers(2**63, size=2).tolist()
    target = Target(model, n)
    task = _Replication(model, target, estimator, n, entropy)
    found = parallel.run(task, range(count), "replications", n_jobs, progress)
    refusals = [each for each in found if not isinstance(each, Outcome)]
    if len(refusals) == count:
        raise refusals[0].error("The estimator refused every series", lambda: task(0, mishaps=()))
    if refusals:
        first = refusals[0].message
        warn(f"The estimator refused {len(refusals):,} of {count:,} series, as in: {first}")
    outcomes = [each if isinstance(each, Outcome) else Outcome({}) for each in found]
    return MonteCarlo(target, n, outcomes, asymptotic)


@dataclass(frozen=True, eq=False)
class _Replication:
    """Simulate series i, and estimate from it. A refusal comes back as the result."""

    model: Model
    target: Target
    estimator: Callable[[Any], Any]
    n: int
    entropy: list[int]

    def __call__(self, i: int, mishaps: Any = parallel.MISHAPS) -> Outcome | parallel.Failure:
        seeds = np.random.SeedSequence(self.entropy, spawn_key=(i,))
        x = verbs.simulate(self.model, self.n, rng=np.random.default_rng(seeds))
        token = checks.default_seeds.set(seeds)  # for an estimator that draws noise of its own
        try:
            result = self.estimator(x)
        except mishaps as error:
            return parallel.Failure.of(error)
        finally:
            checks.default_seeds.reset(token)
        return self.target.read(result)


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

    def __init__(self, target: Target, n: int, outcomes: list[Outcome], given: Any) -> None:
        table = pd.DataFrame([each.values for each in outcomes], dtype=float)
        done = [each for each in outcomes if each.values]
        true, laws = target.compare(table, done)
        if given is not None:
            named = given if isinstance(given, Mapping) else {table.columns[0]: given}
            for name, law in named.items():
                laws[checks.choice(str(name), "A name in asymptotic", list(table))] = law
        failures = len(outcomes) - len(done)
        self.freeze(failures=failures, _n=n, _estimates=table, _true=true, _laws=laws)

    @property
    def estimates(self) -> pd.DataFrame:
        """A row for each replication, and a column for each thing estimated."""
        return self._estimates.rename_axis("replication").copy()

    @property
    def summary(self) -> pd.DataFrame:
        """The true value, mean, bias, sd, RMSE and asymptotic sd. What is not known is NaN."""
        table, names = self._estimates, self._estimates.columns
        true = np.array([self._true.get(name, np.nan) for name in names])
        limit = [self._laws[name].std() if name in self._laws else np.nan for name in names]
        mean, sd = table.mean().to_numpy(), table.std().to_numpy()
        rmse = np.sqrt(pd.DataFrame((table.to_numpy() - true) ** 2).mean().to_numpy())
        columns = {"true": true, "mean": mean, "bias": mean - true, "sd": sd, "rmse": rmse}
        return pd.DataFrame({**columns, "asymptotic_sd": limit}, index=names)

    def plot(self, *, ax: Any = None, names: Any = None) -> Any:
        """Draw a histogram of each estimate, or of those named, under its asymptotic density."""
        return draw_histograms(self._estimates, names, ax, self._true, self._laws)

    def to_summary(self) -> display.Summary:
        table = self.summary.dropna(axis=1, how="all")
        rows = [
            [name, *("" if math.isnan(value) else display.number(value, 3) for value in values)]
            for name, values in zip(table.index, table.to_numpy(), strict=True)
        ]
        header = ["", *(column.replace("_", " ").replace("rmse", "RMSE") for column in table)]
        title = f"Monte Carlo: {len(self._estimates):,} series of length {self._n:,}"
        lines = [f"The estimator refused {self.failures:,} of them."] * bool(self.failures)
        return display.Summary(title, header, rows, lines)
