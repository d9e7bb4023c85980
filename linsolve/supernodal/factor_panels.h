// The left-looking factorisation. Each panel gathers the matrix's entries and its descendants'
// updates in a front, factors that, and stores the result.
#include "update.h"

// A pivot is repaired when cancellation has left less than this share of its diagonal entry.
static const double LOST = 2e-16;
// Such a pivot is rounding noise. Its replacement is this much larger, to keep L small.
static const double REPAIR = 1e6;

// A panel while it is computed.
struct Job : Operands {
    const int* rows;
    Index height;
    const signed char* signs;
    double diagonal[PANEL_WIDTH];  // of the matrix
    double pivots[PANEL_WIDTH];
};

// Regularise a tiny pivot. Fail if it is not finite or the diagonal has the wrong sign.
static double repaired(double pivot, double sign, double diagonal, Workspace& work) {
    if (!std::isfinite(pivot) || sign * diagonal < 0) {
        work.failed = true;
        return sign;
    }
    ++work.repaired;
    double noise = std::max(std::fabs(pivot), LOST * std::fabs(diagonal));
    return sign * (noise > 0 ? REPAIR * noise : 1);
}

static inline double checked(double pivot, double sign, double diagonal, Workspace& work) {
    bool is_sound = LOST * std::fabs(diagonal) < sign * pivot && sign * pivot < INFINITY;
    return is_sound ? pivot : repaired(pivot, sign, diagonal, work);
}

// Factor up to four columns of the front. The rows below their triangle are written to `out`.
template <int WIDTH>
static inline void factor_strip(Job& job, Index column, double* out, Index out_stride,
                                Workspace& work) {
    const Index stride = job.front.stride, height = job.height;
    double* row = job.front.values + column * (stride + 1);
    double L[WIDTH][WIDTH], inverses[WIDTH], LD[WIDTH];
#pragma GCC unroll 4
    for (int j = 0; j < WIDTH; ++j, row += stride) {
        double pivot = row[j];
        for (int k = 0; k < j; ++k) {
            LD[k] = row[k];
            for (int m = 0; m < k; ++m) LD[k] -= LD[m] * L[k][m];
            row[k] = L[j][k] = LD[k] * inverses[k];
            pivot -= LD[k] * L[j][k];
        }
        job.pivots[column + j] = pivot =
            checked(pivot, job.signs[column + j], job.diagonal[column + j], work);
        inverses[j] = 1 / pivot;
    }
    for (Index i = column + WIDTH; i < height; ++i, row += stride, out += out_stride) {
        for (int k = 0; k < WIDTH; ++k) {
            LD[k] = row[k];
            for (int m = 0; m < k; ++m) LD[k] -= LD[m] * L[k][m];
        }
        for (int k = 0; k < WIDTH; ++k) out[k] = LD[k] * inverses[k];
    }
}

// Factor columns begin..end of the front in place, by halves, so that most of the work is updates.
static void factor_columns(Job& job, Index begin, Index end, Workspace& work) {
    const Index stride = job.front.stride, width = end - begin;
    if (width <= LANES) {
        double* below = job.front.values + end * stride + begin;
        switch (width) {
            case 1: return factor_strip<1>(job, begin, below, stride, work);
            case 2: return factor_strip<2>(job, begin, below, stride, work);
            case 3: return factor_strip<3>(job, begin, below, stride, work);
            default: return factor_strip<4>(job, begin, below, stride, work);
        }
    }
    Index middle = begin + front_stride(int(width / 2));
    factor_columns(job, begin, middle, work);
    job.source = {job.front.values + middle * stride + begin,
                  job.pivots + begin,
                  job.rows + middle,
                  stride,
                  middle - begin,
                  job.height - middle,
                  end - middle};
    subtract(job);
    factor_columns(job, middle, end, work);
}

template <int WIDTH>
static inline void factor_narrow(Job& job, double* rectangle, Workspace& work) {
    factor_strip<WIDTH>(job, 0, rectangle, WIDTH, work);
    double* out = rectangle - head_size(WIDTH);
    for (int j = 1; j < WIDTH; ++j) {
        for (int k = 0; k < j; ++k) *out++ = job.front.values[j * LANES + k];
    }
    for (int j = 0; j < WIDTH; ++j) *out++ = job.pivots[j];
}

static inline void factor_wide(Job& job, Index width, double* rectangle, Workspace& work) {
    factor_columns(job, 0, width, work);
    const Index stride = job.front.stride, height = job.height;
    const double* row = job.front.values;
    double* out = rectangle - head_size(int(width));
    // What a row of the triangle writes beyond its end is overwritten by the next, or by D.
    for (Index j = 0; j < width; out += j++, row += stride) {
        for (Index k = 0; k < j; k += LANES) store(out + k, load(row + k));
    }
    out = std::copy_n(job.pivots, width, out);
    for (Index i = width; i < height; ++i, out += width, row += stride) {
        for (Index k = 0; k < width - LANES; k += LANES) store(out + k, load(row + k));
        store(out + width - LANES, load(row + width - LANES));
    }
}

