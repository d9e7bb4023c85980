// Compiles the header named by KERNELS twice: for any processor, and for x86 with AVX2 and FMA.
// The build sets no processor flags, so the choice between the two is made at run time.
#include <algorithm>
#include <cmath>
#include <cstring>

namespace portable {
#include "simd.h"
#include KERNELS
}  // namespace portable

#if defined(__GNUC__) && defined(__x86_64__)
#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2,fma")
#endif
namespace avx2 {
#include "simd.h"
#include KERNELS
}  // namespace avx2
#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif
static inline bool has_avx2() {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
}
static inline bool has_avx512() { return __builtin_cpu_supports("avx512f"); }
#else
namespace avx2 = portable;
static inline bool has_avx2() { return false; }
static inline bool has_avx512() { return false; }
#endif
