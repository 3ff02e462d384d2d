"""A spectrum as a result: its numbers, their pictures, and the class that joins the two."""
