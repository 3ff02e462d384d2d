"""Work that repeats a fit many times: choosing orders, backtests and Monte Carlo."""
