// Subtract L·D·Lᵀ of some finished columns from a front.
//
// The front is stored by rows, so a vector holds four of its columns. The columns that an update
// touches are put in groups of four, in one of two ways. A window is four adjacent columns, with
// zeros for those that the update misses, and is subtracted as one vector. A scattered group is
// any four columns: it wastes no flops, but is subtracted number by number.

// Finished columns of L, from the first row that is a column of the front.
struct Source {
    const double* L;  // by rows
    const double* pivots;
    const int* rows;
    Index stride, width, height;
    Index count;  // of the rows that are columns of the front
};

struct Front {
    double* values;
    const int* place;  // where each row starts
    Index first;       // column
    Index stride;
};

struct Group {
    int column;  // the first of its lanes, which in a window is its column of the front
    int top;     // the source's first row in the group; those above meet only the upper triangle
};

enum {
    // A tile of this many rows and groups fills the sixteen vector registers of AVX2.
    TILE_ROWS = 4,
    TILE_GROUPS = 3,
    // Rows that meet every group before the next ones do, so that they stay in the cache.
    CACHED_ROWS = 128,
    // From this width on, a tile lasts long enough to fetch its part of the front meanwhile.
    LONG_TILE = 24,
    // The cost of subtracting a window and a scattered group, in vector multiply-adds.
    WINDOW_COST = 2,
    SCATTER_COST = 10,
    // BLAS pays for copying its operands when each dimension is at least this.
    BLAS_SIZE = 40,
};

static const double ZEROS[PANEL_WIDTH] = {};

// An update, and room for the work on it.
struct Operands {
    Source source;
    Front front;
    Group groups[PANEL_WIDTH / LANES + 1];
    const double* lanes[PANEL_WIDTH];  // the source's row for each column; zeros between updates
    double* packed;                    // D·Lᵀ, by tiles
};

static inline int find_windows(Operands& operands) {
    const Source source = operands.source;
    const Index first = operands.front.first;
    const double* L = source.L;
    Index count = 0, last = -1;
    for (Index j = 0; j < source.count; ++j, L += source.stride) {
        Index column = source.rows[j] - first, window = column & -LANES;
        operands.lanes[column] = L;
        // Start a window in any case, and keep it if it is new: a branch would be mispredicted.
        operands.groups[count] = {int(window), int(j)};
        count += window != last;
        last = window;
    }
    return int(count);
}

static inline void clear_window(Operands& operands, const Group& window) {
    std::fill_n(operands.lanes + window.column, LANES, ZEROS);
}

// Replace the windows by scattered groups.
static inline int regroup(Operands& operands, int windows) {
    const Source& source = operands.source;
    for (int g = 0; g < windows; ++g) clear_window(operands, operands.groups[g]);
    for (Index j = 0; j < source.count; ++j) operands.lanes[j] = source.L + j * source.stride;
    int count = 0;
    for (int top = 0; top < source.count; top += LANES) operands.groups[count++] = {top, top};
    return count;
}

// Write a group's columns of D·Lᵀ, `gap` numbers apart, and clear its lanes.
static inline void pack(Operands& operands, const Group& group, Index width, double* out,
                        Index gap) {
    const double* const* lanes = operands.lanes + group.column;
    const double *a = lanes[0], *b = lanes[1], *c = lanes[2], *d = lanes[3],
                 *pivots = operands.source.pivots;
    for (Index k = 0; k < width; ++k)
        store(out + k * gap, Vector{a[k], b[k], c[k], d[k]} * pivots[k]);
    clear_window(operands, group);
}

// A source of up to four columns, whose part of D·Lᵀ stays in registers.
template <int WIDTH, int GROUPS>
static inline void subtract_rows(Operands& operands, const Group* groups) {
    const Source& source = operands.source;
    double right[GROUPS][WIDTH * LANES], *columns[GROUPS];
    for (int g = 0; g < GROUPS; ++g) {
        columns[g] = operands.front.values + groups[g].column;
        pack(operands, groups[g], WIDTH, right[g], LANES);
    }
    const Index stride = source.stride;
    const int *place = operands.front.place, *end = source.rows + source.height;
    const double* L = source.L + groups->top * stride;
    for (const int* row = source.rows + groups->top; row < end; ++row, L += stride) {
        Index start = place[*row];
        Vector sums[GROUPS];
        for (int g = 0; g < GROUPS; ++g) {
            sums[g] = load(columns[g] + start);
            for (int k = 0; k < WIDTH; ++k) sums[g] = sums[g] - load(right[g] + k * LANES) * L[k];
        }
        for (int g = 0; g < GROUPS; ++g) store(columns[g] + start, sums[g]);
    }
}

template <int WIDTH>
static inline void subtract_narrow(Operands& operands, int count) {
    const Group* groups = operands.groups;
    for (; count >= TILE_GROUPS; count -= TILE_GROUPS, groups += TILE_GROUPS)
        subtract_rows<WIDTH, TILE_GROUPS>(operands, groups);
    if (count == 2) subtract_rows<WIDTH, 2>(operands, groups);
    if (count == 1) subtract_rows<WIDTH, 1>(operands, groups);
}

