# One pass over the text, which keeps six bytes for each token and each distinct word once.

cdef enum:
    MAX_WORD = 10_000  # the most bytes in a name or a number
    BATCH = 128  # words looked up together


cdef class Scan:
    cdef readonly Names words
    #: For each token: its kind, its index in `words`, and whether it has a minus sign.
    cdef readonly array.array token_kinds, token_words
    cdef array.array negated
    #: For each line, the number of tokens before it.
    cdef readonly array.array line_starts
    #: For each word: its kind, and its value if it is a number, or else 1.
    cdef array.array word_kinds, word_values
    cdef Py_ssize_t count  # of tokens

    def __init__(self, bytes text not None, bint by_gurobi):
        self.words = Names("word")
        self.words.draw_from(text)
        self.token_kinds, self.token_words = array.array("B"), array.array("i")
        self.negated, self.line_starts = array.array("B"), array.array("i", [0])
        self.word_kinds, self.word_values = array.array("B"), array.array("d")

        cdef const char* p = text
        cdef const char* end
        cdef bint after_blank = True
        cdef Span[BATCH] batch
        cdef int size = 0
        while p[0]:
            if p[0] == c'\\':
                while p[0] and p[0] != c'\n':
                    p += 1
            elif ends_word(p[0]):
                batch[size] = Span(p, 1)
                size += p[0] == c'\n'
                p, after_blank = p + 1, True
            else:
                end = end_of_first_token(p, by_gurobi) if after_blank else end_of_token(p)
                batch[size] = Span(p, end - p)
                size += 1
                p, after_blank = end, False
            if size == BATCH:
                self.take_batch(batch, size)
                size = 0
        self.take_batch(batch, size)
        push_int(self.line_starts, self.count)
        batch[0] = Span(p, 1)
        self.take_batch(batch, 1)

    cdef int take_batch(self, Span* batch, int size) except -1:
        """Add these tokens and line ends.

        Most words are in the first slot of the hash table that is tried. Each step towards it
        is taken for the whole batch, so that the waits for memory overlap.
        """
        cdef int32_t[BATCH] guess
        cdef Span[BATCH] guessed
        cdef Names words = self.words
        cdef Span nothing = Span(b"", 0)
        cdef int i
        cdef int32_t word
        if self.count + size >= INT32_MAX:
            raise FileError(len(self.line_starts), "the file has more than 2³¹ tokens")
        for i in range(size):
            guess[i] = hash_of(batch[i]) & (2 * words.capacity - 1)
        for i in range(size):
            guess[i] = words.slots[guess[i]].number - 1
        for i in range(size):
            guessed[i] = (words.spans + guess[i] if guess[i] >= 0 else &nothing)[0]
        for i in range(size):
            guessed[i].size *= guessed[i].start[0] == batch[i].start[0]

        self.resize(self.count + size)
        for i in range(size):
            if batch[i].start[0] == c'\n':
                push_int(self.line_starts, self.count)
                continue
            if guessed[i].size == batch[i].size == 1 or equal(guessed[i], batch[i]):
                word = guess[i]
            else:
                word = self.number(batch[i])
            self.take(word, batch[i].size == 1 and batch[i].start[0] == c'-')
        return self.resize(self.count)

    cdef int resize(self, Py_ssize_t size) except -1:
        array.resize_smart(self.token_kinds, size)
        array.resize_smart(self.token_words, size)
        return array.resize_smart(self.negated, size)

    cdef int32_t number(self, Span word) except -1:
        """The word's index. A new word is classified and converted."""
        if word.size > MAX_WORD:
            cause = f"{quote(word.start[:MAX_WORD])} is longer than the limit of {MAX_WORD} bytes"
            raise FileError(len(self.line_starts), cause)
        cdef int32_t index = self.words.add(word)
        cdef char kind
        cdef double value = 1
        if index == Py_SIZE(self.word_kinds):
            kind = kind_of(word) if word.start[0] else 0
            if kind == c'n':
                value = INFINITY if is_infinity(word) else parse_number(word)
            push_byte(self.word_kinds, kind)
            push_double(self.word_values, value)
        return index

    cdef inline void take(self, int32_t word, bint minus) noexcept:
        """Add a token. Signs are multiplied, a label takes its colon, and 2 * x becomes 2 x."""
        cdef Py_ssize_t at = self.count
        cdef char* kinds = self.token_kinds.data.as_chars
        cdef char kind = self.word_kinds.data.as_chars[word]
        cdef char before = kinds[at - 1] if at else 0
        if before == c's' and kind in b"sn":
            minus ^= self.negated.data.as_chars[at - 1]
            if kind == c's':
                at = self.drop_last()
        elif kind == c'v' and before == c'*' and at > 1 and kinds[at - 2] == c'n':
            at = self.drop_last()
        elif kind == c':' and before in b"vn":
            kinds[at - 1] = c'L'
            return
        kinds[at], self.token_words.data.as_ints[at] = kind, word
        self.negated.data.as_chars[at] = minus
        self.count = at + 1

    cdef Py_ssize_t drop_last(self) noexcept:
        """Take the last token off its line, and return its index."""
        cdef Py_ssize_t last = self.count - 1, line = Py_SIZE(self.line_starts) - 1
        while self.line_starts.data.as_ints[line] > last:
            self.line_starts.data.as_ints[line] = last
            line -= 1
        return last

    cdef inline char kind_at(self, Py_ssize_t token) noexcept:
        return self.token_kinds.data.as_chars[token]

    cdef inline int32_t word_at(self, Py_ssize_t token) noexcept:
        return self.token_words.data.as_ints[token]

    cdef inline double value_at(self, Py_ssize_t token) noexcept:
        """A number with its sign, ±1 for a sign, and 1 for anything else."""
        cdef double value = self.word_values.data.as_doubles[self.word_at(token)]
        return -value if self.negated.data.as_chars[token] else value

    cdef int check_span(self, Py_ssize_t start, Py_ssize_t stop) except -1:
        if not (0 < start < self.count and 0 < stop < self.count):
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
