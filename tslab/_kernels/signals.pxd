# Ctrl-C, for loops that run without the GIL.

from cpython.exc cimport PyErr_CheckSignals

cdef enum:
    PATIENCE = 1 << 24  # operations between two looks: a few hundredths of a second


cdef inline int allow_interrupt(size_t step, size_t cost) except -1 nogil:
    """Call this at each step of a loop, with roughly the number of operations in one step."""
    return _run_handlers() if (step + 1) * cost % PATIENCE < cost else 0


cdef inline int _run_handlers() except -1 with gil:
    return PyErr_CheckSignals()
