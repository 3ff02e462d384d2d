"""What the fits of every model family share: results, regressors and diagnostics."""
