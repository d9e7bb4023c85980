# The data of a contiguous array of this size, which the caller keeps alive.
cdef double* doubles(object array, Py_ssize_t size) except NULL
cdef int* ints(object array, Py_ssize_t size) except NULL
cdef unsigned char* flags(object array, Py_ssize_t size) except NULL
cdef bint is_vector(object array, Py_ssize_t size) noexcept

cdef object new_doubles(Py_ssize_t size, bint zeroed=*)
cdef object new_ints(Py_ssize_t size, bint zeroed=*)
cdef object new_flags(Py_ssize_t size, bint zeroed=*)


cdef struct Matrix:
    # Compressed columns.
    int rows, columns, entries
    const int* start
    const int* row
    const double* value


cdef Matrix matrix_of(object A) except *


cdef class Store:
    cdef list arrays
    cdef object keep(self, object array)
    cdef Matrix matrix(self, object A) except *
    cdef void* take(self, Py_ssize_t count, size_t size, bint zeroed=*) except NULL
    cdef double* doubles(self, Py_ssize_t count, bint zeroed=*) except NULL
    cdef int* ints(self, Py_ssize_t count, bint zeroed=*) except NULL
