"""The same results from one worker, from several, and from a Dask cluster."""

import os

import joblib
import pytest
from distributed import Client, LocalCluster
from joblib.externals.loky import get_reusable_executor

import tslab as ts

AIR = ts.datasets.load("airline")
MODEL = ts.ARMA([0.5], [0.4])


def both(**options):
    past = ts.backtest(
        AIR, lambda x: ts.fit_arima(x, (0, 1, 1), (0, 1, 1)), 3, origins=5, **options
    )
    draws = ts.monte_carlo(MODEL, lambda x: ts.fit_arima(x, (1, 0, 1)), 80, 12, rng=1, **options)
    many = ts.forecast_many(ts.datasets.load("lung_deaths"), 2, method=ts.fit_theta, **options)
    return past.forecasts, draws.estimates, many


def check_workers(**options):
    alone = both(n_jobs=1)
    assert all(one.equals(other) for one, other in zip(both(**options), alone, strict=True))
    pids = ts.monte_carlo(MODEL, lambda x: os.getpid(), 5, 4, **options).estimates
    assert os.getpid() not in pids.to_numpy()
    with pytest.warns(ts.TslabWarning, match="4 of 4 replications warned.*stopped") as warned:
        ts.monte_carlo(MODEL, lambda x: ts.fit_arima(x, (1, 0, 1), max_iter=1), 80, 4, **options)
    assert len(warned) == 1


def test_processes():
    try:
        check_workers(n_jobs=2)
    finally:
        get_reusable_executor().shutdown()


def test_a_local_dask_cluster():
    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 2}
    settings["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
    with (
        LocalCluster(n_workers=1, **settings) as cluster,
        Client(cluster),
        joblib.parallel_config(backend="dask"),
    ):
        check_workers()


def test_the_progress_bar(capsys):
    both()
    assert capsys.readouterr() == ("", "")
    both(progress=True)
    out, err = capsys.readouterr()
    assert not out and "origins:" in err and "replications:" in err and "/12" in err


def test_a_browser_runs_in_one_process_and_says_so(monkeypatch):
    monkeypatch.setattr("tqdm.tqdm.monitor_interval", 10)  # so that it is put back
    monkeypatch.setattr("sys.platform", "emscripten")
    with pytest.warns(ts.TslabWarning, match="n_jobs=2 runs as n_jobs=1"):
        study = ts.monte_carlo(ts.AR([0.5]), lambda x: {"pid": os.getpid()}, 10, 4, rng=1, n_jobs=2)
    assert set(study.estimates["pid"]) == {os.getpid()}
