# Gaussian elimination of a rectangular matrix: singletons first, then by Markowitz's rule.

# A pivot is at least this share of its column's largest entry.
cdef double THRESHOLD = 0.1
# The pivot search ends after this many rows and columns that hold a candidate.
cdef int SEARCHED_LINES = 4


@cython.final
cdef class Buckets:
    """Lines in doubly linked lists, one for each length. The heads follow the lines."""

    cdef vector[int] after, before
    cdef int lines

    def __init__(self, int lines, int longest):
        cdef int k
        self.lines = lines
        for k in range(lines + longest + 1):
            self.after.push_back(k)
        self.before = self.after

    cdef void remove(self, int k) noexcept:
        self.after[self.before[k]], self.before[self.after[k]] = self.after[k], self.before[k]
        self.after[k] = self.before[k] = k

    cdef void place(self, int k, int length) noexcept:
        cdef int head = self.lines + length
        self.remove(k)
        self.after[k], self.before[k] = self.after[head], head
        self.before[self.after[head]] = k
        self.after[head] = k


@cython.final
cdef class Elimination:
    """Leaves the pivots in order, L by columns and U by rows, in the matrix's own numbering."""

    cdef int rows, columns
    cdef double least_pivot, work
    cdef Lines by_column, by_row, L, U
    cdef vector[int] pivot_row, pivot_column
    cdef vector[double] pivot
    cdef vector[char] row_done, column_done
    # The nucleus: the submatrix left after the singletons.
    cdef vector[vector[Entry]] column
    cdef vector[vector[int]] row
    cdef vector[double] largest
    cdef vector[int] slot
    cdef Buckets row_buckets, column_buckets

    def __init__(self, Lines by_column, int rows, double least_pivot, check_time):
        self.rows, self.columns, self.least_pivot = rows, by_column.start.size() - 1, least_pivot
        self.by_column, self.by_row = by_column, by_column.transposed(rows)
        self.L, self.U = Lines(), Lines()
        self.row_done.resize(rows)
        self.column_done.resize(self.columns)
        self.take_singletons()
        if <int>self.pivot.size() < min(rows, self.columns):
            self.load_nucleus()
            while self.take_best():
                if self.pivot.size() % 64 == 0:
                    check_time()

    cdef int record(self, int i, int j, double value) except -1:
        self.pivot_row.push_back(i)
        self.pivot_column.push_back(j)
        self.pivot.push_back(value)
        self.row_done[i] = self.column_done[j] = True
        self.L.finish()
        return self.U.finish()

    cdef int take_singletons(self) except -1:
        """Singletons cause no fill. The queue holds column j as j and row i as ~i."""
        cdef vector[int] row_length, column_length, queue
        cdef Lines by_row = self.by_row, by_column = self.by_column, lines
        cdef int i, j, k
        cdef Py_ssize_t p, front = 0
        cdef Entry e, only
        for j in range(self.columns):
            column_length.push_back(by_column.start[j + 1] - by_column.start[j])
            if column_length[j] == 1:
                queue.push_back(j)
        for i in range(self.rows):
            row_length.push_back(by_row.start[i + 1] - by_row.start[i])
            if row_length[i] == 1:
                queue.push_back(~i)
        while front < <Py_ssize_t>queue.size():
            k, front, only = queue[front], front + 1, Entry(-1, 0)
            if k >= 0 and not self.column_done[k]:
                only = remaining(by_column, k, self.row_done)
            elif k < 0 and not self.row_done[~k]:
                only = remaining(by_row, ~k, self.column_done)
            if fabs(only.value) < self.least_pivot:
                continue
            i, j = (only.index, k) if k >= 0 else (~k, only.index)
            for p in range(by_row.start[i], by_row.start[i + 1]):
                e = by_row.entry[p]
                if e.index != j and not self.column_done[e.index]:
                    self.U.add(e.index, e.value)
                    column_length[e.index] -= 1
                    if column_length[e.index] == 1:
                        queue.push_back(e.index)
            for p in range(by_column.start[j], by_column.start[j + 1]):
                e = by_column.entry[p]
                if e.index != i and not self.row_done[e.index]:
                    self.L.add(e.index, e.value / only.value)
                    row_length[e.index] -= 1
                    if row_length[e.index] == 1:
                        queue.push_back(~e.index)
            self.record(i, j, only.value)
        return 0

    cdef int load_nucleus(self) except -1:
        cdef int i, j, longest = max(self.rows, self.columns)
        cdef Py_ssize_t p
        cdef Entry e
        self.row.resize(self.rows)
        self.column.resize(self.columns)
        self.largest.resize(self.columns)
        self.slot.resize(self.rows, -1)
        self.row_buckets, self.column_buckets = Buckets(self.rows, longest), Buckets(self.columns, longest)
        for j in range(self.columns):
            if not self.column_done[j]:
                for p in range(self.by_column.start[j], self.by_column.start[j + 1]):
                    e = self.by_column.entry[p]
                    if not self.row_done[e.index]:
                        self.column[j].push_back(e)
                        self.row[e.index].push_back(j)
                        self.largest[j] = max(self.largest[j], fabs(e.value))
                self.file_column(j)
        for i in range(self.rows):
            if not self.row_done[i]:
                self.row_buckets.place(i, self.row[i].size())
        return 0

    cdef void file_column(self, int j) noexcept:
        """Put a column in its bucket, or drop it as dependent if it is too small for a pivot."""
        if self.largest[j] < self.least_pivot:
            self.drop_column(j)
        else:
            self.column_buckets.place(j, self.column[j].size())

    cdef void drop_column(self, int j) noexcept:
        cdef Entry e
        cdef vector[int]* row
        cdef Py_ssize_t p
        for e in self.column[j]:
            row, p = &self.row[e.index], 0
            while row[0][p] != j:
                p += 1
            row[0][p] = row.back()
            row.pop_back()
            self.row_buckets.place(e.index, row.size())
        self.column[j].clear()
        self.column_buckets.remove(j)

    cdef int take_best(self) except -1:
        """Eliminate the stable entry with the least possible fill. False if there is none."""
        cdef int length, i, j, best_row = -1, best_column = -1, searched = 0
        cdef double fill, least = INFINITY
        cdef Entry e
        for length in range(1, self.rows - self.pivot.size() + 1):
            j = self.column_buckets.after[self.columns + length]
            while j < self.columns and searched < SEARCHED_LINES and least > (length - 1.0) ** 2:
                for e in self.column[j]:
                    fill = (length - 1.0) * (self.row[e.index].size() - 1)
                    if fill < least and self.is_stable(e.value, j):
                        least, best_row, best_column = fill, e.index, j
                j, searched = self.column_buckets.after[j], searched + 1
            i = self.row_buckets.after[self.rows + length]
            while i < self.rows and searched < SEARCHED_LINES and least > (length - 1.0) * length:
                for j in self.row[i]:
                    fill = (length - 1.0) * (self.column[j].size() - 1)
                    if fill < least and self.is_stable(self.column[j][self.find(i, j)].value, j):
                        least, best_row, best_column = fill, i, j
                i, searched = self.row_buckets.after[i], searched + (best_row >= 0)
            if searched >= SEARCHED_LINES or least <= <double>length * length:
                break
        if best_row >= 0:
            self.eliminate(best_row, best_column)
        return best_row >= 0

    cdef bint is_stable(self, double value, int j) noexcept:
        return fabs(value) >= max(THRESHOLD * self.largest[j], self.least_pivot)

    cdef Py_ssize_t find(self, int i, int j) noexcept:
        cdef Py_ssize_t p = 0
        cdef Entry* entries = self.column[j].data()
        while entries[p].index != i:
            p += 1
        return p

    cdef int eliminate(self, int i, int j) except -1:
        cdef double pivot = self.column[j][self.find(i, j)].value
        cdef vector[Entry] multipliers
        cdef vector[int] seen, others
        cdef Entry e
        cdef int k
        for e in self.column[j]:
            if e.index != i:
                self.slot[e.index] = multipliers.size()
                multipliers.push_back(Entry(e.index, e.value / pivot))
                self.L.add(e.index, e.value / pivot)
        seen.resize(multipliers.size(), -1)
        self.drop_column(j)
        others.swap(self.row[i])
        for k in others:
            self.U.add(k, self.update_column(k, i, multipliers, seen))
        for k in others:
            self.file_column(k)
        for e in multipliers:
            self.slot[e.index] = -1
            self.row_buckets.place(e.index, self.row[e.index].size())
        self.row_buckets.remove(i)
        return self.record(i, j, pivot)

    cdef double update_column(self, int j, int i, vector[Entry]& multipliers, vector[int]& seen) except? 0:
        """Take row i's entry out of column j, subtract its multiples, and return it."""
        cdef vector[Entry]* column = &self.column[j]
        cdef Entry* entries = column.data()
        cdef const int* slot = self.slot.data()
        cdef Py_ssize_t p = self.find(i, j), missing = multipliers.size()
        cdef double above = entries[p].value, largest = 0
        cdef int k
        entries[p] = column.back()
        column.pop_back()
        for p in range(<Py_ssize_t>column.size()):
            k = slot[entries[p].index]
            if k >= 0:
                entries[p].value -= above * multipliers[k].value
                seen[k] = j
                missing -= 1
            largest = max(largest, fabs(entries[p].value))
        for k in range(<int>multipliers.size() if missing else 0):
            if seen[k] != j and fabs(above * multipliers[k].value) > NEGLIGIBLE:
                column.push_back(Entry(multipliers[k].index, -above * multipliers[k].value))
                self.row[multipliers[k].index].push_back(j)
                largest = max(largest, fabs(column.back().value))
        self.largest[j] = largest
        self.work += column.size() + multipliers.size()
        return above


cdef Entry remaining(Lines lines, int k, vector[char]& done) noexcept:
    cdef Py_ssize_t p
    for p in range(lines.start[k], lines.start[k + 1]):
        if not done[lines.entry[p].index]:
            return lines.entry[p]
    return Entry(-1, 0)
