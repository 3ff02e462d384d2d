"""From a drawing function to a PNG: the frame that plain Matplotlib would draw, but sooner."""
