// Where the entries of a factor are stored, and how its panels update each other.
#pragma once
#include <stddef.h>
#include <stdint.h>

typedef ptrdiff_t Index;

enum {
    LANES = 4,           // numbers in a vector register
    PANEL_WIDTH = 72,    // the most columns in a panel
    ENTRIES_AHEAD = 48,  // how early the matrix's values are requested from memory
};

// Consecutive columns of L. Its `height` rows are sorted, and the first `width` are its own
// columns. Its values are the strict lower triangle by rows, then D, and then, from `values` on,
// the rectangle below by rows.
typedef struct {
    int64_t values, rows;
    int first, width, height;
} Panel;

// Rows start..start+count of the source panel are columns of the panel that it updates.
typedef struct {
    int source, start, count;
} Update;

// From the matrix's values to a place in a panel's front.
typedef struct {
    int source, place;
} Entry;

typedef struct {
    int size;
    int* order;  // the matrix's row for each column of L
    int* panel_of;
    int* rows;
    Panel* panels;
    int64_t* update_start;
    Update* updates;  // by target, and then by source
    int* entry_start;
    Entry* entries;  // by panel, and then by row; null for a full matrix in its own order
} Structure;

// A panel is computed in a front: a copy by rows, each padded to whole vectors.
static inline int front_stride(int width) { return (width + LANES - 1) / LANES * LANES; }

// The values of a panel that come before its rectangle.
static inline int head_size(int width) { return width * (width + 1) / 2; }
