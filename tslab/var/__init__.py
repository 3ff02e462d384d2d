"""Systems of series by regression: VARs, their impulse responses, and cointegration."""
