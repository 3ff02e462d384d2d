"""Chapters 7, 11, 16 and 22: forecasts, and the choices on the way to one."""

import math

import numpy as np
from numpy.random import Generator

import tslab as ts
from tslab.problems.catalogue import kind
from tslab.problems.notation import (
    SD_FOR_VARIANCE,
    SIGN_OF_THETA,
    arma,
    noise,
    num,
    par,
    pick,
    signed,
    total,
    whole,
)
from tslab.problems.problem import Problem


@kind(chapter=7)
def ar1_forecast(rng: Generator) -> Problem:
    phi, c, h = signed(rng, 0.5, 0.9), whole(rng, 2, 9), whole(rng, 2, 4)
    mean = c / (1 - phi)
    last = round(mean) + int(signed(rng, 3, 9, 1))
    return Problem(
        f"A series follows ${arma([phi], constant=c)}$, and its last value is $x_n = {last}$. "
        f"Forecast it {h} steps ahead.",
        ts.forecast([last], ts.AR([phi], mean=mean), h).mean[-1],
        digits=2,
        hint="Run the equation on, with the future shocks at zero.",
        solution=rf"The mean is ${c} / {num(1 - phi)} = {num(mean)}$. The gap to it is multiplied "
        rf"by $\phi$ at each step: ${num(mean)} + {par(phi)}^{h} \times {par(last - mean)}$.",
        slips={
            "You took the intercept for the mean.": c + phi**h * (last - c),
            "That is one step ahead.": c + phi * last,
            "The constant enters at every step.": c + phi**h * last,
        },
    )


@kind(chapter=7)
def arma_forecast_from_shock(rng: Generator) -> Problem:
    phi, theta = signed(rng, 0.3, 0.9), signed(rng, 0.2, 0.9)
    x, z = signed(rng, 1, 5), signed(rng, 0.5, 2)
    first = phi * x + theta * z
    return Problem(
        f"A series follows ${arma([phi], [theta])}$. Its last value is $x_n = {num(x)}$, and its "
        f"last shock was $z_n = {num(z)}$. Forecast $X_{{n+2}}$.",
        phi * first,
        hint="A known shock keeps its value, and a future one is forecast by zero.",
        solution=rf"$\hat X_n(1) = {total(phi * x, theta * z)} = {num(first)}$. No known shock "
        rf"enters the next equation, so $\hat X_n(2) = {num(phi)} \times {par(first)}$.",
        slips={
            SIGN_OF_THETA: phi * (phi * x - theta * z),
            "That is one step ahead.": first,
            "The last shock enters the first step only.": phi * first + theta * z,
        },
    )


@kind(chapter=7)
def forecast_interval(rng: Generator) -> Problem:
    phi, theta, sigma2 = pick(rng, 0.3, 0.9), signed(rng, 0.2, 0.8), whole(rng, 2, 9)
    psi = phi + theta
    mse = sigma2 * (1 + psi**2 + (phi * psi) ** 2)
    return Problem(
        f"A long series follows ${arma([phi], [theta])}$, where {noise(sigma2)}. Its 95% interval "
        r"3 steps ahead is the forecast $\pm\,w$. Find $w$, with 1.96 as the normal quantile.",
        1.96 * math.sqrt(mse),
        digits=2,
        hint=r"The error is made of the shocks still to come, each with its $\psi$ weight.",
        solution=rf"$\psi_1 = {num(psi)}$ and $\psi_2 = {num(phi * psi)}$, so the MSE is "
        rf"${sigma2}\,(1 + \psi_1^2 + \psi_2^2) = {num(mse)}$. Multiply its root by 1.96.",
        slips={
            "You used a variance where a standard deviation belongs.": 1.96 * mse,
            SIGN_OF_THETA: 1.96 * math.sqrt(sigma2 * (1 + (1 + phi**2) * (phi - theta) ** 2)),
            "That is the interval one step ahead.": 1.96 * math.sqrt(sigma2),
        },
    )


