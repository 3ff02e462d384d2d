"""Nonlinear dynamics: threshold autoregressions, maps, delay embedding and chaos."""
