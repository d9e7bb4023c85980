// The state of a numeric factorisation, and the entry to its kernels.
#pragma once
#include "progress.h"
#include "structure.h"

typedef void (*Gemm)(char*, char*, int*, int*, int*, double*, double*, int*, double*, int*, double*,
                     double*, int*);

// What all threads share.
struct Factorisation {
    Structure structure;
    const double* matrix;
    const signed char* signs;  // of the pivots
    double* factor;
    Gemm gemm;  // for large dense updates; null where the kernels here are as fast
    Progress* progress;
};

// What each thread has for itself.
struct Workspace {
    double* front;
    double* packed;  // an update's right operand
    int* place;      // where each row of the panel at hand starts in the front
    int repaired;
    bool failed;
};

#define KERNELS "factor_panels.h"
#include "dispatch.h"
