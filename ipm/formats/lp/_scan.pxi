# One pass over the text, which keeps six bytes for each token and each distinct word once.

#: The most bytes in a name or a number.
cdef enum:
    MAX_WORD = 10_000


cdef class Scan:
    cdef readonly Names words
    #: For each token: its kind, its index in `words`, and whether it has a minus sign.
    cdef readonly array.array token_kinds, token_words
    cdef array.array negated
    #: For each line, the number of tokens before it.
    cdef readonly array.array line_starts
    #: For each word: its kind, and its value if it is a number, or else 1.
    cdef array.array word_kinds, word_values
    #: The index + 1 of each word of one byte, which saves hashing the signs.
    cdef int32_t[256] short_words

    def __init__(self, bytes text not None, bint by_gurobi):
        self.words = Names("word")
        self.words.draw_from(text)
        self.token_kinds, self.token_words = array.array("B"), array.array("i")
        self.negated, self.line_starts = array.array("B"), array.array("i", [0])
        self.word_kinds, self.word_values = array.array("B"), array.array("d")

        cdef const char* p = text
        cdef const char* end
        cdef bint after_blank = True
        while p[0]:
            if p[0] == c'\\':
                while p[0] and p[0] != c'\n':
                    p += 1
            elif ends_word(p[0]):
                if p[0] == c'\n':
                    push_int(self.line_starts, len(self.token_kinds))
                p, after_blank = p + 1, True
            else:
                end = end_of_first_token(p, by_gurobi) if after_blank else end_of_token(p)
                self.take(self.number(Span(p, end - p)), end - p == 1 and p[0] == c'-')
                p, after_blank = end, False
        push_int(self.line_starts, len(self.token_kinds))
        self.push(0, self.number(Span(p, 1)), False)

    cdef int32_t number(self, Span word) except -1:
        """The word's index. A new word is classified and converted."""
        cdef int32_t* known = self.short_words + <unsigned char>word.start[0]
        if word.size == 1 and known[0]:
            return known[0] - 1
        if word.size > MAX_WORD:
            cause = f"{quote(word.start[:MAX_WORD])} is longer than the limit of {MAX_WORD} bytes"
            raise FileError(len(self.line_starts), cause)
        cdef int32_t index = self.words.add(word)
        cdef char kind
        cdef double value = 1
        if index == len(self.word_kinds):
            kind = kind_of(word) if word.start[0] else 0
            if kind == c'n':
                value = INFINITY if is_infinity(word) else parse_number(word)
            push_byte(self.word_kinds, kind)
            push_double(self.word_values, value)
        if word.size == 1:
            known[0] = index + 1
        return index

    cdef int take(self, int32_t word, bint minus) except -1:
        """Add a token. Signs are multiplied, a label takes its colon, and 2 * x becomes 2 x."""
        cdef Py_ssize_t count = len(self.token_kinds)
        cdef char* kinds = self.token_kinds.data.as_chars
        cdef char kind = self.word_kinds.data.as_chars[word]
        cdef char before = kinds[count - 1] if count else 0
        if before == c's' and kind in b"sn":
            minus ^= self.negated.data.as_chars[count - 1]
            if kind == c's':
                self.drop_last()
        elif kind == c'v' and before == c'*' and count > 1 and kinds[count - 2] == c'n':
            self.drop_last()
        elif kind == c':' and before in b"vn":
            kinds[count - 1] = c'L'
            return 0
        if count == INT32_MAX - 1:
            raise FileError(len(self.line_starts), f"there are more than {count} tokens")
        return self.push(kind, word, minus)

    cdef inline int push(self, char kind, int32_t word, bint minus) except -1:
        push_byte(self.token_kinds, kind)
        push_int(self.token_words, word)
        return push_byte(self.negated, minus)

    cdef int drop_last(self) except -1:
        cdef Py_ssize_t count = len(self.token_kinds) - 1, line = len(self.line_starts) - 1
        array.resize_smart(self.token_kinds, count)
        array.resize_smart(self.token_words, count)
        array.resize_smart(self.negated, count)
        while self.line_starts.data.as_ints[line] > count:
            self.line_starts.data.as_ints[line] = count
            line -= 1
        return 0

    cdef inline char kind_at(self, Py_ssize_t token) noexcept:
        return self.token_kinds.data.as_chars[token]

    cdef inline int32_t word_at(self, Py_ssize_t token) noexcept:
        return self.token_words.data.as_ints[token]

    cdef inline double value_at(self, Py_ssize_t token) noexcept:
        """A number with its sign, ±1 for a sign, and 1 for anything else."""
        cdef double value = self.word_values.data.as_doubles[self.word_at(token)]
        return -value if self.negated.data.as_chars[token] else value

    cdef int check_span(self, Py_ssize_t start, Py_ssize_t stop) except -1:
        if not (0 < start < len(self.token_kinds) and 0 < stop < len(self.token_kinds)):
            raise IndexError((start, stop))
        return 0

    def spelling(self, keywords):
        """For each word, whether it is one of these, in any case. They have no digits."""
        cdef array.array found = filled("B", 0, self.words.size)
        cdef Py_ssize_t index
        cdef Span word
        for index in range(self.words.size):
            word = self.words.spans[index]
            if not is_digit(word.start[word.size - 1]):
                found.data.as_chars[index] = self.words[index].lower() in keywords
        return np.frombuffer(found, bool)

    def mentions(self, spans):
        """The first token of each name in these spans, and how often each word is a name there."""
        cdef array.array first = array.array("i"), counts = filled("i", 0, self.words.size)
        cdef Py_ssize_t start, stop, at
        for start, stop in spans:
            self.check_span(start, stop)
            for at in range(start, stop):
                if self.kind_at(at) == c'v':
                    if not counts.data.as_ints[self.word_at(at)]:
                        push_int(first, at)
                    counts.data.as_ints[self.word_at(at)] += 1
        return np.asarray(first), np.asarray(counts)
