"""The sampling distribution of a statistic, found by resampling one series."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tslab.base import display
from tslab.base.diagnostics import moments
from tslab.base.fitting.fit import Fit
from tslab.base.forecasting.uncertainty import Replay, Resampling
from tslab.base.immutable import Frozen
from tslab.core import checks
from tslab.core.data import Data
from tslab.core.errors import DataError, ModelError, warn
from tslab.core.reading import read, require_points, require_variation
from tslab.workflow import parallel
from tslab.workflow.estimates import figures
from tslab.workflow.histograms import draw_histograms

_MOST_REPLICATIONS = 1_000_000
_FEWEST_POINTS = 10


def bootstrap(
    x_or_fit: Any,
    statistic: Callable[[Any], Any],
    replications: int = 1000,
    *,
    block: float | None = None,
    method: str | None = None,
    rng: Any = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> "Bootstrap":
    """Apply a statistic to many series that are resampled from one.

    A series, which must be stationary, is joined end to end in a circle, and random blocks of it
    are strung together. A fit is run forward from its first value on shocks drawn from its
    standardised residuals, with the same regressors and gaps. Replication i has a random stream of
    its own, so the result depends on the seed alone and not on the number of workers.

    Parameters
    ----------
    x_or_fit
        A series, whose columns stay together and whose missing ends are left out, or a `Fit`.
    statistic
        A function that returns a number, a list or dict of numbers, a fit or a test. Given a
        series, it gets each new series. Given a fit, it gets the same model fitted to each; or
        the series itself, if it cannot take a fit.
    block
        The length of a block, or 1 for independent draws. By default Politis and White's rule
        chooses it, to suit the variance of the mean.
    method
        `"block"` for blocks of one length, the default if `block` is given. Otherwise
        `"stationary"`, for geometric lengths whose mean is `block`.
    rng, n_jobs, progress
        As in `monte_carlo`.

    References
    ----------
    Künsch (1989), Annals of Statistics 17, 1217–1241. Politis and Romano (1994), Journal of the
    American Statistical Association 89, 1303–1313. Politis and White (2004), Econometric Reviews
    23, 53–70, as corrected by Patton, Politis and White (2009), 28, 372–375.

    Examples
    --------
    >>> import tslab as ts
    >>> fit = ts.fit_arima(ts.datasets.load("lh"), (1, 0, 0))
    >>> result = ts.bootstrap(fit, lambda again: again.params["ar1"], 200, rng=1)
    >>> [round(end, 1) for end in result.interval()]
    [0.2, 0.7]
    """
    if not callable(statistic):
        raise ModelError(f"statistic must be a function, such as numpy.mean, not {statistic!r}.")
    count = checks.count(replications, "replications", least=2, most=_MOST_REPLICATIONS)
    generator = checks.generator(rng)
    entropy = generator.integers(2**63, size=2).tolist()
    source: _Blocks | _Residuals
    if not isinstance(x_or_fit, Fit):
        source = _Blocks.of(x_or_fit, block, method)
    elif block is None and method is None:
        source = _Residuals.of(x_or_fit, statistic, generator)
    else:
        raise ModelError("A fit's residuals are drawn one by one, so leave block and method out.")
    token = checks.default_seeds.set(np.random.SeedSequence(entropy))
    try:
        observed = figures(statistic(source.original()), "statistic")
    finally:
        checks.default_seeds.reset(token)
    task = _Replication(source, statistic, entropy)
    found = parallel.run(task, range(count), "replications", n_jobs, progress)
    refusals = [each for each in found if isinstance(each, parallel.Failure)]
    if len(refusals) == count:
        raise refusals[0].error("Every resampled series was refused", lambda: task(0, mishaps=()))
    if refusals:
        first = refusals[0].message
        warn(f"{len(refusals):,} of {count:,} resampled series were refused, as in: {first}")
    rows: list[Any] = [{} if isinstance(each, parallel.Failure) else each for each in found]
    table = pd.DataFrame(rows, columns=list(observed), dtype=float)
    return Bootstrap(table, observed, source.title, getattr(source, "length", None), len(refusals))


@dataclass(frozen=True, eq=False)
class _Blocks:
    data: Data
    length: float
    stationary: bool

    @classmethod
    def of(cls, x: Any, block: float | None, method: str | None) -> "_Blocks":
        data = read(x, gaps="trim")
        require_points(data.n, _FEWEST_POINTS, "bootstrap")
        require_variation(data)
        method = ("stationary" if block is None else "block") if method is None else method
        stationary = checks.choice(method, "method", ("block", "stationary")) == "stationary"
        if block is None:
            length = max(block_length(column, stationary) for column in data.values.T)
            length = length if stationary else round(length)
        else:
            length = checks.real(block, "block") if stationary else checks.count(block, "block")
            if not 1 <= length <= data.n / 2:
                raise ModelError(
                    f"block must lie between 1 and half of the {data.n} points, not {block}."
                )
        return cls(data, length, stationary)

    @property
    def title(self) -> str:
        if self.stationary:
            return f"Stationary bootstrap, with blocks of {self.length:.3g} on average"
        return f"Block bootstrap, with blocks of {self.length}"

    def original(self) -> Any:
        return self.data.wrap(self.data.values.copy())

    def draw(self, rng: np.random.Generator) -> Any:
        t = np.arange(n := self.data.n)
        is_first = rng.random(n) < 1 / self.length if self.stationary else t % self.length == 0
        first = np.maximum.accumulate(t * is_first)
        return self.data.wrap(self.data.values[(rng.integers(n, size=n)[first] + t - first) % n])


def block_length(x: np.ndarray, stationary: bool) -> float:
    """Politis and White's length, from a flat-top window that ends where the ACF has died away."""
    n = len(x)
    run = max(5, math.ceil(math.sqrt(math.log10(n))))
    most = math.ceil(math.sqrt(n)) + run
    gamma = moments.sample_acvf(x[:, None], min(most + run, n - 1))[:, 0, 0]
    small = np.abs(gamma / gamma[0]) < 2 * math.sqrt(math.log10(n) / n)
    last = next((k for k in range(1, most) if small[k + 1 : k + run + 1].all()), most)
    k = np.arange(1, (width := min(2 * last, most, n - 1)) + 1)
    weighted = np.minimum(1, 2 * (1 - k / width)) * gamma[k]
    bias, level = 2 * k @ weighted / gamma[0], 1 + 2 * weighted.sum() / gamma[0]
    length = ((1 if stationary else 1.5) * bias**2 / max(level**2, 1e-12) * n) ** (1 / 3)
    return float(np.clip(length, 1, min(3 * math.sqrt(n), n / 3)))


