# The lower triangle of ADAᵀ over some columns of A: its pattern once, and its values for each D.
# Columns that form a dense panel are multiplied by BLAS, and the others entry by entry.

cdef enum:
    # A panel has at least this many columns, each with at least so many entries.
    PANEL_COLUMNS = 6
    PANEL_ENTRIES = 12
    # A panel is packed in pieces of about this many entries, and its product in strips this wide.
    PACKED = 1 << 20
    STRIP = 256

# A multiply-add in BLAS costs this share of a sparse one.
cdef double BLAS_SHARE = 0.05


cdef struct Tail:
    # The entries of a column from one row down.
    int column, place, count


@cython.final
cdef class ByRows:
    """Some columns of a pattern, listed by rows."""

    cdef const int* column_start
    cdef const int* row
    cdef int* start
    cdef Tail* tails

    cdef int fill(self, Store store, const int* column_start, const int* row, chosen, int rows) except -1:
        """The store must hold the pattern, and takes the lists."""
        cdef int j, p, i, count = len(chosen)
        cdef const int* columns = ints(chosen, count)
        # Shifted by one, so that filling the rows leaves their starts behind.
        cdef int* start = store.ints(rows + 1, True)
        self.column_start, self.row, self.start = column_start, row, start
        for j in columns[:count]:
            for p in range(column_start[j], column_start[j + 1]):
                start[row[p] + 2] += 1
        for i in range(rows):
            start[i + 2] += start[i + 1]
        self.tails = <Tail*>store.take(start[rows + 1], sizeof(Tail))
        for j in columns[:count]:
            for p in range(column_start[j], column_start[j + 1]):
                self.tails[start[row[p] + 1]] = Tail(j, p, column_start[j + 1] - p)
                start[row[p] + 1] += 1
        return 0

    cdef inline int visit(self, int i, int* seen, int* cursor, int* out, int name) noexcept nogil:
        """Advance cursor[k] for each new k < i that shares a column with row i; count them."""
        cdef int p, q, k, found = 0
        cdef const int* row = self.row
        for p in range(self.start[i], self.start[i + 1]):
            for q in range(self.column_start[self.tails[p].column], self.tails[p].place):
                k = row[q]
                if seen[k] != i:
                    seen[k] = i
                    if out != NULL:
                        out[cursor[k]] = name
                    cursor[k] += 1
                    found += 1
        return found


