"""ARIMA models, seasonal and vector: their theory, estimators and forecasts."""
