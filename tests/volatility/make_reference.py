"""Write reference.json from the arch package and statsmodels: python make_reference.py."""

import json
from pathlib import Path

import numpy as np
from arch import arch_model
from statsmodels.stats.diagnostic import het_arch

import tslab as ts

PRESAMPLE = 0.2
CASES = [
    {"kind": "gjr"},
    {"kind": "egarch"},
    {"kind": "egarch", "dist": "t"},
    {"kind": "garch", "dist": "t"},
    {"kind": "gjr", "dist": "t"},
    {"kind": "egarch", "arch": 2},
    {"kind": "garch", "garch": 2},
    {"kind": "garch", "arch": 3, "garch": 0},
    {"kind": "gjr", "ar": 1},
]


def fitted(x, kind, dist="normal", arch=1, garch=1, ar=0):
    vol, o = "EGARCH" if kind == "egarch" else "GARCH", arch * (kind != "garch")
    model = arch_model(x, mean="AR", lags=ar, vol=vol, p=arch, o=o, q=garch, dist=dist)
    fit = model.fit(disp="off", backcast=PRESAMPLE, tol=1e-12, options={"maxiter": 1000})
    params, errors = fit.params.to_numpy().copy(), fit.std_err.to_numpy()
    params[0] /= 1 - params[1 : 1 + ar].sum()  # an intercept, where ours is the mean
    horizon = 1 if kind == "egarch" else 5
    return {
        "params": params.tolist(),
        "stderr": errors.tolist(),
        "loglik": fit.loglikelihood,
        "variance": fit.forecast(horizon=horizon).residual_variance.iloc[-1].tolist(),
    }


if __name__ == "__main__":
    x = ts.datasets.load("dem_gbp").to_numpy()
    found = {
        "presample": PRESAMPLE,
        "fits": [{"options": case, **fitted(x, **case)} for case in CASES],
        "arch_lm": {lags: het_arch(x - np.mean(x), nlags=lags)[0] for lags in (1, 5, 12)},
    }
    Path(__file__).with_name("reference.json").write_text(json.dumps(found, indent=1) + "\n")
