# Values from R's forecast package. From the project's root:
#   Rscript tests/workflow/forecasting/make_reference.R > tests/workflow/forecasting/reference.json
suppressMessages(library(forecast))
rows <- c(1, 2, 1000, 2016, 4031, 4032)
air <- as.numeric(AirPassengers)
one <- diff(air, 1)[-(1:11)]
twelve <- diff(air, 12)
dm <- function(h, power) unname(unlist(dm.test(one, twelve, h = h, power = power)[c("statistic", "p.value")]))
ends <- function(f) list(as.numeric(f$mean), as.numeric(f$upper))
cat(jsonlite::toJSON(list(
  rows = rows - 1,
  mstl = unname(unclass(mstl(taylor))[rows, -1]),
  dm = list(c(1, 2, dm(1, 2)), c(3, 2, dm(3, 2)), c(2, 1, dm(2, 1))),
  naive = ends(naive(AirPassengers, 3, level = 95)),
  snaive = ends(snaive(AirPassengers, 14, level = 95)),
  drift = ends(rwf(head(air, 15), 10, drift = TRUE, level = 95))
), digits = 8), "\n")
