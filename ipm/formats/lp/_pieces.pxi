# Where a token ends and what kind it is. The text ends with a NUL and holds no other.

# What a byte ends. One that ends a word also ends a label and a name.
cdef enum:
    WORD = 1
    LABEL = 2
    NAME = 4
cdef unsigned char[256] ENDS = [
    WORD * (byte in b"\0\t\n\v\f\r\x1c\x1d\x1e\x1f \\")
    + LABEL * (byte in b":<>=[")
    + NAME * (byte in b"-+*^:<>=![]")
    for byte in range(256)
]


cdef inline const char* first_that_ends(const char* p, int what) noexcept:
    while not ENDS[<unsigned char>p[0]] & (what | WORD):
        p += 1
    return p


cdef inline bint is_digit(char c) noexcept:
    return c'0' <= c <= c'9'


cdef inline bint is_comparison(char c) noexcept:
    return c'<' <= c <= c'>'


cdef inline bint ends_word(char c) noexcept:
    return ENDS[<unsigned char>c] & WORD


cdef inline const char* end_of_digits(const char* p) noexcept:
    while is_digit(p[0]):
        p += 1
    return p


cdef inline const char* end_of_decimal(const char* p) noexcept:
    """The end of a number such as 1, 1., .5 or 2e-3. It is p if none starts there."""
    if not is_digit(p[p[0] == c'.']):
        return p
    p = end_of_digits(p)
    if p[0] == c'.':
        p = end_of_digits(p + 1)
    cdef const char* power
    if p[0] in b"eE":
        power = p + 1 + (p[1] in b"+-")
        if is_digit(power[0]):
            return end_of_digits(power)
    return p


cdef inline const char* end_of_name(const char* start) noexcept:
    """The end of a name, which may have indices as in x[1,-2]."""
    cdef const char* p = start
    cdef const char* close
    if p[0] in b"/[":
        return p
    while True:
        p = first_that_ends(p, NAME)
        if p[0] == c'[':
            close = p + 1
            while not (ends_word(close[0]) or close[0] in b"[]"):
                close += 1
            if close[0] != c']':
                return p
            p = close
        elif p[0] != c'!' or p[1] == c'=':
            return p
        p += 1


cdef inline const char* end_of_token(const char* start) noexcept:
    cdef const char* p = end_of_decimal(start)
    if p > start:
        while p[0] in b",._'" and is_digit(p[1]):  # what would make it a mistyped number
            p = end_of_digits(p + 1)
        return p
    p = end_of_name(start)
    if p > start:
        return p
    if p[0] == c'<' and p[1] == c'-' and p[2] == c'>':
        return p + 3
    if p[0] in b"<>!" and p[1] == c'=' or p[0] == c'=' and is_comparison(p[1]):
        return p + 2
    return p + 1 + (p[0] == c'-' and p[1] == c'>')


cdef const char* end_of_first_token(const char* start, bint by_gurobi) except NULL:
    """After a blank, a label may be nearly anything, and so may a name that Gurobi wrote."""
    cdef const char* p
    if by_gurobi and starts_with_letter(start):
        p = first_that_ends(start, LABEL)
        while p[0] == c'[':
            p = first_that_ends(p + 1, LABEL)
        return p
    cdef const char* end = end_of_token(start)
    if ends_word(end[0]):
        return end
    p = first_that_ends(start, LABEL)
    return p if p > start and p[0] == c':' else end


cdef bint starts_with_letter(const char* p) except -1:
    cdef unsigned char lead = p[0]
    cdef Py_UCS4 first = lead
    if lead >= 0x80:
        first = p[: 2 + (lead >= 0xE0) + (lead >= 0xF0)].decode("utf-8")[0]
    return first == "_" or first.isalnum() and not first.isdecimal()


cdef char kind_of(Span word) noexcept:
    cdef const char* p = word.start
    if word.size == 1 and p[0] in b"[]*^/:+-":
        return c's' if p[0] in b"+-" else p[0]
    if word.size > 1 and p[word.size - 2] == c'-' and p[word.size - 1] == c'>' and p[0] in b"<-":
        return c'a'
    if is_comparison(p[0]):
        return p[word.size - 1] if p[0] == c'=' else p[0]
    if spells(word, b"!="):
        return c'?'
    if end_of_decimal(p) == p + word.size or is_infinity(word):
        return c'n'
    return c'v'


cdef inline bint is_infinity(Span word) noexcept:
    return spells(word, b"INF") or spells(word, b"INFINITY") or spells(word, b"\xe2\x88\x9e")
