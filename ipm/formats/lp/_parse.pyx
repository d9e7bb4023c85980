# cython: language_level=3, wraparound=False, cdivision=True
"""The loops over an LP file's bytes and tokens. The rest of the grammar is in Python.

The last token stands for the end of the file and matches no rule, so looking ahead is safe.
"""

import os

import numpy as np

from ipm.formats.messages import FileError, quote

cimport cython
from cpython cimport array
from cpython.conversion cimport PyOS_string_to_double
from cpython.mem cimport PyMem_Calloc, PyMem_Free, PyMem_Realloc
from cpython.object cimport Py_SIZE
from libc.math cimport INFINITY, NAN, isfinite, isnan
from libc.stdint cimport INT32_MAX, int32_t, uint32_t, uint64_t
from libc.string cimport memcmp

include "../mps/_spans.pxi"
include "../mps/_names.pxi"
include "../mps/_numbers.pxi"
include "_arrays.pxi"
include "_pieces.pxi"
include "_scan.pxi"
include "_expressions.pxi"
include "_bounds.pxi"
