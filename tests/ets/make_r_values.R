# Writes r_values.json. Run it from the project's root: Rscript tests/ets/make_r_values.R
suppressMessages(library(forecast))
x <- window(UKgas, start = 1977)
one <- function(kind) {
  fit <- ets(x, sub("d", "", kind), damped = grepl("d", kind), restrict = FALSE)
  ahead <- forecast(fit, 10, level = 95, PI = !grepl("^A.*M$", kind))
  list(
    weights = as.list(fit$par[names(fit$par) %in% c("alpha", "beta", "gamma", "phi")]),
    states = unname(fit$states[1, ]), sigma2 = fit$sigma2, loglik = fit$loglik, aicc = fit$aicc,
    last_fitted = tail(c(fitted(fit)), 2), mean = c(ahead$mean), upper = c(ahead$upper)
  )
}
kinds <- c(outer(outer(c("A", "M"), c("N", "A", "Ad"), paste0), c("N", "A", "M"), paste0))
demand <- c(0, 0, 3, 0, 1, 0, 0, 0, 0, 7, 2, 0, 0, 4, 0, 0, 0, 1, 0, 0)
values <- list(
  version = as.character(packageVersion("forecast")), x = c(x), ets = sapply(kinds, one, simplify = FALSE),
  theta_airline = c(thetaf(AirPassengers, 12)$mean),
  demand = demand, croston = croston(demand, 1, alpha = 0.2)$mean[1],
  croston_fitted = c(fitted(croston(demand, 1, alpha = 0.2)))[-(1:3)]
)
writeLines(jsonlite::toJSON(values, digits = I(13), auto_unbox = TRUE), "tests/ets/r_values.json")
