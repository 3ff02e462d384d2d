"""The search for a model, its forecasts on M1 and Tourism, and reading a long file."""

import tempfile
import time
from pathlib import Path

import numpy as np

import tslab as ts
from tests.benchmarks import accuracy
from tests.benchmarks.row import Figure, Row


def rows():
    import rustima

    air = ts.datasets.load("airline")
    logs = np.log(air.to_numpy(float))

    # The two may choose different differences, so their likelihoods cannot be compared.
    def ours():
        ts.auto_arima(air, boxcox=0)

    def theirs():
        rustima.auto_arima(logs, s=12)

    yield Row("auto_arima, log airline", ours, "rustima", theirs, 10)
    yield Figure("auto_arima on M1 and Tourism", "no failure, MASE no higher", forecasts)
    yield Figure("read_series, 10⁶ dated rows", "under 10 s", million_rows)


def forecasts():
    """Every series is forecast. statsforecast takes over an hour, so its scores are stored."""
    cases = dict(accuracy.series())
    ours = {name: accuracy.mase(accuracy.tslab, case) for name, case in cases.items()}
    theirs = accuracy.scores(Path(accuracy.__file__).with_name("statsforecast_mase.csv"))
    periods = {name: case.period for name, case in cases.items()}
    mine, peer, error = accuracy.compare(ours, theirs, periods)
    failures = int((~np.isfinite(list(ours.values()))).sum())
    words = (
        f"{failures} of {len(ours):,} fail; mean MASE {mine:.3f} against statsforecast's "
        f"{peer:.3f} (standard error of the gap {error:.3f}) on a sample of {len(theirs):,}"
    )
    return words, failures == 0 and mine <= peer


def million_rows(n=1_000_000):
    times = np.datetime_as_string(np.datetime64("2020-01-01T00:00") + np.arange(n), "s")
    values = np.random.default_rng(0).normal(size=n).round(6)
    lines = map("{},{}\n".format, times.tolist(), values.tolist())
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "long.csv")
        path.write_text("time,x\n" + "".join(lines))
        began = time.process_time()
        x = ts.read_series(path)
        seconds = time.process_time() - began
    return f"{seconds:.1f} s", seconds < 10 and np.array_equal(x, values)
