"""How often a default fit misses the best maximum, for us and for each peer.

The best is the highest likelihood that anyone found: each peer, our search carried on from each
peer's estimates, and our search from random starts. Every estimate is scored with our likelihood.
"""

import contextlib
import functools
import warnings
from collections import Counter

import numpy as np

import tslab as ts
from tests.benchmarks import competition, peers
from tests.benchmarks.row import Figure


def rows():
    for workload, cases in (
        ("ARIMA fits to M1 and Tourism series", arima),
        ("GARCH(1,1) fits to simulated series", garch),
        ("Basic structural fits to simulated series", structural),
    ):
        measure = functools.partial(hits, cases)
        yield Figure(f"{workload} that reach the best maximum", "95%, none failing", measure)
    yield Figure("Fits worse than a model nested in them", "rare: under 1%", nested)


def hits(cases):
    """Each case gives a fit as a function, random starts, and each peer's parameters or None."""
    reached, count, failed = Counter(), 0, 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for estimate, starts, start_at, found in cases(np.random.default_rng(0)):
            fit = estimate()
            scores = {"tslab": fit.loglik} | dict.fromkeys(found, -np.inf)
            for peer, params in found.items():
                with contextlib.suppress(ts.ModelError):  # not stationary, so it has no likelihood
                    if params is not None:
                        scores[peer] = estimate(fixed=params).loglik
                        starts.append(start_at(params))
            best = max(*scores.values(), *(estimate(start=start).loglik for start in starts))
            reached.update({name: int(score > best - 0.01) for name, score in scores.items()})
            count, failed = count + 1, failed + (not fit.converged)
    ours = reached.pop("tslab")
    theirs = ", ".join(f"{peer} {times}" for peer, times in reached.items())
    words = f"{ours} of {count} ({theirs}); {failed} failed or did not converge"
    return words, ours >= 0.95 * count and not failed


def arima(rng):
    cases = list(competition.cases(300, seed=2))
    from_r = peers.arima_in_r(cases)
    for i, (x, order, seasonal) in enumerate(cases):
        found = {} if from_r is None else {"R": from_r[i]}
        found["statsmodels"] = peers.arima_in_statsmodels(x, order, seasonal)
        found["rustima"] = peers.arima_in_rustima(x, order, seasonal)
        starts = [competition.random_start(rng, order, seasonal) for _ in range(30)]

        def start_at(params, like=starts[0]):
            lengths = {part: len(getattr(like, part)) for part in ("ar", "ma", "sar", "sma")}
            return like.replace(
                **{k: [params[f"{k}{i + 1}"] for i in range(n)] for k, n in lengths.items() if n}
            )

        yield functools.partial(ts.fit_arima, x, order, seasonal), starts, start_at, found


def garch(rng):
    def draw():
        alpha, beta, _ = rng.dirichlet([1, 3, 1])
        return ts.GARCH(1 - alpha - beta, [alpha], [beta])

    def start_at(params):
        return ts.GARCH(params["omega"], [params["alpha1"]], [params["beta1"]])

    for _ in range(100):
        x = ts.simulate(draw(), 500, rng=rng)
        starts = [draw() for _ in range(15)]
        yield functools.partial(ts.fit_garch, x), starts, start_at, {"arch": peers.garch(x)}


def structural(rng):
    def draw():
        return dict(zip(peers.VARIANCES, 10 ** rng.uniform(-3, 0, 4), strict=True))

    for _ in range(100):
        x = ts.simulate(ts.basic_structural(**draw(), period=4), 60, rng=rng)
        starts, found = [draw() for _ in range(15)], {"statsmodels": peers.structural(x, 4)}
        yield functools.partial(ts.fit_structural, x, "linear", 4), starts, dict, found


def nested(count=40):
    rng, misses = np.random.default_rng(0), 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ts.TslabWarning)
        for _ in range(count):
            x = ts.simulate(competition.random_start(rng, (1, 0, 1), None), 40, rng=rng)
            table = np.array(
                [[ts.fit_arima(x, (p, 0, q)).loglik for q in range(4)] for p in range(4)]
            )
            within = np.maximum.accumulate(np.maximum.accumulate(table), axis=1)
            misses += (table < within - 0.01).sum()
    return f"{misses} of {16 * count}, with p, q ≤ 3 on 40 points", misses < 0.16 * count
