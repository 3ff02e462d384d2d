"""The recursions of ARMA models, scalar and vector."""
