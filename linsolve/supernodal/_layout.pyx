# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The symbolic factorisation: panels, their rows, and the updates between them."""

from libc.string cimport memset

from linsolve._arrays cimport doubles, ints, new_doubles, new_ints

WIDEST = PANEL_WIDTH


cdef struct Listed:
    # An entry of a row: its column in the factor, and its place among the matrix's values.
    int column, source


cdef class Layout:
    """Everything about a factor but its values, for a checked pattern that is not empty.

    `nodes` groups the columns of the elimination order that is given. A supernode that is wider than
    its entry of `limits` is cut into panels.
    """

    def __init__(self, pattern, order_given, nodes, limits):
        cdef int j, k, size = pattern.size, total = 0
        cdef int count = len(nodes.widths)
        cdef const int* given = ints(order_given, size)
        cdef const int* widths = ints(nodes.widths, count)
        cdef const int* node = ints(nodes.of_column, size)
        cdef const int* indptr = ints(pattern.indptr, size + 1)
        self.store, self.permutation = Store(), new_ints(size)
        cdef Store scratch = Store()
        cdef int* order = ints(self.permutation, size)
        cdef int* rank = scratch.ints(size)
        cdef int* cursor = scratch.ints(count)
        cdef int* node_of = scratch.ints(size)
        cdef int64_t* row_start = <int64_t*>scratch.take(count, sizeof(int64_t))
        cdef bint is_natural = True
        self.structure.size, self.structure.order = size, order
        for k in range(count):
            cursor[k] = total
            total += widths[k]
        for j in range(size):
            k = cursor[node[j]]
            cursor[node[j]] = k + 1
            order[k], rank[given[j]] = given[j], k
            is_natural &= given[j] == k
        self.cut_panels(count, widths, ints(nodes.heights, count), ints(limits, count), row_start, node_of)
        if is_natural and pattern.full:
            self.fill_rows(indptr)
        else:
            self.find_rows(indptr, ints(pattern.indices, indptr[size]), rank, count, node_of, ints(nodes.parents, count), row_start)
        self.list_updates()

    def new_factor(self):
        """Room for the values, and then zeros, since the kernels read a few rows too many."""
        cdef Py_ssize_t zeros = LANES * (self.widest + LANES)
        factor = new_doubles(self.storage + zeros)
        memset(doubles(factor, self.storage + zeros) + self.storage, 0, zeros * sizeof(double))
        return factor

    cdef int cut_panels(self, int nodes, const int* widths, const int* heights, const int* limits, int64_t* row_start, int* node_of) except -1:
        """Also fills in where each supernode's rows start, and each new column's supernode."""
        cdef int s, j, done, width, height, pieces, t = 0, first = 0
        cdef int64_t rows = 0
        self.first_panels = new_ints(nodes + 1)
        cdef int* first_panels = ints(self.first_panels, nodes + 1)
        first_panels[0] = 0
        for s in range(nodes):
            if heights[s] > 2**31 // PANEL_WIDTH - 2 * LANES:
                raise MemoryError(f"a column of the factor has {heights[s]} entries")
            if limits[s] % LANES or not 0 < limits[s] <= PANEL_WIDTH:
                raise ValueError(f"panels cannot be {limits[s]} columns wide")
            first_panels[s + 1] = first_panels[s] + (widths[s] + limits[s] - 1) // limits[s]
        self.panel_count = first_panels[nodes]
        self.panel_sizes = new_ints(self.panel_count)
        cdef int* sizes = ints(self.panel_sizes, self.panel_count)
        cdef Panel* panels = <Panel*>self.store.take(self.panel_count, sizeof(Panel))
        cdef int* panel_of = self.store.ints(self.structure.size)
        for s in range(nodes):
            row_start[s], done = rows, 0
            for pieces in range(first_panels[s + 1] - first_panels[s], 0, -1):
                width = min(front_stride((widths[s] - done + pieces - 1) // pieces), widths[s] - done)
                height = heights[s] - done
                panels[t] = Panel(self.storage + head_size(width), rows + done, first, width, height)
                sizes[t] = head_size(width) + width * (height - width)
                self.storage += sizes[t]
                self.widest = max(self.widest, width)
                self.largest_front = max(self.largest_front, front_stride(width) * (height + LANES))
                for j in range(first, first + width):
                    panel_of[j], node_of[j] = t, s
                t, first, done = t + 1, first + width, done + width
            rows += heights[s]
        panels[t] = Panel(self.storage, rows, first, 0, 0)  # marks the end
        self.structure.panels, self.structure.panel_of = panels, panel_of
        self.structure.rows = self.store.ints(rows)
        self.structure.entry_start = self.store.ints(t + 1, True)
        return 0

    cdef int find_rows(self, const int* indptr, const int* indices, const int* rank, int nodes, const int* node_of, const int* node_parent, int64_t* cursor) except -1:
        """Add each row to the supernodes on the tree paths from its entries to its diagonal.

        That leaves every supernode's rows sorted, and shows each entry's place on the way.
        """
        cdef int i, j, k, p, s, t, own, size = self.structure.size, count = indptr[size]
        cdef Store scratch = Store()
        cdef int* row_start = scratch.ints(size + 1, True)
        cdef Listed* by_row = <Listed*>scratch.take(count, sizeof(Listed))
        cdef int* last_row = <int*>memset(scratch.ints(nodes), -1, nodes * sizeof(int))
        cdef int* rows = self.structure.rows
        cdef int* entry_start = self.structure.entry_start
        cdef const int* panel_of = self.structure.panel_of
        cdef Entry* entries = <Entry*>self.store.take(count + <Py_ssize_t>ENTRIES_AHEAD, sizeof(Entry))
        cdef Panel* panel
        self.structure.entries = entries
        memset(entries + count, 0, ENTRIES_AHEAD * sizeof(Entry))
        with nogil:
            # Both lists of starts are offset by one, so that they are correct after filling.
            for j in range(size):
                own = rank[j]
                for p in range(indptr[j], indptr[j + 1]):
                    i = rank[indices[p]]
                    row_start[max(own, i) + 2] += 1
                    entry_start[panel_of[min(own, i)] + 2] += 1
            for i in range(size):
                row_start[i + 2] += row_start[i + 1]
            for t in range(self.panel_count):
                entry_start[t + 2] += entry_start[t + 1]
            for j in range(size):
                own = rank[j]
                for p in range(indptr[j], indptr[j + 1]):
                    i = rank[indices[p]]
                    k = row_start[max(own, i) + 1]
                    row_start[max(own, i) + 1] = k + 1
                    by_row[k] = Listed(min(own, i), p)
            for i in range(size):
                last_row[node_of[i]] = i
                rows[cursor[node_of[i]]] = i
                cursor[node_of[i]] += 1
                for k in range(row_start[i], row_start[i + 1]):
                    j = by_row[k].column
                    s, t = node_of[j], panel_of[j]
                    while last_row[s] != i:
                        last_row[s], rows[cursor[s]] = i, i
                        cursor[s] += 1
                        s = node_parent[s]
                    panel, p = &self.structure.panels[t], entry_start[t + 1]
                    entry_start[t + 1] = p + 1
                    entries[p].source = by_row[k].source
                    entries[p].place = <int>(cursor[node_of[j]] - 1 - panel.rows) * front_stride(panel.width) + j - panel.first
        return 0

    cdef void fill_rows(self, const int* indptr) noexcept:
        """A full matrix is one supernode, and its entries need no map."""
        cdef int k
        for k in range(self.structure.size):
            self.structure.rows[k] = k
        for k in range(self.panel_count):
            self.structure.entry_start[k] = indptr[self.structure.panels[k].first]

    cdef int list_updates(self) except -1:
        """List each panel's updates in source order, which makes the rounding reproducible."""
        cdef int filling, source, target, start, end, limit
        cdef const Panel* panels = self.structure.panels
        cdef const int* rows
        cdef int64_t* starts = <int64_t*>self.store.take(self.panel_count + 1, sizeof(int64_t), True)
        self.structure.update_start = starts
        for filling in range(2):
            for source in range(self.panel_count):
                rows, start = self.structure.rows + panels[source].rows, panels[source].width
                while start < panels[source].height:
                    target, end = self.structure.panel_of[rows[start]], start + 1
                    limit = panels[target + 1].first
                    while end < panels[source].height and rows[end] < limit:
                        end += 1
                    if filling:
                        self.structure.updates[starts[target + 1]] = Update(source, start, end - start)
                        starts[target + 1] += 1
                    else:
                        starts[target + 2] += 1
                    start = end
            if not filling:
                for target in range(self.panel_count):
                    starts[target + 2] += starts[target + 1]
                self.structure.updates = <Update*>self.store.take(starts[self.panel_count + 1], sizeof(Update))
        return 0