@dataclass(frozen=True, eq=False)
class _Residuals:
    fit: Fit
    shocks: np.ndarray
    refits: bool
    title: str

    @classmethod
    def of(cls, fit: Fit, statistic: Callable[[Any], Any], rng: np.random.Generator) -> Any:
        require_points(fit.nobs, _FEWEST_POINTS, "bootstrap")
        shocks = Resampling.of(*fit.errors, rng).shocks
        next(fit.lookalikes(1, replay := Replay(shocks, rng)), None)
        # A model may draw its noise in a way of its own, which the residuals cannot stand in for.
        title = "Residual bootstrap" if replay.drawn else "Parametric bootstrap"
        try:
            statistic(fit)
        except (TypeError, AttributeError, DataError) as error:
            source = cls(fit, shocks, False, title)
            try:
                statistic(source.original())
            except (TypeError, AttributeError):
                raise error from None
            return source
        return cls(fit, shocks, True, title)

    def original(self) -> Any:
        return self.fit if self.refits else self.fit.data.wrap(self.fit.data.values.copy())

    def draw(self, rng: np.random.Generator) -> Any:
        for data in self.fit.lookalikes(1, Replay(self.shocks, rng)):
            return self.fit.refit(data, self.fit.exog) if self.refits else data.wrap(data.values)
        raise DataError("The series left the range of the Box-Cox transformation.")


