# Writes reference.json: Rscript tests/breaks/reference.R
library(strucchange)
library(sandwich)
nile <- as.numeric(Nile)
lynx <- log10(as.numeric(lynx))
air <- log(as.numeric(AirPassengers))
frames <- list(
  nile = data.frame(y = nile),
  lynx = data.frame(y = lynx[3:114], a = lynx[2:113], b = lynx[1:112]),
  airline = data.frame(y = air, a = seq_along(air))
)
one <- function(frame) {
  model <- if (ncol(frame) == 1) y ~ 1 else reformulate(names(frame)[-1], "y")
  found <- breakpoints(model, data = frame, h = 0.15, breaks = 5)
  figures <- summary(found)$RSS
  test <- sctest(Fstats(model, data = frame, from = 0.15))
  chow <- sctest(model, data = frame, type = "Chow", point = 40)
  fit <- lm(model, frame)
  list(
    positions = lapply(1:5, function(m) I(breakpoints(found, breaks = m)$breakpoints)),
    rss = figures["RSS", ], bic = figures["BIC", ],
    sup_f = c(test$statistic, test$p.value), chow = c(chow$statistic, chow$p.value),
    coefficients = I(coef(fit)),
    newey_west = I(sqrt(diag(NeweyWest(fit, lag = 6, prewhite = FALSE))))
  )
}
jsonlite::write_json(lapply(frames, one), "tests/breaks/reference.json", digits = 12, auto_unbox = TRUE)
