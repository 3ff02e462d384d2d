"""Maximum likelihood for ARIMA models."""
