"""The kernel that splits a series into regimes."""
