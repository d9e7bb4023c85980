from libc.stdint cimport int64_t

from linsolve._arrays cimport Store


cdef struct Graph:
    int size
    int64_t* starts
    int* neighbours


cdef Graph graph_of(starts, rows, Py_ssize_t spare, Store store) except *
