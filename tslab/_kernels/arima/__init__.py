"""The recursions of ARMA models."""
