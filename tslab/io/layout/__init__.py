"""From a grid of cells to a table with a row for each time, however it was laid out."""
