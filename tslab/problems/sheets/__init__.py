"""A different sheet of problems for each student, as HTML, Moodle XML or nbgrader notebooks."""
