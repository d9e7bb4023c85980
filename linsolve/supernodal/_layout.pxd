from libc.stdint cimport int64_t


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
    cdef list owned

    cdef void* allocate(self, size_t size, bint zeroed=*) except NULL
    cdef int cut_panels(self, const int[::1] widths, const int[::1] heights, const int[::1] limits, int64_t[::1] row_start, int[::1] node_of) except -1
    cdef int find_rows(self, const int[::1] indptr, const int[::1] indices, const int[::1] rank, const int[::1] node_of, const int[::1] node_parent, int64_t[::1] cursor) except -1
    cdef void fill_rows(self, const int[::1] indptr) noexcept
    cdef int list_updates(self) except -1
