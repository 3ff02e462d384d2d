"""GARCH(1,1) on the DEM/GBP returns."""

import tslab as ts
from tests.benchmarks.row import Row


def rows():
    import scivol
    from arch import arch_model

    x = ts.datasets.load("dem_gbp").to_numpy()

    # Each package starts the variance in its own way, so all are judged by our likelihood.
    def race(workload, mean, peer, fit, estimates, target):
        level, omega, alpha, beta = estimates(fit())
        score = ts.loglik(x, ts.GARCH(omega, [alpha], [beta], mean=level))

        def theirs():
            fit()
            return score

        return Row(workload, lambda: ts.fit_garch(x, mean=mean).loglik, peer, theirs, target)

    yield race(
        "GARCH(1,1), DEM/GBP, zero mean",
        False,
        "scivol",
        lambda: (scivol.GARCH(1, 1) + scivol.Normal()).fit(x),
        lambda fit: [0, *fit.params],
        2,
    )
    yield race(
        "GARCH(1,1), DEM/GBP, with a constant",
        True,
        "arch",
        lambda: arch_model(x).fit(disp="off"),
        lambda fit: fit.params,
        20,
    )
