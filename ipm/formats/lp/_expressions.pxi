# Sums of terms: the objective, and each side of a row.

cdef enum:
    OBJECTIVE_ROW = -1

#: The row index used for the objective's terms.
OBJECTIVE = OBJECTIVE_ROW


cdef struct Run:
    int32_t start, stop, row, side


@cython.final
cdef class Expressions:
    """Reads sums and keeps their terms. A run of linear terms is kept as a range of tokens."""

    cdef readonly Scan tokens
    #: Start, stop, row and side of each run, one after another.
    cdef readonly array.array runs
    #: The tokens of the two names in each product, its coefficient in ½xᵀQx, and its row.
    cdef readonly array.array factors, weights, product_rows

    def __cinit__(self, Scan tokens not None):
        self.tokens, self.runs = tokens, array.array("i")
        self.factors, self.product_rows = array.array("i"), array.array("i")
        self.weights = array.array("d")

    def read(self, Py_ssize_t at, Py_ssize_t stop, int row, int side=1):
        """Read a sum, which may be empty. Return its end, its constant and if it has columns."""
        self.tokens.check_span(at, stop)
        cdef Py_ssize_t start = at, body, end, before = len(self.runs) + len(self.weights)
        cdef double constant = 0, value
        while at == start or self.kind(at, stop) == c's':
            body = self.after_coefficient(at, stop)
            end = self.take_linear(at, stop, row, side)
            if end > at:
                at = end
            elif self.is_product(body, stop):
                at = self.take_product(at, body, row, 2 * side)
            elif self.kind(body, stop) == c'[':
                at = self.take_bracket(at, body, stop, row, side)
            elif body > at and self.kind(body - 1, stop) == c'n':
                value = self.tokens.value_at(body - 1)
                constant, at = constant + value if constant else value, body
            else:
                break
        if self.kind(at, stop) == c's':
            raise self.tokens.unexpected(at + 1, "a number or a name after the sign")
        cdef bint has_columns = len(self.runs) + len(self.weights) > before
        if not isfinite(constant) and (has_columns or row == OBJECTIVE_ROW or isnan(constant)):
            raise self.tokens.fault(start, "a constant in this sum is infinite or overflows")
        return at, constant, has_columns

    def read_plain_rows(self, Py_ssize_t at, Py_ssize_t stop, rows):
        """Add to `rows` those that are as programs write them, and return where they end."""
        self.tokens.check_span(at, stop)
        cdef array.array starts = rows.starts, lower = rows.lower, upper = rows.upper
        cdef bytes breaks = rows.breaks
        cdef Py_ssize_t first, sense, end
        cdef double bound
        while at < stop:
            first = at + (self.kind(at, stop) == c'L')
            sense = self.end_of_linear(first, stop)
            end = self.after_coefficient(sense + 1, stop)
            if not is_comparison(self.kind(sense, stop)) or self.kind(end - 1, stop) != c'n':
                break
            if end < stop and not breaks[end]:
                break
            if sense > first and is_comparison(self.kind(end, stop)):
                break
            self.keep_run(first, sense, len(starts), 1)
            bound = self.tokens.value_at(end - 1)
            push_int(starts, at)
            push_double(lower, -INFINITY if self.kind(sense, stop) == c'<' else bound)
            push_double(upper, INFINITY if self.kind(sense, stop) == c'>' else bound)
            at = end
        return at

    cdef inline char kind(self, Py_ssize_t at, Py_ssize_t stop) noexcept:
        return self.tokens.kind_at(at) if at < stop else 0

    cdef inline Py_ssize_t after_coefficient(self, Py_ssize_t at, Py_ssize_t stop) noexcept:
        at += self.kind(at, stop) == c's'
        return at + (self.kind(at, stop) == c'n')

    cdef inline double coefficient(self, Py_ssize_t start, Py_ssize_t body) noexcept:
        return self.tokens.value_at(body - 1) if body > start else 1

    cdef Py_ssize_t end_of_linear(self, Py_ssize_t start, Py_ssize_t stop) noexcept:
        cdef Py_ssize_t at = start, name
        while at == start or self.kind(at, stop) == c's':
            name = self.after_coefficient(at, stop)
            if self.kind(name, stop) != c'v' or self.kind(name + 1, stop) in b"*^":
                break
            at = name + 1
        return at

    cdef Py_ssize_t take_linear(self, Py_ssize_t at, Py_ssize_t stop, int row, int side) except -1:
        cdef Py_ssize_t end = self.end_of_linear(at, stop)
        self.keep_run(at, end, row, side)
        return end

    cdef int keep_run(self, int start, int stop, int row, int side) except -1:
        if start < stop:
            push_int(self.runs, start)
            push_int(self.runs, stop)
            push_int(self.runs, row)
            push_int(self.runs, side)
        return 0

    cdef bint is_product(self, Py_ssize_t at, Py_ssize_t stop) noexcept:
        cdef char symbol = self.kind(at + 1, stop), second = self.kind(at + 2, stop)
        return self.kind(at, stop) == c'v' and (
            symbol == c'*' and second == c'v' or symbol == c'^' and second == c'n'
        )

    cdef Py_ssize_t take_product(
        self, Py_ssize_t start, Py_ssize_t first, int row, double scale
    ) except -1:
        cdef Py_ssize_t second = first + 2
        if self.tokens.kind_at(second) == c'n':
            if self.tokens.value_at(second) != 2:
                raise self.tokens.unexpected(second, "the power 2")
            second = first
        push_int(self.factors, first)
        push_int(self.factors, second)
        push_double(self.weights, self.coefficient(start, first) * scale)
        push_int(self.product_rows, row)
        return first + 3

    cdef Py_ssize_t take_bracket(
        self, Py_ssize_t start, Py_ssize_t opening, Py_ssize_t stop, int row, int side
    ) except -1:
        """Read [ products ], with or without a divisor, and return its end."""
        cdef Scan tokens = self.tokens
        cdef Py_ssize_t close = opening, at = opening + 1, first
        while close < stop and tokens.kind_at(close) != c']':
            close += 1
        if close == stop:
            raise tokens.fault(opening, "this [ is not closed")
        cdef bint divided = tokens.kind_at(close + 1) == c'/'
        if divided and (tokens.kind_at(close + 2) != c'n' or tokens.value_at(close + 2) != 2):
            raise tokens.unexpected(close + 2, "2 after ] /")
        cdef double scale = side * self.coefficient(start, opening) * (1 if divided else 2)
        while at < close:
            if at > opening + 1 and tokens.kind_at(at) != c's':
                raise tokens.unexpected(at, "+, - or ]")
            first = self.after_coefficient(at, close)
            if not self.is_product(first, close):
                raise tokens.fault(at, "a term inside [ ] must be as in 3 x^2 or 3 x * y")
            at = self.take_product(at, first, row, scale)
        return close + (3 if divided else 1)

    def linear_part(self, const int32_t[::1] column_of_word, Py_ssize_t columns):
        """The costs, and the rows' data, indices and indptr by columns. Repeats are added up."""
        cdef Scan tokens = self.tokens
        cdef Run* runs = <Run*>self.runs.data.as_ints
        cdef Run run
        cdef Py_ssize_t count = len(self.runs) // 4, i, at, column
        cdef int32_t[::1] last_row = np.full(columns, OBJECTIVE_ROW, np.int32)
        cdef int32_t[::1] ends = np.zeros(columns + 1, np.int32)
        for i in range(count):
            run = runs[i]
            for at in range(run.start, run.stop):
                if tokens.kind_at(at) == c'v':
                    column = column_of_word[tokens.word_at(at)]
                    ends[column + 1] += last_row[column] != run.row
                    last_row[column] = run.row

        indptr = np.cumsum(ends, dtype=np.int32)
        ends, last_row[:] = indptr.copy(), OBJECTIVE_ROW
        cdef double[::1] costs = np.zeros(columns), data = np.empty(ends[columns])
        cdef int32_t[::1] indices = np.empty(ends[columns], np.int32)
        cdef double value
        for i in range(count):
            run = runs[i]
            for at in range(run.start, run.stop):
                if tokens.kind_at(at) != c'v':
                    continue
                column = column_of_word[tokens.word_at(at)]
                value = run.side * self.coefficient(run.start, at)
                if run.row == OBJECTIVE_ROW:
                    costs[column] += value
                elif last_row[column] == run.row:
                    data[ends[column] - 1] += value
                else:
                    data[ends[column]], indices[ends[column]] = value, run.row
                    last_row[column] = run.row
                    ends[column] += 1
        return costs.base, (data.base, indices.base, indptr)
