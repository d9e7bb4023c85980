// The tasks of a solve, each on the panels begin..end.
#include "substitute_panel.h"

// Rows of a wide panel that the backward solve takes between looks at the other threads' progress.
enum { WAITING_ROWS = 64 };

static inline Rows rows_of(const Solve& solve, const Panel& panel, int start, int count) {
    return {solve.factor + panel.values + (start - panel.width) * panel.width,
            solve.structure.rows + panel.rows + start, count};
}

static inline int first_column(const Solve& solve, int panel) {
    return solve.structure.panels[panel].first;
}

static inline double* vector_of(const Solve& solve, int share) {
    return solve.x + Index(share) * solve.structure.size;
}

// Rows from `end_column` on are left out.
static void forward_panels(const Solve& solve, int begin, int end, int end_column, double* x) {
    const bool is_cut = end_column < solve.structure.size;
    for (int t = begin; t < end; ++t) {
        const Panel& panel = solve.structure.panels[t];
        Rows below = rows_of(solve, panel, panel.width, panel.height - panel.width);
        if (is_cut && below.count && below.rows[below.count - 1] >= end_column) {
            below.count =
                std::lower_bound(below.rows, below.rows + below.count, end_column) - below.rows;
        }
        double* own = x + panel.first;
        switch (panel.width) {
            case 1: forward_narrow<1>(below, own, x); break;
            case 2: forward_narrow<2>(below, own, x); break;
            case 3: forward_narrow<3>(below, own, x); break;
            case 4: forward_narrow<4>(below, own, x); break;
            case 5: forward_narrow<5>(below, own, x); break;
            case 6: forward_narrow<6>(below, own, x); break;
            case 7: forward_narrow<7>(below, own, x); break;
            case 8: forward_narrow<8>(below, own, x); break;
            default: forward_wide(below, panel.width, own, x);
        }
    }
}

static void forward_subtrees(const Solve& solve, int share, int begin, int end) {
    double* x = vector_of(solve, share);
    for (Index j = first_column(solve, begin), last = first_column(solve, end); j < last; ++j)
        x[j] = solve.rhs[solve.structure.order[j]];
    std::fill(x + first_column(solve, solve.top_panel), x + solve.structure.size, 0.0);
    forward_panels(solve, begin, end, solve.structure.size, x);
}

// Subtract from a panel of the top what the top's panels before `first_own` contribute to it.
static inline void fetch_updates(const Solve& solve, int t, int first_own) {
    const Structure& structure = solve.structure;
    const Update *first = structure.updates + structure.update_start[t],
                 *end = structure.updates + structure.update_start[t + 1];
    const Update* update = end;
    while (update > first && update[-1].source >= solve.top_panel) --update;
    for (; update < end && update->source < first_own; ++update) {
        const Panel& source = structure.panels[update->source];
        double x[PANEL_WIDTH + LANES];
        solve.forward->wait(update->source);
        store(std::copy_n(solve.x + source.first, source.width, x), Vector{});
        forward_rectangle(rows_of(solve, source, update->start, update->count), source.width, x,
                          solve.x);
    }
}

// A task of the top writes only to its own columns, so it can overlap with the one before it.
static void forward_top(const Solve& solve, int begin, int end) {
    const int end_column = first_column(solve, end);
    for (int j = first_column(solve, begin); j < end_column; ++j) {
        double value = solve.rhs[solve.structure.order[j]];
        for (int share = 0; share < solve.shares; ++share) value += vector_of(solve, share)[j];
        solve.x[j] = value;
    }
    if (begin > solve.top_panel) {
        for (int t = begin; t < end; ++t) fetch_updates(solve, t, begin);
    }
    forward_panels(solve, begin, end, end_column, solve.x);
}

// Wait for a row's unknown, and so for those of its ancestors, if it may be another thread's.
static inline void await_row(const Solve& solve, int row, int foreign) {
    if (row >= foreign) solve.backward->wait(solve.structure.panel_of[row]);
}

OUT_OF_LINE static void backward_wide(const Solve& solve, const Panel& panel, int foreign,
                                      double* known) {
    const int width = panel.width;
    const double *rectangle = solve.factor + panel.values, *pivots = rectangle - width;
    double x[PANEL_WIDTH + LANES], *own = known + panel.first;
    for (Index k = 0; k < width; ++k) x[k] = own[k] / pivots[k];
    store(x + width, Vector{});
    for (int end = panel.height; end > width; end -= WAITING_ROWS) {
        int start = std::max(end - WAITING_ROWS, width);
        Rows some = rows_of(solve, panel, start, end - start);
        await_row(solve, some.rows[0], foreign);
        backward_rectangle(some, width, known, x);
    }
    backward_triangle(rectangle - head_size(width), width, x);
    std::copy_n(x, width, own);
}

// Divides by D too. Unknowns from `foreign` on may not be known yet.
static void backward_panels(const Solve& solve, int begin, int end, int foreign, double* x) {
    for (int t = end - 1; t >= begin; --t) {
        const Panel& panel = solve.structure.panels[t];
        if (panel.width > NARROW) {
            backward_wide(solve, panel, foreign, x);
            continue;
        }
        Rows below = rows_of(solve, panel, panel.width, panel.height - panel.width);
        double* own = x + panel.first;
        if (below.count) await_row(solve, below.rows[0], foreign);
        switch (panel.width) {
            case 1: backward_narrow<1>(below, own, x); break;
            case 2: backward_narrow<2>(below, own, x); break;
            case 3: backward_narrow<3>(below, own, x); break;
            case 4: backward_narrow<4>(below, own, x); break;
            case 5: backward_narrow<5>(below, own, x); break;
            case 6: backward_narrow<6>(below, own, x); break;
            case 7: backward_narrow<7>(below, own, x); break;
            case 8: backward_narrow<8>(below, own, x); break;
        }
    }
    for (Index j = first_column(solve, begin), last = first_column(solve, end); j < last; ++j)
        solve.solution[solve.structure.order[j]] = x[j];
}

static void backward_top(const Solve& solve, int begin, int end) {
    const int first = first_column(solve, begin), last = first_column(solve, end);
    backward_panels(solve, begin, end, last, solve.x);
    for (int share = 1; share < solve.shares; ++share)
        std::copy(solve.x + first, solve.x + last, vector_of(solve, share) + first);
}

static void backward_subtrees(const Solve& solve, int share, int begin, int end) {
    backward_panels(solve, begin, end, solve.structure.size, vector_of(solve, share));
}

static const Kernels kernels = {forward_subtrees, forward_top, backward_top, backward_subtrees};
