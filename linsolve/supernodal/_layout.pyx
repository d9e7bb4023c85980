# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The symbolic factorisation: panels, their rows, and the updates between them."""

import numpy as np

from linsolve.supernodal._grouping import supernodes

# Rough nanoseconds, only for sharing the work among threads.
cdef double CALL = 20, ENTRY = 0.7, FLOP = 0.025


cdef class Layout:
    """Everything about a factor but its values, for a checked pattern that is not empty."""

    def __init__(self, pattern, analysis):
        cdef int j, k
        cdef const int[::1] parent = analysis.parent, given = analysis.permutation
        cdef int[::1] node, widths, heights
        node, widths, heights = supernodes(analysis.parent, analysis.counts)
        self.size, self.owned = pattern.size, []
        self.permutation = np.empty(self.size, np.int32)
        cdef int[::1] order = self.permutation, rank = np.empty(self.size, np.int32)
        cdef int[::1] cursor = (np.cumsum(widths) - widths).astype(np.int32)
        cdef int[::1] node_parent = np.empty(widths.shape[0], np.int32)
        self.order = &order[0]
        for j in range(self.size):
            k = cursor[node[j]]
            cursor[node[j]] = k + 1
            order[k], rank[given[j]] = given[j], k
            node_parent[node[j]] = node[parent[j]] if parent[j] >= 0 else -1
        row_start = np.empty(widths.shape[0], np.int64)
        self.cut_panels(widths, heights, row_start, node)
        self.find_rows(pattern.indptr, pattern.indices, rank, node, node_parent, row_start)
        self.list_updates()

    cdef void* allocate(self, size_t size) except NULL:
        """Zeroed bytes that live as long as the layout."""
        cdef double[::1] block = np.zeros(size // 8 + 1)
        self.owned.append(block)
        return &block[0]

    cdef int cut_panels(self, const int[::1] widths, const int[::1] heights, int64_t[::1] row_start, int[::1] node_of) except -1:
        """Also fills in where each supernode's rows start, and each new column's supernode."""
        cdef int s, j, done, width, pieces, t = 0, first = 0
        cdef int64_t rows = 0
        for s in range(widths.shape[0]):
            self.panel_count += (widths[s] + PANEL_WIDTH - 1) // PANEL_WIDTH
            self.tallest = max(self.tallest, heights[s])
        if self.tallest > 2**31 // PANEL_WIDTH - 1:
            raise MemoryError(f"a column of the factor has {self.tallest} entries")
        self.panels = <Panel*>self.allocate(self.panel_count * sizeof(Panel))
        self.panel_of = <int*>self.allocate(self.size * sizeof(int))
        for s in range(widths.shape[0]):
            row_start[s], done = rows, 0
            for pieces in range((widths[s] + PANEL_WIDTH - 1) // PANEL_WIDTH, 0, -1):
                # Pieces of equal width, rounded to a multiple of 8 for the BLAS kernels.
                width = min(((widths[s] - done + pieces - 1) // pieces + 7) // 8 * 8, widths[s] - done)
                self.panels[t] = Panel(self.storage, rows + done, first, width, heights[s] - done)
                self.storage += width * (heights[s] - done)
                self.nonzeros += width * (heights[s] - done) - width * (width - 1) // 2
                for j in range(first, first + width):
                    self.panel_of[j], node_of[j] = t, s
                t, first, done = t + 1, first + width, done + width
            rows += heights[s]
        self.rows = <int*>self.allocate(rows * sizeof(int))
        return 0

    cdef int find_rows(self, const int[::1] indptr, const int[::1] indices, const int[::1] rank, const int[::1] node_of, const int[::1] node_parent, int64_t[::1] cursor) except -1:
        """Add each row to the supernodes on the tree paths from its entries to its diagonal.

        That leaves every supernode's rows sorted, and shows each entry's place on the way.
        """
        cdef int i, j, k, p, s, t, count = indices.shape[0]
        cdef int[::1] row_start = np.zeros(self.size + 2, np.int32)
        cdef int[:, ::1] by_row = np.empty((count, 2), np.int32)
        cdef int[::1] last_row = np.full(node_parent.shape[0], -1, np.int32)
        cdef Panel* panel
        self.entries = <Entry*>self.allocate(count * sizeof(Entry))
        self.entry_start = <int*>self.allocate((self.panel_count + 2) * sizeof(int))
        with nogil:
            # Both lists of starts are offset by one, so that they are correct after filling.
            for j in range(self.size):
                for p in range(indptr[j], indptr[j + 1]):
                    row_start[max(rank[j], rank[indices[p]]) + 2] += 1
                    self.entry_start[self.panel_of[min(rank[j], rank[indices[p]])] + 2] += 1
            for i in range(self.size):
                row_start[i + 2] += row_start[i + 1]
            for t in range(self.panel_count):
                self.entry_start[t + 2] += self.entry_start[t + 1]
            for j in range(self.size):
                for p in range(indptr[j], indptr[j + 1]):
                    i = max(rank[j], rank[indices[p]])
                    k = row_start[i + 1]
                    row_start[i + 1] = k + 1
                    by_row[k, 0], by_row[k, 1] = min(rank[j], rank[indices[p]]), p
            for i in range(self.size):
                last_row[node_of[i]] = i
                self.rows[cursor[node_of[i]]] = i
                cursor[node_of[i]] += 1
                for k in range(row_start[i], row_start[i + 1]):
                    j = by_row[k, 0]
                    s, t = node_of[j], self.panel_of[j]
                    while last_row[s] != i:
                        last_row[s], self.rows[cursor[s]] = i, i
                        cursor[s] += 1
                        s = node_parent[s]
                    panel, p = &self.panels[t], self.entry_start[t + 1]
                    self.entry_start[t + 1] = p + 1
                    self.entries[p].source = by_row[k, 1]
                    self.entries[p].place = (j - panel.first) * panel.height + <int>(cursor[node_of[j]] - 1 - panel.rows)
        return 0

    cdef int list_updates(self) except -1:
        """List each panel's updates in source order, which makes the rounding reproducible."""
        cdef int filling, source, target, start, end, limit
        cdef Panel panel
        cdef const int* rows
        self.parents = np.full(self.panel_count, -1, np.int32)
        self.factor_work, self.solve_work = np.zeros((2, self.panel_count))
        cdef int[::1] parents = self.parents
        cdef double[::1] factor_work = self.factor_work, solve_work = self.solve_work
        self.update_start = <int64_t*>self.allocate((self.panel_count + 2) * sizeof(int64_t))
        for filling in range(2):
            for source in range(self.panel_count):
                panel = self.panels[source]
                rows, start = self.rows + panel.rows, panel.width
                while start < panel.height:
                    target, end = self.panel_of[rows[start]], start + 1
                    limit = self.panels[target].first + self.panels[target].width
                    while end < panel.height and rows[end] < limit:
                        end += 1
                    if filling:
                        self.updates[self.update_start[target + 1]] = Update(source, start, end - start)
                        self.update_start[target + 1] += 1
                        factor_work[target] += CALL + (ENTRY + 2 * FLOP * panel.width) * (end - start) * (panel.height - start)
                    else:
                        self.update_start[target + 2] += 1
                    start = end
                if filling:
                    solve_work[source] = CALL + ENTRY * panel.height * (panel.width + 1)
                    factor_work[source] += CALL + (2 * ENTRY + 2 * FLOP * panel.width) * panel.height * panel.width
                    if panel.height > panel.width:
                        parents[source] = self.panel_of[rows[panel.width]]
            if not filling:
                for target in range(self.panel_count):
                    self.update_start[target + 2] += self.update_start[target + 1]
                self.updates = <Update*>self.allocate(self.update_start[self.panel_count + 1] * sizeof(Update))
        return 0

    def subtrees(self, const double[::1] work, double most):
        """Cut the tree into runs of whole subtrees with about `most` work, and the panels above.

        Returns the runs as rows (start, end), the work of each, the panels above, and their depths.
        """
        cdef int t, runs = 0
        cdef const int[::1] parents = self.parents
        totals = np.array(work)
        depths = np.zeros(self.panel_count, np.int32)
        bounds, run_work = np.empty((self.panel_count, 2), np.int32), np.zeros(self.panel_count)
        cdef double[::1] total = totals, in_run = run_work
        cdef int[::1] depth = depths
        cdef int[:, ::1] run = bounds
        cdef bint is_open = False
        for t in range(self.panel_count):
            if parents[t] >= 0:
                total[parents[t]] += total[t]
        for t in range(self.panel_count - 1, -1, -1):
            if parents[t] >= 0:
                depth[t] = depth[parents[t]] + 1
        for t in range(self.panel_count):
            if total[t] > most:
                is_open = False
                continue
            if not is_open:
                run[runs, 0], is_open = t, True
                runs += 1
            run[runs - 1, 1] = t + 1
            in_run[runs - 1] += work[t]
            if in_run[runs - 1] > most / 2 and (parents[t] < 0 or total[parents[t]] > most):
                is_open = False
        above = np.flatnonzero(totals > most).astype(np.int32)
        return bounds[:runs], run_work[:runs], above, depths[above]
