// The state of a solve, and the entry to its kernels.
#pragma once
#include "progress.h"
#include "structure.h"

struct Solve {
    Structure structure;
    const double* factor;
    const double* rhs;
    double* solution;
    // For each share of the subtrees, a vector of unknowns in the factor's order; the first is the
    // top's too. The top sums their contributions in a fixed order, so timing changes no result.
    double* x;
    int shares;
    int top_panel;  // the first
    Progress* forward;
    Progress* backward;
};

struct Kernels {
    void (*forward_subtrees)(const Solve&, int share, int begin, int end);
    void (*forward_top)(const Solve&, int begin, int end);
    void (*backward_top)(const Solve&, int begin, int end);
    void (*backward_subtrees)(const Solve&, int share, int begin, int end);
};

#define KERNELS "substitute_panels.h"
#include "dispatch.h"
