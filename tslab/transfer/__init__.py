"""Transfer functions: how a series answers its inputs, and tools to identify a model."""
