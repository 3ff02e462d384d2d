"""Build the folder that a lecturer uploads. docs/site.md describes it."""
