"""Arithmetic in fractions and symbols, and the recursions that run in it or in floats."""
