"""The work of `tslab analyze`: what it finds in a series, its forecast, and its reports."""
