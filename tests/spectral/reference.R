# Writes reference.json. Run it from the top of the repository: Rscript tests/spectral/reference.R
library(jsonlite)

estimate <- function(x, ...) {
  s <- spec.pgram(x, ..., plot = FALSE)
  list(freq = s$freq, spec = s$spec, coh = c(s$coh), phase = c(s$phase), df = s$df,
       bandwidth = s$bandwidth)
}
parts <- function(x, ...) {
  fit <- stl(x, ...)
  list(trend = c(fit$time.series[, "trend"]), seasonal = c(fit$time.series[, "seasonal"]),
       weights = if (fit$outer > 0) fit$weights)
}
classical <- function(x, type) {
  fit <- decompose(x, type)
  list(trend = c(fit$trend), figure = fit$figure, remainder = c(fit$random))
}

air <- log(AirPassengers)
odd <- window(air, end = c(1955, 11))
spoilt <- replace(odd, c(20, 61), c(6.5, 4))
t <- seq_along(ldeaths)
waves <- cbind(t, cos(2 * pi * t / 12), sin(2 * pi * t / 12), cos(2 * pi * t / 6), sin(2 * pi * t / 6))
harmonic <- lm(c(ldeaths) ~ waves)
with_ar <- arima(ldeaths, c(1, 0, 0), xreg = waves, method = "ML",
                 optim.control = list(reltol = 1e-14))
ar <- spec.ar(lh, n.freq = 21, plot = FALSE)

results <- list(
  version = R.version.string,
  spectra = list(
    lh_raw = estimate(lh, taper = 0, detrend = FALSE, demean = TRUE),
    lh_default = estimate(lh),
    lh_spans = estimate(lh, spans = c(3, 5), taper = 0.25),
    lh_daniell = estimate(lh, kernel = kernel("daniell", c(1, 2)), taper = 0),
    lh_padded = estimate(lh, spans = 7, taper = 0, pad = 1),
    odd_length = estimate(lh[1:47], spans = 5, taper = 0, fast = FALSE),
    deaths = estimate(cbind(mdeaths, fdeaths), spans = c(3, 3), taper = 0.125)
  ),
  ar = list(freq = ar$freq, spec = c(ar$spec), method = ar$method),
  decompose = list(
    additive = classical(ldeaths, "additive"),
    multiplicative = classical(window(AirPassengers, end = c(1953, 5)), "multiplicative"),
    odd_period = classical(ts(lh, frequency = 5), "additive")
  ),
  stl = list(
    airline = parts(air, 7),
    periodic = parts(odd, "periodic"),
    robust = parts(spoilt, 7, robust = TRUE),
    quarterly = parts(log(JohnsonJohnson), 13, s.degree = 1, t.window = 31, l.window = 7),
    flat = parts(ldeaths, 35, t.degree = 0),
    odd_period = parts(ts(lh, frequency = 5), 3)
  ),
  harmonic = list(
    coef = unname(coef(harmonic)), stderr = unname(sqrt(diag(vcov(harmonic)))),
    ar_coef = unname(coef(with_ar)), ar_loglik = with_ar$loglik
  )
)
write_json(results, "tests/spectral/reference.json", digits = I(11), auto_unbox = TRUE, na = "null",
           null = "null")
