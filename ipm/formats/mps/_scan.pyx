# cython: language_level=3, wraparound=False, cdivision=True
"""The loops over an MPS file's bytes: lines, fields, names and numbers.

What the records mean is decided in Python. Every pointer here stays inside one `bytes` object,
and stores into the result arrays are bounds-checked.
"""

import os
import unicodedata

import numpy as np

from ipm.formats.messages import FileError, quote

cimport cython
from cpython.conversion cimport PyOS_string_to_double
from cpython.mem cimport PyMem_Calloc, PyMem_Free, PyMem_Realloc
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.string cimport memchr, memcmp

include "_spans.pxi"
include "_names.pxi"
include "_numbers.pxi"

# The six fields of a data line, and the first and last card column of each in the fixed layout.
# A number may run on to the right, as long as it stays clear of the next field.
cdef enum:
    KIND, OWNER, TARGET, VALUE, TARGET2, VALUE2, FIELDS
cdef Py_ssize_t[6] FIRST_COLUMN = [2, 5, 15, 25, 40, 50]
cdef Py_ssize_t[6] LAST_COLUMN = [3, 12, 22, 38, 47, 1 << 30]

# More words than a valid free-layout line has, so that an extra word is detected.
cdef enum:
    MAX_WORDS = 8


@cython.final
cdef class Lines:
    """A cursor over the lines of text[start:stop] that are neither blank nor comments."""

    cdef bytes text
    cdef const char* cursor
    cdef const char* end
    cdef Span line
    cdef Span[MAX_WORDS] words
    cdef int count  # of words
    cdef Span[FIELDS] fields
    cdef bint fixed, by_bytes
    cdef readonly Py_ssize_t number

    def __cinit__(
        self, bytes text not None, Py_ssize_t start, Py_ssize_t stop, Py_ssize_t number,
        bint fixed=False, bint by_bytes=False,
    ):
        if not 0 <= start <= stop <= len(text):
            raise ValueError("the range lies outside the text")
        self.text = text
        self.cursor = <const char*>text + start
        self.end = <const char*>text + stop
        self.number = number - 1
        self.fixed, self.by_bytes = fixed, by_bytes

    cdef bint advance(self, int most) noexcept:
        """Move to the next line and find its first `most` words."""
        cdef const char* stop
        cdef const char* p
        while self.cursor < self.end:
            p = self.cursor
            stop = <const char*>memchr(p, c'\n', self.end - p)
            self.cursor = self.end if stop == NULL else stop + 1
            if stop == NULL:
                stop = self.end
            self.number += 1
            self.line = Span(p, stop - p)
            if p[0] == c'*':
                continue
            self.count = 0
            while self.count < most:
                while p < stop and is_blank(p[0]):
                    p += 1
                if p == stop:
                    break
                self.words[self.count].start = p
                while p < stop and not is_blank(p[0]):
                    p += 1
                self.words[self.count].size = p - self.words[self.count].start
                self.count += 1
            if self.count:
                return True
        return False

    def next_heading(self, bint any_line):
        """The start and end of the next line that is unindented or has one word, if any."""
        cdef const char* base = self.text
        while self.advance(2):
            if any_line or self.count == 1 or not is_blank(self.line.start[0]):
                return self.line.start - base, self.cursor - base
        return None

    cdef object fault(self, str cause):
        return FileError(self.number, cause)

    cdef object misshapen(self, str expected):
        found = b" ".join(as_bytes(self.line).split())
        return self.fault(f"expected {expected}, but found {quote(found)}")

    cdef int split_fixed(self) except -1:
        """Fill the fields by card column."""
        cdef Py_ssize_t i, column = 0
        cdef int field = 0
        cdef const char* p
        self.place(0, 0, 0)
        for i in range(self.line.size):
            p = self.line.start + i
            if p[0] == c'\t':
                column += 8 - column % 8
            elif self.by_bytes or (p[0] & 0xC0) != 0x80:  # not the rest of a UTF-8 character
                column += 1
            if is_blank(p[0]):
                continue
            while field < VALUE2 and column > LAST_COLUMN[field]:
                field += 1
            if column < FIRST_COLUMN[field]:
                raise self.fault(f"card column {column} must be blank in the fixed layout")
            if self.fields[field].size == 0:
                if p[0] == c'$' and (field == TARGET or field == TARGET2):
                    break
                self.fields[field].start = p
            self.fields[field].size = p + 1 - self.fields[field].start
        return 0

    cdef void place(self, int word, int field, int count) noexcept:
        """Empty the fields, then fill those from `field` on with `count` words from `word` on."""
        cdef int i
        for i in range(FIELDS):
            if field <= i < field + count:
                self.fields[i] = self.words[word + i - field]
            else:
                self.fields[i] = Span(self.line.start, 0)

    cdef void drop_comment(self, int first, Names names) noexcept:
        """In the free layout a comment starts at a word that begins with $ and is no name."""
        cdef int i
        for i in range(first, self.count):
            if self.words[i].start[0] == c'$' and names.find(self.words[i]) < 0:
                self.count = i
                return

    cdef int filled(self) noexcept:
        """A bit for each field that holds something, the first field's being the lowest."""
        cdef int i, bits = 0
        for i in range(FIELDS):
            bits |= (self.fields[i].size > 0) << i
        return bits

    cdef int32_t known(self, int field, Names names, bint declares=False) except -1:
        cdef int32_t index = names.find(self.fields[field])
        if index >= 0:
            return index
        name = as_bytes(self.fields[field]).decode("utf-8")
        cause = f"unknown {names.noun} {quote(name)}"
        for form in "NFC", "NFD":  # the two names would look the same on the screen
            if names.index(unicodedata.normalize(form, name[:256]).encode()) >= 0:
                raise self.fault(f"{cause}; it is declared with its accents in Unicode form {form}")
        if not declares:
            raise self.fault(cause)
        return names.add(self.fields[field])

    cdef double value(self, int field) except? -1:
        cdef double value = parse_number(self.fields[field])
        if value != value:
            raise self.fault(f"{quote(as_bytes(self.fields[field]))} is not a number")
        return value

    cdef int kind(self, tuple kinds, str noun) except -1:
        """The index of the line's type among `kinds`."""
        cdef Py_ssize_t i
        for i in range(len(kinds)):
            if spells(self.fields[KIND], <bytes?>kinds[i]):
                return i
        raise self.fault(
            f"unknown {noun} type {quote(as_bytes(self.fields[KIND]))}; "
            f"MPS has {b', '.join(kinds).decode()}"
        )

    cdef object marker(self, Names rows):
        """The word after 'MARKER', if this line has one."""
        cdef int i
        for i in range(self.count - 1):
            if spells(self.words[i], b"'MARKER'") or (
                i == 1 and spells(self.words[i], b"MARKER") and rows.find(self.words[i]) < 0
            ):
                return as_bytes(self.words[i + 1])
        return None


