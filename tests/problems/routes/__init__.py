"""A second way to every answer: a function with the kind's name, in any file of this folder.

It is given the drawn problem, reads only what a student sees, and does not import tslab.
"""
