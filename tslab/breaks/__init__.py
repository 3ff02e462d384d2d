"""Breaks, outliers and interventions, and errors that allow for autocorrelation."""
