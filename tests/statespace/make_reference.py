"""Print the values of statsmodels in test_fit.py: python -m tests.statespace.make_reference."""

import numpy as np

import tslab as ts


def main():
    from statsmodels.tsa.statespace.structural import UnobservedComponents

    air = np.log(ts.datasets.load("airline").to_numpy(float))
    gappy = air.copy()
    gappy[[20, 50, 51, 52, 143]] = np.nan
    trigonometric = {"freq_seasonal": [{"period": 12, "harmonics": 4}]}
    for y, options in ((air, {"seasonal": 12}), (gappy, {"seasonal": 12}), (air, trigonometric)):
        model = UnobservedComponents(100 * y, "lltrend", use_exact_diffuse=True, **options)
        fit = model.fit(method="powell", xtol=1e-10, ftol=1e-14, maxiter=1000, disp=False)
        print(dict(zip(model.param_names, (fit.params / 1e4).tolist(), strict=True)))
        print(
            "loglik",
            fit.llf_obs[fit.nobs_diffuse :].sum()
            + np.log(100) * (np.isfinite(y).sum() - fit.nobs_diffuse),
        )
        level = fit.smoothed_state[0, 51], np.sqrt(fit.smoothed_state_cov[0, 0, 51])
        print("level and its standard error at 51", np.divide(level, 100))


if __name__ == "__main__":
    main()
