from libc.stdint cimport int64_t

from linsolve._arrays cimport Store


cdef extern from "structure.h" nogil:
    enum:
        LANES
        PANEL_WIDTH
        ENTRIES_AHEAD

    ctypedef struct Panel:
        int64_t values, rows
        int first, width, height

    ctypedef struct Update:
        int source, start, count

    ctypedef struct Entry:
        int source, place

    ctypedef struct Structure:
        int size
        int* order
        int* panel_of
        int* rows
        Panel* panels
        int64_t* update_start
        Update* updates
        int* entry_start
        Entry* entries

    int front_stride(int width)
    int head_size(int width)


cdef class Layout:
    cdef Structure structure
    cdef readonly int panel_count
    cdef int widest, largest_front
    cdef int64_t storage
    cdef readonly object permutation, first_panels, panel_sizes
    cdef Store store

    cdef int cut_panels(self, int nodes, const int* widths, const int* heights, const int* limits, int64_t* row_start, int* node_of) except -1
    cdef int find_rows(self, const int* indptr, const int* indices, const int* rank, int nodes, const int* node_of, const int* node_parent, int64_t* cursor) except -1
    cdef void fill_rows(self, const int* indptr) noexcept
    cdef int list_updates(self) except -1
