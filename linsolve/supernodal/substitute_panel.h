// Forward and backward substitution with one panel.
//
// To avoid short remainder loops, the kernels read up to three rows beyond a panel and multiply
// them by zero or drop the result. The factor is finite and ends in zeros, so that is harmless.

enum {
    NARROW = 8,   // panels up to this width have a kernel for each width
    AHEAD = 256,  // how many entries of the factor are requested from memory before their use
};

// The rectangle of a panel, or some of its rows.
struct Rows {
    const double* L;
    const int* rows;
    Index count;
};

static inline const double* triangle_row(const double* triangle, Index j) {
    return triangle + (j * (j - 1) >> 1);
}

template <int WIDTH>
static inline void forward_narrow(Rows below, double* own, double* targets) {
    const double *triangle = below.L - head_size(WIDTH), *L = below.L;
    double x[WIDTH];
#pragma GCC unroll 8
    for (int j = 0; j < WIDTH; ++j) {
        x[j] = own[j];
        for (int k = 0; k < j; ++k) x[j] -= triangle_row(triangle, j)[k] * x[k];
        own[j] = x[j];
    }
    for (Index i = 0; i < below.count; ++i, L += WIDTH) {
        if (WIDTH > 2) prefetch(L + AHEAD);
        double product = L[0] * x[0];
        for (int k = 1; k < WIDTH; ++k) product += L[k] * x[k];
        targets[below.rows[i]] -= product;
    }
}

template <int WIDTH>
static inline void backward_narrow(Rows below, double* own, const double* known) {
    const int VECTORS = (WIDTH + LANES - 1) / LANES;
    const double *triangle = below.L - head_size(WIDTH), *pivots = below.L - WIDTH;
    // Two sums take turns, so that a row need not wait for the one before.
    Vector sums[VECTORS] = {}, others[VECTORS] = {};
    for (Index i = below.count - 1; i >= 0; --i) {
        const double* L = below.L + i * WIDTH;
        if (WIDTH > 2) prefetch(L - AHEAD);
        for (int v = 0; v < VECTORS; ++v) {
            Vector next = others[v] + load(L + v * LANES) * known[below.rows[i]];
            others[v] = sums[v];
            sums[v] = next;
        }
    }
    for (int v = 0; v < VECTORS; ++v) sums[v] = sums[v] + others[v];
    double x[WIDTH];
#pragma GCC unroll 8
    for (int k = WIDTH - 1; k >= 0; --k) {
        x[k] = own[k] / pivots[k] - sums[k / LANES][k % LANES];
        for (int j = WIDTH - 1; j > k; --j) x[k] -= triangle_row(triangle, j)[k] * x[j];
        own[k] = x[k];
    }
}

template <>
inline void backward_narrow<1>(Rows below, double* own, const double* known) {
    double sum = 0, other = 0;
    Index i = below.count;
    for (; i > 1; i -= 2) {
        sum += below.L[i - 1] * known[below.rows[i - 1]];
        other += below.L[i - 2] * known[below.rows[i - 2]];
    }
    if (i) sum += below.L[0] * known[below.rows[0]];
    own[0] = own[0] / below.L[-1] - (sum + other);
}

// The products of four rows with x, which has zeros from `length` to a whole vector.
static inline void multiply_rows(const double* const* rows, Index length, const double* x,
                                 double* products) {
    Vector sums[4] = {};
    const double* ahead = rows[0] + AHEAD;
    for (Index k = 0; k < length; k += LANES) {
        prefetch(ahead + 4 * k);
        prefetch(ahead + 4 * k + 8);
        for (int r = 0; r < 4; ++r) sums[r] = sums[r] + load(rows[r] + k) * load(x + k);
    }
    for (int r = 0; r < 4; ++r) products[r] = sum(sums[r]);
}

// Subtract multiples of four rows from x, which has room for a whole last vector.
static inline void subtract_multiples(const double* const* rows, Index length,
                                      const double* weights, double* x) {
    const double a = weights[0], b = weights[1], c = weights[2], d = weights[3];
    const double* ahead = rows[0] - AHEAD;
    for (Index k = 0; k < length; k += LANES) {
        prefetch(ahead - 4 * k);
        prefetch(ahead - 4 * k - 8);
        Vector total = load(rows[0] + k) * a + load(rows[1] + k) * b + load(rows[2] + k) * c +
                       load(rows[3] + k) * d;
        store(x + k, load(x + k) - total);
    }
}

static inline void forward_rectangle(Rows below, Index width, const double* x, double* targets) {
    for (Index i = 0; i < below.count; i += 4) {
        const double* L = below.L + i * width;
        const double* rows[4] = {L, L + width, L + 2 * width, L + 3 * width};
        double products[4];
        multiply_rows(rows, width, x, products);
        for (int r = 0; r < 4 && i + r < below.count; ++r)
            targets[below.rows[i + r]] -= products[r];
    }
}

OUT_OF_LINE static void forward_wide(Rows below, Index width, double* own, double* targets) {
    const double* triangle = below.L - head_size(int(width));
    double x[PANEL_WIDTH + LANES];
    for (Index j = 0; j < width; j += 4) {
        const double* rows[4];
        double solved[4];
        for (int r = 0; r < 4; ++r) rows[r] = triangle_row(triangle, j + r);
        multiply_rows(rows, j, x, solved);
        for (int r = 0; r < 4; ++r) {
            solved[r] = own[std::min(j + r, width - 1)] - solved[r];
            for (int k = 0; k < r; ++k) solved[r] -= rows[r][j + k] * solved[k];
        }
        store(x + j, Vector{solved[0], solved[1], solved[2], solved[3]});
    }
    store(x + width, Vector{});
    std::copy_n(x, width, own);
    forward_rectangle(below, width, x, targets);
}

static inline void backward_rectangle(Rows below, Index width, const double* known, double* x) {
    for (Index i = (below.count - 1) & -4; i >= 0; i -= 4) {
        const double* L = below.L + i * width;
        const double* rows[4] = {L, L + width, L + 2 * width, L + 3 * width};
        double weights[4];
        for (int r = 0; r < 4; ++r) weights[r] = i + r < below.count ? known[below.rows[i + r]] : 0;
        subtract_multiples(rows, width, weights, x);
    }
}

static inline void backward_triangle(const double* triangle, Index width, double* x) {
    store(x + width, Vector{});
    for (Index j = (width - 1) & -4; j >= 0; j -= 4) {
        const double* rows[4];
        double solved[4];
        for (int r = 0; r < 4; ++r) rows[r] = triangle_row(triangle, j + r);
        for (int k = 3; k >= 0; --k) {
            solved[k] = x[j + k];
            for (int r = 3; r > k; --r) solved[k] -= rows[r][j + k] * solved[r];
        }
        store(x + j, Vector{solved[0], solved[1], solved[2], solved[3]});
        subtract_multiples(rows, j, solved, x);
    }
}
