"""What needs no model: transformations, sample moments and tests."""
