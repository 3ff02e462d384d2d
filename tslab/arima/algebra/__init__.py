"""Lag polynomials: their coefficients, products and roots."""
