"""Write unit_roots.json from the tests in R's tseries and in statsmodels."""

import json
import subprocess
import warnings
from pathlib import Path

from statsmodels.tsa import stattools

import tslab as ts

R = """x <- scan(file("stdin"), quiet = TRUE)
a <- tseries::adf.test(x); k <- tseries::kpss.test(x); t <- tseries::kpss.test(x, "Trend")
for (r in list(a, k, t)) cat(format(c(r$parameter, r$statistic, r$p.value), digits = 12), "\\n")"""


def cases(name):
    x = ts.datasets.load(name).to_numpy()
    text = " ".join(map(str, x))
    done = subprocess.run(["Rscript", "-e", R], input=text, text=True, capture_output=True)
    tests = [("adf", "linear"), ("kpss", "constant"), ("kpss", "linear")]
    for (test, trend), line in zip(tests, done.stdout.splitlines(), strict=True):
        lags, statistic, pvalue = map(float, line.split())
        yield ["tseries", name, test, trend, int(lags), statistic, pvalue]
    for trend, code in {"none": "n", "constant": "c", "linear": "ct"}.items():
        for lags in (0, 7):
            found = stattools.adfuller(x, lags, code, autolag=None)
            yield ["statsmodels", name, "adf", trend, lags, found[0], found[1]]
            if trend != "none":
                found = stattools.kpss(x, code, lags)
                yield ["statsmodels", name, "kpss", trend, lags, found[0], found[1]]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    rows = [json.dumps(case) for name in ("nile", "lh", "stock_prices") for case in cases(name)]
    Path(__file__).with_name("unit_roots.json").write_text("[\n" + ",\n".join(rows) + "\n]\n")