@kind(chapter=7)
def revise_a_forecast(rng: Generator) -> Problem:
    phi, theta, first = pick(rng, 0.3, 0.9), signed(rng, 0.2, 0.8), pick(rng, 1, 6)
    second, error = phi * first, signed(rng, 0.5, 3)
    return Problem(
        rf"A long series follows ${arma([phi], [theta])}$. Its forecasts were $\hat X_n(1) = "
        rf"{num(first)}$ and $\hat X_n(2) = {num(second)}$. Now $x_{{n+1}} = {num(first + error)}$ "
        "arrives. What is the new forecast of $X_{n+2}$?",
        second + (phi + theta) * error,
        digits=2,
        hint="The surprise is the new shock. How much of a shock is left one step later?",
        solution=rf"The shock is ${num(error)}$ and $\psi_1 = {num(phi + theta)}$. "
        f"Add their product to {num(second)}.",
        slips={
            SIGN_OF_THETA: second + (phi - theta) * error,
            "The shock acts through the MA term too.": second + phi * error,
            "The error is the outcome minus the forecast.": second - (phi + theta) * error,
        },
    )


@kind(chapter=7)
def integrated_forecast_variance(rng: Generator) -> Problem:
    theta, sigma2, h = signed(rng, 0.2, 0.8), whole(rng, 2, 9), whole(rng, 3, 12)
    mse = sigma2 * (1 + (h - 1) * (1 + theta) ** 2)
    return Problem(
        f"A long series follows ${arma([1], [theta])}$, where {noise(sigma2)}. "
        f"Find the mean squared error of the forecast {h} steps ahead.",
        mse,
        digits=2,
        hint=r"With a unit root, the $\psi$ weights do not die away.",
        solution=rf"Every weight after $\psi_0$ is $1 + \theta = {num(1 + theta)}$, so the MSE is "
        rf"${sigma2}\,(1 + {h - 1} \times {num(1 + theta)}^2)$.",
        slips={
            SIGN_OF_THETA: sigma2 * (1 + (h - 1) * (1 - theta) ** 2),
            SD_FOR_VARIANCE: math.sqrt(mse),
            "That is the error of the change, not of the level.": sigma2 * (1 + theta**2),
        },
    )


@kind(chapter=11)
def long_run_effect(rng: Generator) -> Problem:
    phi, now, later = pick(rng, 0.3, 0.85, 0.05), pick(rng, 0.3, 0.9), pick(rng, 0.1, 0.6)
    right = total((phi, "Y_{t-1}"), (now, "u_t"), (later, "u_{t-1}"))
    return Problem(
        f"Sales follow $Y_t = 50 + {right} + Z_t$, where $u_t$ is advertising. If "
        f"advertising rises "
        "by one unit for good, by how much do sales rise in the end?",
        (now + later) / (1 - phi),
        digits=2,
        hint="In the end, sales are the same at $t$ and at $t - 1$, and so is advertising.",
        solution=f"The rise $r$ obeys $r = {total((phi, 'r'), now, later)}$, "
        f"so $r = {num(now + later)} / {num(1 - phi)}$.",
        slips={
            "Higher sales carry over into later periods too.": now + later,
            "Last period's advertising counts as well.": now / (1 - phi),
        },
    )


@kind(chapter=11)
def price_from_log_forecast(rng: Generator) -> Problem:
    mean, mse = pick(rng, 2, 4.5), pick(rng, 0.1, 0.6, 0.02)
    return Problem(
        f"The forecast of the natural logarithm of a price is {num(mean)}, with a normal error of "
        f"variance {num(mse)}. Find the expected price.",
        math.exp(mean + mse / 2),
        digits=2,
        hint="The exponential stretches errors upward more than downward.",
        solution=rf"The price is lognormal, with the mean $\exp({num(mean)} + {num(mse)}/2)$.",
        slips={
            "That is the median.": math.exp(mean),
            "You took the variance for a standard deviation.": math.exp(mean + mse**2 / 2),
        },
    )


