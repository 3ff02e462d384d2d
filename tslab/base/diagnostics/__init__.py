"""Tests, and the ones by which any fit's residuals are judged."""
