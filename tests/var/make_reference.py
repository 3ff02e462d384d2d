"""Write reference.json from statsmodels, arch, and R's urca and lmtest."""

import json
import subprocess
import warnings
from pathlib import Path

import numpy as np

import tslab as ts

MACRO, MONEY = ts.datasets.load("us_macro"), ts.datasets.load("danish_money")
GROWTH = 100 * np.log(MACRO[["gdp", "consumption", "investment"]]).diff().dropna()
RATE = MACRO["interest"].iloc[1:]
LEVELS = np.log(MACRO[["consumption", "income", "gdp"]])
SINGLE = {"nile": ts.datasets.load("nile"), "gdp": LEVELS["gdp"], "rate": RATE}
TRENDS = {"none": "n", "constant": "c", "linear": "ct"}
CASES = {"none": "n", "restricted_constant": "ci", "constant": "co", "restricted_trend": "coli"}

R = """library(urca); data(denmark); x <- denmark[, c("LRM", "LRY", "IBO", "IDE")]
cases <- c(constant = "none", restricted_constant = "const", restricted_trend = "trend")
johansen <- lapply(cases, function(case) lapply(c(trace = "trace", max_eigen = "eigen"),
  function(type) rev(ca.jo(x, type, case, K = 2, season = 4)@teststat)))
breaks <- c(constant = "intercept", slope = "trend", linear = "both")
za <- lapply(breaks, function(model) {t <- ur.za(Nile, model, 2); c(t@teststat, t@bpoint)})
gls <- lapply(c(constant = "constant", linear = "trend"),
  function(model) c(ur.ers(Nile, "DF-GLS", model, 2)@teststat))
g <- lmtest::grangertest(diff(x$LRY), diff(x$LRM), 3)
cat(jsonlite::toJSON(list(johansen = johansen, zivot_andrews = za, dfgls = gls,
  granger = c(g$F[2], g$`Pr(>F)`[2])), digits = 10))"""


def var():
    from statsmodels.tsa.api import VAR

    for trend, code in TRENDS.items():
        system = VAR(GROWTH.to_numpy(), exog=RATE.to_numpy())
        fit, orders = system.fit(2, trend=code), system.select_order(8, trend=code)
        ahead = fit.forecast_interval(GROWTH.to_numpy()[-2:], 3, exog_future=np.c_[[1.0, 2, 3]])
        yield (
            trend,
            {
                "coefficients": fit.params,
                "stderr": fit.stderr,
                "loglik": fit.llf,
                "forecast": ahead[0],
                "upper": ahead[2],
                "responses": fit.orth_ma_rep(3)[-1],
                "shares": fit.fevd(4).decomp[:, -1],
                "granger": [
                    fit.test_causality(*pair).test_statistic
                    for pair in ((0, 1), ([0, 2], 1), (2, [0, 1]))
                ],
                "orders": [orders.aic, orders.bic, orders.hqic],
            },
        )


def vecm():
    from statsmodels.tsa.vector_ar.vecm import VECM

    for trend, code in CASES.items():
        fit = VECM(MONEY.to_numpy(), k_ar_diff=2, coint_rank=2, deterministic=code, seasons=4).fit()
        names = ("alpha", "beta", "gamma", "stderr_alpha", "stderr_gamma", "llf")
        mean, _, upper = fit.predict(5, alpha=0.05)
        # With two relations, stderr_beta has the right numbers in the wrong places.
        errors = np.vstack([fit.stderr_beta[2:], fit.stderr_det_coef_coint.reshape(-1, 2)]).ravel(
            "F"
        )
        more = {"mean": mean, "upper": upper, "stderr_beta": errors}
        yield trend, {name: getattr(fit, name) for name in names} | more


def unit_roots():
    from arch import unitroot
    from statsmodels.tsa import stattools

    for name, x in SINGLE.items():
        for trend, code in TRENDS.items():
            for criterion in ("aic", "bic"):
                tau, p, k, *_ = stattools.adfuller(x, regression=code, autolag=criterion)
                yield "adf", name, None, {"trend": trend, "criterion": criterion}, k, tau, p
            test = unitroot.PhillipsPerron(x, 5, code)
            yield "phillips_perron", name, 5, {"trend": trend}, 5, test.stat, test.pvalue
            if trend != "none":
                yield "dfgls", name, 3, {"trend": trend}, 3, unitroot.DFGLS(x, 3, code).stat, None
        for trend, code in {"constant": "c", "linear": "ct"}.items():
            tau = stattools.zivot_andrews(x, maxlag=3, regression=code, autolag=None)[0]
            yield "zivot_andrews", name, 3, {"trend": trend}, 3, tau, None


def cointegration():
    from statsmodels.tsa.stattools import coint
    from statsmodels.tsa.vector_ar.vecm import coint_johansen

    for trend, code in TRENDS.items():
        yield trend, coint(LEVELS.iloc[:, 0], LEVELS.iloc[:, 1:], code, maxlag=2, autolag=None)[:2]
    for trend, order in {"none": -1, "constant": 0}.items():
        yield f"johansen {trend}", coint_johansen(LEVELS, order, 2).lr1


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    found = {make.__name__: dict(make()) for make in (var, vecm, cointegration)}
    found["unit_roots"] = list(unit_roots())
    found["R"] = json.loads(subprocess.check_output(["Rscript", "-e", R]))
    text = json.dumps(found, default=lambda values: values.tolist())
    rounded = json.loads(text, parse_float=lambda digits: float(f"{float(digits):.10g}"))
    Path(__file__).with_name("reference.json").write_text(json.dumps(rounded) + "\n")
