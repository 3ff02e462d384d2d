"""The fit that every estimator returns, its regressors, and fits of a user's own model."""