// A single column that nothing updates is the matrix's own, and needs no front.
static inline void factor_leaf(const Factorisation& shared, int t, Workspace& work) {
    const Panel& panel = shared.structure.panels[t];
    const Entry* entries = shared.structure.entries + shared.structure.entry_start[t];
    double* column = shared.factor + panel.values - 1;
    double diagonal = shared.matrix[entries[0].source];
    column[0] = checked(diagonal, shared.signs[panel.first], diagonal, work);
    double inverse = 1 / column[0];
    for (Index i = 1; i < panel.height; ++i) {
        prefetch(shared.matrix + entries[i + ENTRIES_AHEAD].source);
        column[i] = shared.matrix[entries[i].source] * inverse;
    }
}

static inline void copy_entries(const Factorisation& shared, int t, const Front& front) {
    const Structure& structure = shared.structure;
    const Panel& panel = structure.panels[t];
    std::memset(front.values, 0, sizeof(double) * front.stride * panel.height);
    if (structure.entries) {
        const Entry* end = structure.entries + structure.entry_start[t + 1];
        for (const Entry* entry = structure.entries + structure.entry_start[t]; entry < end;
             ++entry) {
            prefetch(shared.matrix + entry[ENTRIES_AHEAD].source);
            front.values[entry->place] = shared.matrix[entry->source];
        }
        return;
    }
    const int BAND = 32;  // rows that are transposed at a time
    for (int top = 0; top < panel.height; top += BAND) {
        const double* column = shared.matrix + structure.entry_start[t];
        for (int j = 0; j < panel.width; column += panel.height - ++j) {
            for (int i = std::max(top, j); i < std::min(top + BAND, panel.height); ++i)
                front.values[i * front.stride + j] = column[i];
        }
    }
}

// A small panel is stored in one burst, which would wait for memory unless it is asked for early.
static inline void request_storage(const double* values, Index size) {
    const Index LINE = 8, SMALL = 2048;
    if (size > SMALL) return;
    for (Index k = 0; k < size; k += LINE) prefetch(values + k);
}

// Panels before `first_own` may be another thread's.
static inline void apply_updates(const Factorisation& shared, int t, int first_own, Job& job) {
    const Structure& structure = shared.structure;
    const Update* end = structure.updates + structure.update_start[t + 1];
    for (const Update* update = structure.updates + structure.update_start[t]; update < end;
         ++update) {
        if (end - update > 4) {  // sources lie all over the memory
            const Panel& soon = structure.panels[update[2].source];
            prefetch(structure.panels + update[4].source);
            prefetch(structure.rows + soon.rows + update[2].start);
            prefetch(shared.factor + soon.values - 1);
            prefetch(shared.factor + soon.values + (update[2].start - soon.width) * soon.width);
        }
        if (update->source < first_own) shared.progress->wait(update->source);
        const Panel& panel = structure.panels[update->source];
        const double* rectangle = shared.factor + panel.values;
        job.source = {rectangle + (update->start - panel.width) * panel.width,
                      rectangle - panel.width,
                      structure.rows + panel.rows + update->start,
                      panel.width,
                      panel.width,
                      panel.height - update->start,
                      update->count};
        if (shared.gemm && suits_blas(job.source, job.front)) {
            subtract_by_blas(job.source, job.front, job.packed, shared.gemm);
        } else {
            subtract(job);
        }
    }
}

static void factor_panels(const Factorisation& shared, int begin, int end, Workspace& work) {
    const Structure& structure = shared.structure;
    Job job;
    job.packed = work.packed;
    std::fill_n(job.lanes, PANEL_WIDTH, ZEROS);
    for (int t = begin; t < end; ++t) {
        const Panel& panel = structure.panels[t];
        const int width = panel.width, height = panel.height, stride = front_stride(width);
        if (width == 1 && structure.entries &&
            structure.update_start[t] == structure.update_start[t + 1]) {
            factor_leaf(shared, t, work);
            continue;
        }
        job.front = {work.front, work.place, panel.first, stride};
        job.rows = structure.rows + panel.rows;
        job.height = height;
        job.signs = shared.signs + panel.first;
        request_storage(shared.factor + panel.values - head_size(width), 
                        head_size(width) + width * (height - width));
        copy_entries(shared, t, job.front);
        for (int j = 0; j < width; ++j) job.diagonal[j] = work.front[j * (stride + 1)];
        for (int i = 0; i < height; ++i) work.place[job.rows[i]] = i * stride;
        apply_updates(shared, t, begin, job);
        double* rectangle = shared.factor + panel.values;
        switch (width) {
            case 1: factor_narrow<1>(job, rectangle, work); break;
            case 2: factor_narrow<2>(job, rectangle, work); break;
            case 3: factor_narrow<3>(job, rectangle, work); break;
            case 4: factor_narrow<4>(job, rectangle, work); break;
            default: factor_wide(job, width, rectangle, work);
        }
    }
    shared.progress->finish(begin, end);
}
