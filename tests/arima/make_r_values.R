# Writes r_values.json, beside this file: Rscript tests/arima/make_r_values.R
library(jsonlite)

tight <- list(reltol = 1e-14, maxit = 2000)
fitted <- function(x, order, seasonal = c(0, 0, 0), ..., steps = 6, newxreg = NULL) {
  fit <- arima(x, order, seasonal, ..., optim.control = tight, SSinit = "Rossignol2011")
  ahead <- predict(fit, steps, newxreg = newxreg)
  list(
    coef = unname(fit$coef), se = unname(sqrt(diag(fit$var.coef))), sigma2 = fit$sigma2,
    loglik = fit$loglik, aic = fit$aic, mean = c(ahead$pred), mse = c(ahead$se^2),
    standardized = tail(c(fit$residuals), 5) / sqrt(fit$sigma2)
  )
}

# R starts an integrated model from a large variance, so those series are differenced first.
air <- diff(diff(log(AirPassengers)), 12)
year <- seq_along(Nile)
dam <- as.numeric(time(Nile) >= 1899)
design <- cbind(year, dam)
later <- cbind(101:106, 1)
nile <- arima(Nile, c(1, 0, 1), xreg = design, optim.control = tight)
deaths <- cbind(mdeaths, fdeaths)
whittle <- ar.yw(deaths, aic = FALSE, order.max = 2)

values <- list(
  lh = fitted(lh, c(1, 0, 1)),
  lh_held = fitted(lh, c(3, 0, 0), fixed = c(NA, 0, NA, NA), transform.pars = FALSE),
  lh_conditional = fitted(lh, c(1, 0, 1), method = "CSS", n.cond = 3),
  airline = fitted(air, c(0, 0, 1), c(0, 0, 1), include.mean = FALSE),
  airline_ar = fitted(air, c(2, 0, 0), c(1, 0, 1), include.mean = FALSE),
  airline_conditional = fitted(air, c(1, 0, 1), c(1, 0, 1), include.mean = FALSE, method = "CSS"),
  nile = list(
    coef = unname(nile$coef), se = unname(sqrt(diag(nile$var.coef))), loglik = nile$loglik,
    mean = c(predict(nile, 6, newxreg = later)$pred)
  ),
  acf = c(acf(lh, 8, plot = FALSE)$acf),
  pacf = c(pacf(lh, 8, plot = FALSE)$acf),
  vector_acf = acf(deaths, 3, plot = FALSE)$acf,
  ccf = c(ccf(mdeaths, fdeaths, 4, plot = FALSE)$acf),
  whittle = whittle$ar,
  burg = ar.burg(lh, aic = FALSE, order.max = 4)[c("ar", "var.pred")],
  ljung_box = Box.test(lh, 10, "Ljung-Box", fitdf = 2)[c("statistic", "p.value")],
  box_pierce = Box.test(lh, 10, "Box-Pierce", fitdf = 2)[c("statistic", "p.value")],
  jarque_bera = tseries::jarque.bera.test(lh)[c("statistic", "p.value")],
  filter_even = c(stats::filter(lh[1:10], c(1, 2, 3, 4))),
  filter_past = c(stats::filter(lh[1:10], c(1, 2, 3), sides = 1)),
  average = c(forecast::ma(AirPassengers[1:20], 12)),
  smoothed = c(HoltWinters(lh[1:10], 0.3, FALSE, FALSE)$fitted[, "xhat"]),
  trend = unname(coef(lm(Nile ~ year + I(year^2))))
)
write_json(values, "tests/arima/r_values.json", digits = 12, auto_unbox = TRUE, na = "null")
