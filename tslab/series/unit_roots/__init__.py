"""Does the series need differencing? A file for each test."""
