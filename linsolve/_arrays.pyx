# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Arrays for compiled code, through NumPy's C interface.

A typed memoryview takes about a microsecond to make, and a solve would make hundreds. On a small
problem that is more than the arithmetic, so code that every solve runs uses pointers.
"""

cimport cython
cimport numpy as cnp

cnp.import_array()


cdef inline bint fits(object array, Py_ssize_t size, int kind) noexcept:
    return (
        cnp.PyArray_Check(array)
        and (cnp.PyArray_TYPE(<cnp.ndarray>array) == kind or cnp.PyArray_EquivTypenums(cnp.PyArray_TYPE(<cnp.ndarray>array), kind))
        and cnp.PyArray_ISCARRAY_RO(<cnp.ndarray>array)
        and (cnp.PyArray_DIM(<cnp.ndarray>array, 0) if cnp.PyArray_NDIM(<cnp.ndarray>array) == 1 else cnp.PyArray_SIZE(<cnp.ndarray>array)) == size
    )


cdef inline void* data(object array, Py_ssize_t size, int kind, str name) except NULL:
    if fits(array, size, kind):
        return cnp.PyArray_DATA(<cnp.ndarray>array)
    found = f"an array of shape {array.shape} and type {array.dtype}" if cnp.PyArray_Check(array) else type(array).__name__
    raise ValueError(f"expected {size} {name}, not {found}")


cdef double* doubles(object array, Py_ssize_t size) except NULL:
    return <double*>data(array, size, cnp.NPY_DOUBLE, "floats")


cdef int* ints(object array, Py_ssize_t size) except NULL:
    return <int*>data(array, size, cnp.NPY_INT32, "32-bit integers")


cdef unsigned char* flags(object array, Py_ssize_t size) except NULL:
    return <unsigned char*>data(array, size, cnp.NPY_BOOL, "truth values")


cdef bint is_vector(object array, Py_ssize_t size) noexcept:
    """Whether it is one contiguous vector of so many floats."""
    return fits(array, size, cnp.NPY_DOUBLE) and cnp.PyArray_NDIM(<cnp.ndarray>array) == 1


cdef inline object new(cnp.npy_intp size, int kind, bint zeroed):
    return cnp.PyArray_ZEROS(1, &size, kind, 0) if zeroed else cnp.PyArray_SimpleNew(1, &size, kind)


cdef object new_doubles(Py_ssize_t size, bint zeroed=False):
    return new(size, cnp.NPY_DOUBLE, zeroed)


cdef object new_ints(Py_ssize_t size, bint zeroed=False):
    return new(size, cnp.NPY_INT32, zeroed)


cdef object new_flags(Py_ssize_t size, bint zeroed=False):
    return new(size, cnp.NPY_BOOL, zeroed)


cdef Matrix matrix_of(object A) except *:
    """A valid `csc_array` with 32-bit indices, which the caller keeps alive and as it is."""
    cdef Matrix matrix
    indices = A.indices
    matrix.rows, matrix.columns = A.shape
    matrix.entries, matrix.start = len(indices), ints(A.indptr, matrix.columns + 1)
    matrix.row, matrix.value = ints(indices, matrix.entries), doubles(A.data, matrix.entries)
    return matrix


@cython.final
@cython.no_gc  # so its memory outlasts the `__dealloc__` of its owner, even in a cycle
cdef class Store:
    """Memory that lasts as long as this object. NumPy asks for huge pages, which save faults."""

    def __cinit__(self):
        self.arrays = []

    cdef object keep(self, object array):
        self.arrays.append(array)
        return array

    cdef Matrix matrix(self, object A) except *:
        self.arrays += A.indptr, A.indices, A.data
        return matrix_of(A)

    cdef void* take(self, Py_ssize_t count, size_t size, bint zeroed=False) except NULL:
        """Room for `count` items of this size, and for one more."""
        return cnp.PyArray_DATA(self.keep(new((count + 1) * size, cnp.NPY_UINT8, zeroed)))

    cdef double* doubles(self, Py_ssize_t count, bint zeroed=False) except NULL:
        return <double*>self.take(count, sizeof(double), zeroed)

    cdef int* ints(self, Py_ssize_t count, bint zeroed=False) except NULL:
        return <int*>self.take(count, sizeof(int), zeroed)
