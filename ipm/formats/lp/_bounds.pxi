# The loops over Bounds sections whose form has been checked.

cdef inline bint is_bare(Scan tokens, Py_ssize_t name) noexcept:
    return not (is_comparison(tokens.kind_at(name - 1)) or is_comparison(tokens.kind_at(name + 1)))


def mark_free(Scan tokens not None, Py_ssize_t start, Py_ssize_t stop):
    """Give each keyword `free` the kind f. Return the first name that lacks it, or else `stop`."""
    tokens.check_span(start, stop)
    cdef Py_ssize_t at
    for at in range(start, stop):
        if tokens.kind_at(at) == c'v' and is_bare(tokens, at):
            if not spells(tokens.words.spans[tokens.word_at(at + 1)], b"FREE"):
                return at
            tokens.token_kinds.data.as_chars[at + 1] = c'f'
    return stop


def set_side(Scan tokens not None, spans, double[::1] side, bint upper, double infinite):
    """Set each word's lower or upper bound. A later bound replaces an earlier one.

    Return the tokens of the names so bounded, and of those whose finite bound is replaced.
    """
    cdef array.array names = array.array("i"), replacing = array.array("i")
    cdef array.array stated = filled("B", 0, tokens.words.size)
    cdef char before = c'>' if upper else c'<', after = c'<' if upper else c'>'
    cdef double outward = 1 if upper else -1, value
    cdef Py_ssize_t start, stop, at, word
    for start, stop in spans:
        tokens.check_span(start, stop)
        for at in range(start, stop):
            if tokens.kind_at(at) != c'v':
                continue
            if tokens.kind_at(at - 1) == before or tokens.kind_at(at - 1) == c'=':
                value = tokens.value_at(at - 2)
            elif tokens.kind_at(at + 1) == after or tokens.kind_at(at + 1) == c'=':
                value = tokens.value_at(at + 2 + (tokens.kind_at(at + 2) == c's'))
            elif tokens.kind_at(at + 1) == c'f':
                value = outward * INFINITY
            else:
                continue
            if outward * value <= -infinite:
                raise tokens.fault(at, f"no value satisfies this bound of {quote(tokens.text(at))}")
            word = tokens.word_at(at)
            if stated.data.as_chars[word] and value != side[word] and isfinite(side[word]):
                push_int(replacing, at)
            side[word], stated.data.as_chars[word] = value, True
            push_int(names, at)
    return np.asarray(names), np.asarray(replacing)
