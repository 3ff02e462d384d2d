"""Other packages' default estimates, under our labels. None where a fit fails.

Means and noise variances are left out, so that the scoring gives each peer the best ones.
"""

import contextlib
import shutil
import subprocess

import numpy as np

VARIANCES = ("var_level", "var_slope", "var_seasonal", "var_irregular")
# A line in, with the orders and then the series, and a line of coefficients out.
R_SCRIPT = """
for (line in readLines("stdin")) {
  v <- scan(text = line, quiet = TRUE)
  season <- list(order = v[4:6], period = v[7])
  fit <- try(suppressWarnings(arima(v[-(1:7)], v[1:3], season)), silent = TRUE)
  cat(if (inherits(fit, "try-error")) "failed" else sprintf("%.17g", coef(fit)), "\\n")
}
"""


def labelled(values, order, seasonal):
    P, _, Q, _ = seasonal or (0, 0, 0, 0)
    counts = {"ar": order[0], "ma": order[2], "sar": P, "sma": Q}
    labels = [f"{part}{i + 1}" for part, count in counts.items() for i in range(count)]
    values = np.array(values[: len(labels)], dtype=float)
    return dict(zip(labels, values.tolist(), strict=True)) if np.isfinite(values).all() else None


def arima_in_r(cases):
    """The estimates of every case, or None if R is not installed."""
    if shutil.which("Rscript") is None:
        return None
    rows = ([*order, *(seasonal or (0, 0, 0, 1)), *x] for x, order, seasonal in cases)
    given = "".join(" ".join(map(str, row)) + "\n" for row in rows)
    command = ["Rscript", "--vanilla", "-e", R_SCRIPT]
    lines = subprocess.run(command, input=given, capture_output=True, text=True, check=True).stdout
    return [
        None if "failed" in line else labelled(line.split(), *case[1:])
        for line, case in zip(lines.splitlines(), cases, strict=True)
    ]


def arima_in_statsmodels(x, order, seasonal):
    from statsmodels.tsa.arima.model import ARIMA

    with contextlib.suppress(ValueError, np.linalg.LinAlgError):
        params = ARIMA(x, order=order, seasonal_order=seasonal or (0, 0, 0, 0)).fit().params
        return labelled(params[int(order[1] == 0) :], order, seasonal)


def arima_in_rustima(x, order, seasonal):
    import rustima

    with contextlib.suppress(ValueError, RuntimeError):
        centred = x - x.mean() * (order[1] == 0)  # it fits no mean by default
        fit = rustima.sarimax_fit(
            centred,
            order,
            seasonal or (0, 0, 0, 0),
            concentrate_scale=True,
            simple_differencing=True,
        )
        return labelled(fit["params"], order, seasonal)


def garch(x):
    from arch import arch_model

    params = arch_model(x).fit(disp="off", backcast=x.var()).params
    omega, alpha, beta = params[["omega", "alpha[1]", "beta[1]"]]
    return {"omega": omega, "alpha1": max(alpha, 0), "beta1": max(beta, 0)}


def structural(x, period):
    from statsmodels.tsa.statespace.structural import UnobservedComponents

    model = UnobservedComponents(x, "lltrend", seasonal=period, use_exact_diffuse=True)
    irregular, *others = model.fit(disp=False).params
    return dict(zip(VARIANCES, [*others, irregular], strict=True))