@cython.final
cdef class Gram:
    cdef int rows, shares, panels
    cdef Store store
    cdef Matrix A
    cdef ByRows sparse, cliques
    # Each panel's columns, and the rows that they touch.
    cdef int[::1] panel_start, panel_column, clique_start, clique_row
    # The running work of the sparse rows, by which threads share them.
    cdef int* effort
    cdef double* work
    cdef int[::1] position
    cdef double[:, ::1] strips
    cdef double[::1] packed
    #: The time of one product, in sparse multiply-adds.
    cdef readonly double products
    # The arguments of the product at hand, and its piece of a panel.
    cdef const double* weights
    cdef const double* diagonal
    cdef const int* indptr
    cdef const int* indices
    cdef double* values
    cdef double growth
    cdef int first, height, width, parts
    cdef const int* piece
    cdef const int* clique

    def __init__(self, A, columns):
        cdef int i, p, k, tallest = 0
        cdef double total = 0, largest = 0
        self.store, self.sparse = Store(), ByRows()
        self.A = self.store.matrix(A)
        self.rows = self.A.rows
        self.sparse.fill(self.store, self.A.start, self.A.row, self.find_panels(A, columns), self.rows)
        self.effort = self.store.ints(self.rows, True)
        for i in range(self.rows):
            for p in range(self.sparse.start[i], self.sparse.start[i + 1]):
                self.products += self.sparse.tails[p].count
                total += self.sparse.tails[p].count + 4
            self.effort[i + 1] = <int>min(total / 2, <double>INT_MAX)
        self.shares = shares_for(total)
        self.work = self.store.doubles(self.shares * <Py_ssize_t>self.rows, True)
        if not self.panels:
            return
        self.cliques = ByRows()
        self.cliques.fill(self.store, &self.clique_start[0], &self.clique_row[0], np.arange(self.panels, dtype=np.int32), self.rows)
        for k in range(self.panels):
            self.height, self.width = self.clique_start[k + 1] - self.clique_start[k], self.panel_start[k + 1] - self.panel_start[k]
            self.products += (BLAS_SHARE * self.width + 1) * self.height * self.height / 2 + <double>self.height * self.width
            tallest, largest = max(tallest, self.height), max(largest, <double>self.height * min(self.width, self.piece_width()))
        self.packed, self.position = np.empty(<Py_ssize_t>largest), np.empty(self.rows, np.int32)
        self.strips = np.empty((shares_for(self.products), <Py_ssize_t>tallest * min(tallest, STRIP)))

    cdef object find_panels(self, A, columns):
        """Group the long columns, and return the columns that no panel takes."""
        cdef const int* given = ints(columns, len(columns))
        cdef int j, count = 0, at = 0, taken
        for j in given[:len(columns)]:
            count += self.A.start[j + 1] - self.A.start[j] >= PANEL_ENTRIES
        if count < PANEL_COLUMNS:
            return columns
        long_columns = columns[np.diff(A.indptr)[columns] >= PANEL_ENTRIES]
        cdef const int[::1] long = long_columns
        cdef int[::1] mark = np.full(self.rows, -1, np.int32), touched = np.empty(self.rows, np.int32)
        groups, cliques = [], []
        taken = self.gather(long, mark, touched, count, True)
        while at < count:
            taken = taken or self.gather(long[at:], mark, touched, at, False)
            if taken >= PANEL_COLUMNS:
                groups.append(long_columns[at : at + taken])
                cliques.append(np.sort(touched[: self.height]))
            at, taken = at + taken, 0
        self.panels = len(groups)
        if not groups:
            return columns
        self.panel_column, self.clique_row = np.concatenate(groups), np.concatenate(cliques)
        self.panel_start = np.cumsum([0, *map(len, groups)], dtype=np.int32)
        self.clique_start = np.cumsum([0, *map(len, cliques)], dtype=np.int32)
        return np.setdiff1d(columns, self.panel_column, assume_unique=True)

    cdef int gather(self, const int[::1] columns, int[::1] mark, int[::1] touched, int stamp, bint whole) noexcept:
        """How many of the first columns make a panel. Its rows are left in `touched`.

        Neighbours join while they fill 2/3 of their rows. All the columns as a `whole` may be
        sparser, if their product is full anyway and BLAS is still faster.
        """
        cdef int k, j, p, height = 0
        cdef double squares = 0
        self.height = 0
        for k in range(columns.shape[0]):
            j = columns[k]
            for p in range(self.A.start[j], self.A.start[j + 1]):
                if mark[self.A.row[p]] != stamp:
                    mark[self.A.row[p]], touched[height] = stamp, self.A.row[p]
                    height += 1
            squares += <double>(self.A.start[j + 1] - self.A.start[j]) ** 2
            if not whole and 2.25 * squares < (k + 1.0) * height * height:
                return k
            self.height = height
        if whole and squares < max(BLAS_SHARE * columns.shape[0], 4.0) * height * height:
            return 0
        return columns.shape[0]

    cdef long long visit_pairs(self, int* seen, int* cursor, int* out, int first, long long limit) noexcept nogil:
        """Advance cursor[k] for each entry of column k. Rows come in order, so `out` is sorted."""
        cdef int i
        cdef long long total = 0
        for i in range(self.rows):
            seen[i] = i
            if out != NULL:
                out[cursor[i]] = first + i
            cursor[i] += 1
            if self.panels:
                total += self.cliques.visit(i, seen, cursor, out, first + i)
            total += self.sparse.visit(i, seen, cursor, out, first + i)
            if total > limit:
                break
        return total

    cdef int assemble(self, const double* weights, const double* diagonal, double growth, const int* indptr, const int* indices, int first, double* values) except -1:
        """Write A·weights·Aᵀ + diagonal into columns whose row numbers are `first` too high.

        The diagonal of the sum is multiplied by `growth`.
        """
        cdef int k, done, count
        self.weights, self.diagonal, self.values, self.growth = weights, diagonal, values, growth
        self.indptr, self.indices, self.first = indptr, indices, first
        split(sparse_rows, <void*>self, self.rows, self.shares, self.effort)
        for k in range(self.panels):
            self.clique, self.height = &self.clique_row[self.clique_start[k]], self.clique_start[k + 1] - self.clique_start[k]
            for done in range(self.height):
                self.position[self.clique[done]] = done
            done, count = self.panel_start[k], self.panel_start[k + 1]
            while done < count:
                self.piece, self.width = &self.panel_column[done], min(count - done, self.piece_width())
                split(pack_columns, <void*>self, self.width, shares_for(<double>self.width * self.height))
                self.parts = min(shares_for(BLAS_SHARE * self.width * self.height * self.height), self.strips.shape[0])
                split(multiply_strips, <void*>self, self.parts, self.parts)
                done += self.width
        return 0

    cdef inline int piece_width(self) noexcept:
        return max(PACKED // self.height, 512)

    cdef void sparse_rows(self, Range part) noexcept nogil:
        cdef double* work = self.work + part.share * <Py_ssize_t>self.rows
        cdef const double* value = self.A.value
        cdef const int* row = self.A.row
        cdef Py_ssize_t i, p, q
        cdef Tail tail
        cdef double weight, diagonal
        for i in range(part.start, part.end):
            diagonal = self.diagonal[i]
            for p in range(self.sparse.start[i], self.sparse.start[i + 1]):
                tail = self.sparse.tails[p]
                weight = self.weights[tail.column] * value[tail.place]
                diagonal += weight * value[tail.place]
                for q in range(tail.place + 1, tail.place + tail.count):
                    work[row[q]] += weight * value[q]
            self.values[self.indptr[i]] = self.growth * diagonal
            for q in range(self.indptr[i] + 1, self.indptr[i + 1]):
                self.values[q] = work[self.indices[q] - self.first]
                work[self.indices[q] - self.first] = 0

    cdef void pack_columns(self, Range part) noexcept nogil:
        """Each column times the root of its weight."""
        cdef Py_ssize_t k, p
        cdef int j, count
        cdef double root
        cdef double* out
        cdef const double* value
        for k in range(part.start, part.end):
            j, out = self.piece[k], &self.packed[k * self.height]
            root, value, count = sqrt(self.weights[j]), &self.A.value[self.A.start[j]], self.A.start[j + 1] - self.A.start[j]
            if count == self.height:
                for p in range(count):
                    out[p] = root * value[p]
            else:
                memset(out, 0, self.height * sizeof(double))
                for p in range(count):
                    out[self.position[self.A.row[self.A.start[j] + p]]] = root * value[p]

    cdef void multiply_strips(self, Range part) noexcept nogil:
        """Each share takes an equal area of the triangle."""
        cdef int start = <int>(self.height * (1 - sqrt(1 - <double>part.start / self.parts)))
        cdef int end = <int>(self.height * (1 - sqrt(1 - <double>part.end / self.parts)))
        cdef int wide, tall, below, k
        cdef double one = 1, zero = 0
        cdef double* strip = &self.strips[part.share, 0]
        cdef double* top
        while start < end:
            wide, tall, top = min(end - start, STRIP), self.height - start, &self.packed[start]
            below = tall - wide
            dsyrk(b"L", b"N", &wide, &self.width, &one, top, &self.height, &zero, strip, &tall)
            if below:
                dgemm(b"N", b"T", &below, &wide, &self.width, &one, top + wide, &self.height, top, &self.height, &zero, strip + wide, &tall)
            for k in range(wide):
                strip[k * (tall + 1)] *= self.growth
                self.add_column(self.clique + start + k, strip + k * (tall + 1), tall - k)
            start += wide

    cdef inline void add_column(self, const int* rows, const double* column, int count) noexcept nogil:
        cdef Py_ssize_t k, q = self.indptr[rows[0]]
        if self.indptr[rows[0] + 1] - q == count:
            for k in range(count):
                self.values[q + k] += column[k]
            return
        for k in range(count):
            while self.indices[q] - self.first != rows[k]:
                q += 1
            self.values[q] += column[k]


cdef void sparse_rows(void* gram, Range part) noexcept nogil:
    (<Gram>gram).sparse_rows(part)


cdef void pack_columns(void* gram, Range part) noexcept nogil:
    (<Gram>gram).pack_columns(part)


cdef void multiply_strips(void* gram, Range part) noexcept nogil:
    (<Gram>gram).multiply_strips(part)