// Rows begin..end of a wider source, by tiles whose sums stay in registers. The last tile may
// read up to three rows too many, and drops their sums.
template <int GROUPS, bool SCATTERED>
OUT_OF_LINE static void subtract_tiles(Operands& operands, const Group* groups, Index begin,
                                       Index end) {
    const Source& source = operands.source;
    const Index width = source.width, stride = source.stride, STEP = GROUPS * LANES;
    double* packed = operands.packed + (groups - operands.groups) * LANES * width;
    double* columns[GROUPS * LANES];
    for (int g = 0; g < GROUPS; ++g) {
        if (begin == 0) pack(operands, groups[g], width, packed + g * LANES, STEP);
        columns[g * LANES] = operands.front.values + groups[g].column;
        for (Index lane = 0; SCATTERED && lane < LANES; ++lane) {
            // A lane beyond the last subtracts zero.
            Index row = source.rows[std::min(groups[g].top + lane, source.count - 1)];
            columns[g * LANES + lane] = operands.front.values + (row - operands.front.first);
        }
    }
    const Index top = std::max<Index>(begin, groups->top);
    const int *place = operands.front.place, *rows = source.rows + top;
    const double* L = source.L + top * stride;
    for (Index left = end - top; left > 0;
         left -= TILE_ROWS, rows += TILE_ROWS, L += TILE_ROWS * stride) {
        if (width >= LONG_TILE && left >= TILE_ROWS) {
            for (int r = 0; r < TILE_ROWS; ++r)
                prefetch(columns[(GROUPS - 1) * LANES] + place[rows[r]]);
        }
        Vector sums[TILE_ROWS][GROUPS] = {};
        const double *right = packed, *next = L + TILE_ROWS * stride;
        Index k = 0;
        do {
            prefetch(next + k * TILE_ROWS);
            for (int r = 0; r < TILE_ROWS; ++r) {
                for (int g = 0; g < GROUPS; ++g)
                    sums[r][g] = sums[r][g] + load(right + g * LANES) * L[r * stride + k];
            }
            right += STEP;
        } while (++k < width);
#pragma GCC unroll 4
        for (int r = 0; r < TILE_ROWS; ++r) {
            if (r == left) return;
            Index start = place[rows[r]];
#pragma GCC unroll 4
            for (int g = 0; g < GROUPS; ++g) {
                double* const* lanes = columns + g * LANES;
                if (SCATTERED) {
                    for (int lane = 0; lane < LANES; ++lane) lanes[lane][start] -= sums[r][g][lane];
                } else {
                    store(lanes[0] + start, load(lanes[0] + start) - sums[r][g]);
                }
            }
        }
    }
}

template <bool SCATTERED>
static inline void subtract_wide(Operands& operands, int count) {
    static_assert(int(CACHED_ROWS) >= int(PANEL_WIDTH), "every group starts within the first rows");
    for (Index begin = 0; begin < operands.source.height; begin += CACHED_ROWS) {
        Index end = std::min(begin + CACHED_ROWS, operands.source.height);
        for (int g = 0, some; g < count; g += some) {
            // A tile of one group is slow, so the last four make two pairs.
            some = count - g == 4 ? 2 : std::min<int>(count - g, TILE_GROUPS);
            if (some == 3) subtract_tiles<3, SCATTERED>(operands, operands.groups + g, begin, end);
            if (some == 2) subtract_tiles<2, SCATTERED>(operands, operands.groups + g, begin, end);
            if (some == 1) subtract_tiles<1, SCATTERED>(operands, operands.groups + g, begin, end);
        }
    }
}

OUT_OF_LINE static void subtract(Operands& operands) {
    const Index width = operands.source.width;
    const int windows = find_windows(operands);
    switch (width) {
        case 1: return subtract_narrow<1>(operands, windows);
        case 2: return subtract_narrow<2>(operands, windows);
        case 3: return subtract_narrow<3>(operands, windows);
        case 4: return subtract_narrow<4>(operands, windows);
    }
    const Index scattered = (operands.source.count + LANES - 1) / LANES;
    if (windows * (width + WINDOW_COST) <= scattered * (width + SCATTER_COST)) {
        subtract_wide<false>(operands, windows);
    } else {
        subtract_wide<true>(operands, regroup(operands, windows));
    }
}

// Whether an update is large and falls on consecutive rows of the front.
static inline bool suits_blas(const Source& source, const Front& front) {
    if (source.width < BLAS_SIZE || source.count < BLAS_SIZE) return false;
    Index span = front.place[source.rows[source.height - 1]] - front.place[source.rows[0]];
    return span == (source.height - 1) * front.stride;
}

static void subtract_by_blas(const Source& source, const Front& front, double* packed, Gemm gemm) {
    int count = int(source.count), height = int(source.height), width = int(source.width);
    int source_stride = int(source.stride), stride = int(front.stride);
    for (int j = 0; j < count; ++j) {
        for (int k = 0; k < width; ++k)
            packed[j * width + k] = source.L[j * source_stride + k] * source.pivots[k];
    }
    // BLAS sees each array transposed.
    char transposed = 'T', plain = 'N';
    double minus = -1, plus = 1,
           *corner = front.values + front.place[source.rows[0]] + (source.rows[0] - front.first);
    gemm(&transposed, &plain, &count, &height, &width, &minus, packed, &width,
         const_cast<double*>(source.L), &source_stride, &plus, corner, &stride);
}