@cython.final
cdef class Records:
    """A section as arrays, with an element for each row, entry or bound that it states."""

    cdef Py_ssize_t size
    cdef Py_ssize_t[::1] lines
    cdef signed char[::1] kinds
    cdef int32_t[::1] owners, targets
    cdef double[::1] values

    def __cinit__(self, Lines lines not None):
        # A line holds two records at most, and a record takes two words, so four bytes.
        cdef Py_ssize_t i, size = lines.end - lines.cursor, most = 2
        for i in range(size):
            most += 2 * (lines.cursor[i] == c'\n')
        most = min(most, size // 4 + 1)
        self.lines = np.empty(most, np.intp)
        self.kinds = np.empty(most, np.int8)
        self.owners = np.empty(most, np.int32)
        self.targets = np.empty(most, np.int32)
        self.values = np.empty(most)

    cdef int add(self, Py_ssize_t line, int kind, int owner, int target, double value) except -1:
        self.lines[self.size] = line
        self.kinds[self.size] = kind
        self.owners[self.size] = owner
        self.targets[self.size] = target
        self.values[self.size] = value
        self.size += 1
        return 0

    cdef tuple arrays(self):
        views = [self.lines, self.kinds, self.owners, self.targets, self.values]
        return tuple([np.asarray(view)[: self.size] for view in views])


def scan_rows(Lines lines not None, tuple kinds not None, Names rows not None):
    """Lines of `type row`. Each row is added to `rows`."""
    cdef Records records = Records(lines)
    cdef int kind, row
    rows.draw_from(lines.text)
    while lines.advance(MAX_WORDS):
        if lines.fixed:
            lines.split_fixed()
        else:
            lines.drop_comment(2, rows)
            lines.place(0, KIND, lines.count)
        if lines.filled() == 0:
            continue
        if lines.filled() != 0b11:
            raise lines.misshapen("a row's type and name")
        kind = lines.kind(kinds, "row")
        row = rows.add(lines.fields[OWNER])
        if row < records.size:
            raise lines.fault(
                f"row {quote(rows[row])} is already declared on line {records.lines[row]}"
            )
        records.add(lines.number, kind, 0, row, 0)
    return records.arrays()


def scan_entries(Lines lines not None, Names owners not None, Names rows not None, list markers):
    """Lines of `owner row value [row value]`. Each owner is added to `owners`.

    With a list for `markers` the owners are columns, and each marker line appends its number,
    its word and the count of columns so far. Without, they are sets, which need no name.
    In a quadratic section, `rows` are columns too.
    """
    cdef Records records = Records(lines)
    cdef bint columns = markers is not None
    cdef int field, shape, row, owner = -1
    owners.draw_from(lines.text)
    while lines.advance(MAX_WORDS):
        if columns and (word := lines.marker(rows)) is not None:
            markers.append((lines.number, word, owners.size))
            continue
        if lines.fixed:
            lines.split_fixed()
        else:
            lines.drop_comment(1, rows)
            lines.place(0, OWNER if columns or lines.count % 2 else TARGET, lines.count)
        shape = lines.filled() & ~(1 << OWNER)
        if (
            shape not in (0b001100, 0b111100, 0)
            or (shape == 0 and not (lines.fixed and has_comment(lines.line)))
            or (not lines.fixed and lines.count > 5)
        ):
            raise lines.misshapen(
                f"a {owners.noun} name and one or two pairs of {rows.noun} and value"
            )
        if lines.fields[OWNER].size:
            if owner < 0 or not equal(owners.spans[owner], lines.fields[OWNER]):
                owner = owners.add(lines.fields[OWNER])
        elif owner < 0 and shape:
            if columns:
                raise lines.fault("the first column has no name")
            owner = owners.add(lines.fields[OWNER])
        for field in range(TARGET, FIELDS, 2):
            if lines.fields[field].size:
                row = lines.known(field, rows)
                records.add(lines.number, 0, owner, row, lines.value(field + 1))
    return records.arrays()


def scan_bounds(
    Lines lines not None, tuple kinds not None, int valued, Names sets not None,
    Names columns not None, bint declares,
):
    """Lines of `type [set] column [value]`. The first `valued` of the `kinds` need the value.

    With `declares`, an unknown column is added.
    """
    cdef Records records = Records(lines)
    cdef int kind, column, owner = -1
    sets.draw_from(lines.text)
    columns.draw_from(lines.text)
    while lines.advance(MAX_WORDS):
        if lines.fixed:
            lines.split_fixed()
            if lines.filled() == 0:
                continue
        else:
            lines.drop_comment(3, columns)
            lines.place(0, KIND, lines.count)
        kind = lines.kind(kinds, "bound")
        if not lines.fixed and omits_set(lines, kind < valued, columns):
            lines.place(1, TARGET, lines.count - 1)
        if lines.filled() >> TARGET not in (0b01, 0b11):
            raise lines.misshapen("a bound's type, set, column and value")
        if lines.fields[OWNER].size or owner < 0:
            owner = sets.add(lines.fields[OWNER])
        column = lines.known(TARGET, columns, declares)
        if lines.fields[VALUE].size:
            records.add(lines.number, kind, owner, column, lines.value(VALUE))
        elif kind >= valued:
            records.add(lines.number, kind, owner, column, NAN)
        else:
            raise lines.fault(
                f"the {kinds[kind].decode()} bound of {quote(columns[column])} has no value"
            )
    return records.arrays()


cdef bint omits_set(Lines lines, bint needs_value, Names columns) except -1:
    """Whether a free line is `type column [value]`, rather than `type set column [value]`."""
    if lines.count != 3:
        return lines.count == 2
    cdef bint second_is_column = columns.find(lines.words[1]) >= 0
    cdef bint third_is_column = columns.find(lines.words[2]) >= 0
    cdef double third = parse_number(lines.words[2])
    if third != third:
        return needs_value and second_is_column and not third_is_column
    if needs_value or not third_is_column:
        return needs_value or second_is_column
    # With numeric column names, only the second word's position can decide.
    return second_is_column and lines.words[1].start - lines.line.start == FIRST_COLUMN[TARGET] - 1


cdef bint has_comment(Span line) noexcept:
    return memchr(line.start, c'$', line.size) != NULL
