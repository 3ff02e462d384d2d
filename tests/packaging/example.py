"""The README's example, with its results checked. It is run in each kind of install."""

import io
import sys

import matplotlib.pyplot as plt
import pandas as pd

import tslab as ts

air = ts.datasets.load("airline")
ts.plot.identify(air)
fit = ts.fit_arima(air, (0, 1, 1), (0, 1, 1, 12), boxcox=0)
print(fit)
print(fit.diagnose())
fit.forecast(24).plot()
explorer = ts.explore_model(ts.ARMA([0.7], [0.4]))

# R's arima(log(AirPassengers), c(0, 1, 1), c(0, 1, 1)) gives these.
assert abs(fit.params["ma1"] + 0.4018) < 1e-4
assert abs(fit.params["sma1"] + 0.5569) < 1e-4
assert abs(fit.forecast(24).median[pd.Timestamp("1961-01-01")] - 450.42) < 0.01
assert explorer.png.startswith(b"\x89PNG")
assert plt.get_fignums()
for number in plt.get_fignums():
    plt.figure(number).savefig(io.BytesIO(), format="png")
for name in ts.datasets.names():
    assert len(ts.datasets.load(name)) == ts.datasets.describe(name).nobs
home = sys.argv[1] if sys.argv[1:] else sys.prefix
assert ts.__file__.startswith(home), f"tslab came from {ts.__file__}"
