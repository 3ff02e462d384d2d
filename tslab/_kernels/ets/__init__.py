"""The recursions of exponential smoothing."""
