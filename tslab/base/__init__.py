"""What a family implements and inherits: the model, the verbs, the fit and the forecast."""
