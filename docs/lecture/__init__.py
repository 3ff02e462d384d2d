"""The course as slides and as a book, made from the stored notebooks."""
