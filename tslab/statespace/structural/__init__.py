"""Structural models, and their maximum likelihood."""