@kind(chapter=11)
def memory_in_returns(rng: Generator) -> Problem:
    changes = ts.simulate(ts.MA([pick(rng, 0, 0.3)], 0.0004), 120, rng=rng)
    prices = (whole(rng, 20, 90) * np.exp(changes.cumsum())).round(2)
    returns = np.diff(np.log(prices))
    test = ts.ljung_box(returns, 5)
    return Problem(
        "The data are daily prices. Find the Ljung-Box statistic of their log returns, for 5 lags.",
        test.statistic,
        digits=2,
        data=prices,
        hint="Take logarithms, then differences, then `ts.ljung_box`.",
        solution=f"The {len(returns)} returns have the autocorrelations "
        f"${', '.join(f'{r:z.3f}' for r in ts.acf(returns, 5)[1:])}$. "
        f"On 5 degrees of freedom, the p-value is {test.pvalue:.3f}.",
        slips={
            "You tested the prices, not the returns.": ts.ljung_box(prices, 5).statistic,
            "That is the Box-Pierce statistic.": ts.box_pierce(returns, 5).statistic,
        },
    )


@kind(chapter=16)
def choose_by_bic(rng: Generator) -> Problem | None:
    n, options = 10 * whole(rng, 5, 20), ["AR(1)", "AR(2)", "AR(3)", "AR(4)"]
    loglik = (-1.4 * n + rng.uniform(0.2, 4.5, 4).cumsum()).round(1)
    k = np.arange(3, 7)
    bic = k * math.log(n) - 2 * loglik
    if np.diff(np.sort(bic))[0] < 0.3:
        return None
    return Problem(
        f"AR models of orders 1 to 4, each with a mean, are fitted to {n} values. Their log "
        f"likelihoods are ${', '.join(map(num, loglik))}$. Which does BIC choose?",
        options[bic.argmin()],
        choices=options,
        hint=r"BIC adds $\ln n$ for each parameter to $-2\ln L$.",
        solution=rf"With 3 to 6 parameters at $\ln {n} = {math.log(n):.3f}$ each, the BICs are "
        f"{', '.join(f'{value:.1f}' for value in bic)}. The smallest wins.",
        slips={"That is AIC's choice. BIC charges more.": options[(k - loglik).argmin()]},
    )


@kind(chapter=16)
def residual_degrees_of_freedom(rng: Generator) -> Problem:
    p, q, P, Q = whole(rng, 0, 3), whole(rng, 1, 2), whole(rng, 0, 1), whole(rng, 0, 1)
    lags, fitted = whole(rng, 15, 36), p + q + P + Q
    return Problem(
        f"The residuals of an ARIMA({p},1,{q})({P},1,{Q}) fit with period 12 get a Ljung-Box test "
        f"at {lags} lags. How many degrees of freedom has its chi-squared distribution?",
        lags - fitted,
        hint="Fitting makes the residuals look whiter than the noise. Which estimates do that?",
        solution=f"Each AR and MA coefficient costs one: ${lags} - ({p} + {q} + {P} + {Q})$.",
        slips={
            "These are residuals, so the fit has used some up.": lags,
            "Differences estimate nothing, and cost nothing.": lags - fitted - 2,
            "The noise variance costs nothing here.": lags - fitted - 1,
        },
    )


