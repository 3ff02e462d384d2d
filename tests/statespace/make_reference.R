# Prints the values of R that test_arima_gaps.py holds: Rscript make_reference.R
options(digits = 9)
show <- function(fit) print(c(coef(fit), sigma2 = fit$sigma2, loglik = fit$loglik))
tight <- list(reltol = 1e-14, maxit = 1000)

x <- lh
x[c(1, 10, 11, 12, 30, 48)] <- NA
fit <- arima(x, c(1, 0, 1), method = "ML", optim.control = tight)
show(fit)
print(sqrt(diag(fit$var.coef)))
print(predict(fit, 2))

# A large kappa brings R's approximate diffuse start near to the exact one.
x <- log(AirPassengers)
x[c(20, 50:55, 100, 144)] <- NA
show(arima(x - x[1], c(0, 1, 1), c(0, 1, 1), method = "ML", kappa = 1e9, optim.control = tight))