@dataclass(frozen=True, eq=False)
class _Replication:
    """Draw series i, and apply the statistic. A refusal comes back as the result."""

    source: _Blocks | _Residuals
    statistic: Callable[[Any], Any]
    entropy: list[int]

    def __call__(self, i: int, mishaps: Any = parallel.MISHAPS) -> Any:
        seeds = np.random.SeedSequence(self.entropy, spawn_key=(i,))
        token = checks.default_seeds.set(seeds)  # for a statistic that draws noise of its own
        try:
            result = self.statistic(self.source.draw(np.random.default_rng(seeds)))
        except mishaps as error:
            return parallel.Failure.of(error)
        finally:
            checks.default_seeds.reset(token)
        return figures(result, "statistic")


class Bootstrap(Frozen, display.Shown):
    """What `bootstrap` returns. For a statistic that is one number, its figures are numbers too.

    Attributes
    ----------
    block
        The length of a block, or its mean. None for a fit.
    failures
        How many series were refused. Their rows of `estimates` are NaN.
    """

    block: float | None
    failures: int
    _estimates: pd.DataFrame
    _observed: dict[str, float]
    _title: str

    def __init__(
        self,
        table: pd.DataFrame,
        observed: dict[str, float],
        title: str,
        block: float | None,
        failures: int,
    ) -> None:
        self.freeze(_estimates=table, _observed=observed, _title=title)
        self.freeze(block=block, failures=failures)

    def _published(self, values: pd.Series, name: str) -> Any:
        return float(values.iloc[0]) if list(values.index) == ["estimate"] else values.rename(name)

    @property
    def estimates(self) -> pd.DataFrame:
        """A row for each replication, and a column for each number in the statistic."""
        return self._estimates.rename_axis("replication").copy()

    @property
    def observed(self) -> Any:
        """The statistic of the series itself."""
        return self._published(pd.Series(self._observed), "observed")

    @property
    def stderr(self) -> Any:
        """The standard deviation of `estimates`."""
        return self._published(self._estimates.std(), "stderr")

    def interval(self, level: float = 0.95, *, method: str = "percentile") -> tuple[Any, Any]:
        """The lower and upper ends of a confidence interval.

        `"percentile"` takes the quantiles of `estimates`. `"basic"` reflects them about `observed`,
        which undoes a bias where the percentile interval doubles it.
        """
        tail = (1 - checks.probability(level)) / 2
        lower, upper = self._estimates.quantile(tail), self._estimates.quantile(1 - tail)
        if checks.choice(method, "method", ("percentile", "basic")) == "basic":
            twice = 2 * pd.Series(self._observed)
            lower, upper = twice - upper, twice - lower
        return self._published(lower, "lower"), self._published(upper, "upper")

    def plot(self, *, ax: Any = None, names: Any = None) -> Any:
        """Draw a histogram of each estimate, or of those named, and mark the observed value."""
        return draw_histograms(
            self._estimates, names, ax, self._observed, {}, words=("resampled", "observed")
        )

    def to_summary(self) -> display.Summary:
        table, observed = self._estimates, pd.Series(self._observed)
        columns = [observed, table.mean() - observed, table.std()]
        columns += [table.quantile(0.025), table.quantile(0.975)]
        digits = (4, 2, 3, 4, 4)
        rows = [
            [name, *(display.number(c[name], k) for c, k in zip(columns, digits, strict=True))]
            for name in table
        ]
        header = ["", "observed", "bias", "std. error", "2.5%", "97.5%"]
        lines = [f"{self.failures:,} of them were refused."] * bool(self.failures)
        return display.Summary(f"{self._title}: {len(table):,} series", header, rows, lines)