@kind(chapter=16)
def overfitting_p_value(rng: Generator) -> Problem:
    small, gain = -pick(rng, 30, 200), pick(rng, 0.4, 3.5, 0.05)
    return Problem(
        f"An AR(1) fit has the log likelihood ${num(small)}$, and an AR(3) fit to "
        f"the same data has "
        f"${num(small + gain)}$. Find the p-value of the likelihood ratio test.",
        math.exp(-gain),
        hint=r"On 2 degrees of freedom, $P(\chi^2 > x) = e^{-x/2}$.",
        solution=rf"The statistic is $2 \times {num(gain)} = {num(2 * gain)}$, for 2 more "
        f"parameters, so the p-value is $e^{{-{num(gain)}}}$.",
        slips={
            "The statistic is twice the gain in log likelihood.": math.exp(-gain / 2),
            "The larger model has two more parameters, not one.": math.erfc(math.sqrt(gain)),
            "That is the lower tail.": 1 - math.exp(-gain),
        },
    )


@kind(chapter=22)
def read_unit_root_tests(rng: Generator) -> Problem:
    options = ["difference it", "leave it as it is", "the data cannot tell", "the tests conflict"]
    rejects = [(False, True), (True, False), (False, False), (True, True)]
    right = whole(rng, 0, 3)
    adf, kpss = (
        pick(rng, 0.001, 0.03, 0.001) if small else pick(rng, 0.12, 0.8, 0.01)
        for small in rejects[right]
    )
    said = ["rejects" if small else "does not reject" for small in rejects[right]]
    return Problem(
        f"For one series, the ADF test gives $p = {num(adf)}$ and the KPSS test gives "
        f"$p = {num(kpss)}$. At the 5% level, what do the two say together?",
        options[right],
        choices=options,
        hint="The two tests have opposite null hypotheses.",
        solution=f"At {num(adf)}, ADF {said[0]} a unit root. At {num(kpss)}, KPSS {said[1]} "
        "stationarity.",
        slips={
            "A small p-value rejects: ADF a unit root, and KPSS stationarity.": options[right ^ 1],
            "The null hypothesis of KPSS is stationarity.": options[right ^ 2],
            "The null hypothesis of ADF is a unit root.": options[right ^ 3],
        },
    )


@kind(chapter=22)
def corrected_aic(rng: Generator) -> Problem:
    p, q, n, loglik = whole(rng, 1, 2), whole(rng, 1, 2), whole(rng, 20, 60), -pick(rng, 30, 90)

    def aicc(k: int) -> float:
        return -2 * loglik + 2 * k * n / (n - k - 1)

    k = p + q + 2
    return Problem(
        f"An ARMA({p},{q}) model with a mean is fitted to {n} values, and has the log likelihood "
        f"${num(loglik)}$. Find its AICc, counting every estimated parameter.",
        aicc(k),
        digits=2,
        hint="AICc multiplies the penalty $2k$ of AIC by $n / (n - k - 1)$.",
        solution=rf"With the mean and $\sigma^2$ there are {k} parameters, so AICc is "
        rf"${num(-2 * loglik)} + {2 * k} \times {n} / {n - k - 1}$.",
        slips={
            "That is AIC, without the correction.": 2 * k - 2 * loglik,
            "The mean and the noise variance are both parameters.": aicc(k - 1),
            "There are parameters besides the AR and MA coefficients.": aicc(k - 2),
        },
    )


@kind(chapter=22)
def scaled_forecast_error(rng: Generator) -> Problem | None:
    x = 40 + rng.integers(-6, 8, 8).cumsum()
    forecast = int(x[4] + whole(rng, -3, 3))
    error, scale = np.abs(x[5:] - forecast).mean(), np.abs(np.diff(x[:5])).mean()
    if not scale:
        return None
    return Problem(
        f"At $t = 5$ a method forecast {forecast} for each of the next three values "
        f"of this series, "
        "which has no season. Find its MASE.",
        error / scale,
        digits=2,
        data=x,
        hint="Scale by the one-step errors of the naive forecast, before the origin.",
        solution=f"The mean absolute error is {num(error)}. The four changes up to $t = 5$ have "
        f"the mean size {num(scale)}. Divide.",
        slips={
            "That is the mean absolute error, unscaled.": error,
            "The scale may use only the data up to the origin.": error / np.abs(np.diff(x)).mean(),
        },
    )
