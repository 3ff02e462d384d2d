"""Forecasting in practice: benchmarks, several seasons, combinations and many series."""
