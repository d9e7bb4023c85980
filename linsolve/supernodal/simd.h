// A vector of four doubles. dispatch.h includes this once for each instruction set.

#ifdef __GNUC__
#pragma GCC diagnostic ignored "-Wpsabi"  // no vector is passed between modules
#define OUT_OF_LINE __attribute__((noinline))
typedef double Vector __attribute__((vector_size(LANES * sizeof(double))));
typedef double Unaligned __attribute__((vector_size(sizeof(Vector)), aligned(sizeof(double))));

static inline Vector load(const double* from) { return *reinterpret_cast<const Unaligned*>(from); }
static inline void store(double* to, const Vector& vector) {
    *reinterpret_cast<Unaligned*>(to) = vector;
}
static inline void prefetch(const void* address) { __builtin_prefetch(address); }
#else
#define OUT_OF_LINE
struct Vector {
    double lane[LANES];
    double operator[](int k) const { return lane[k]; }
};

static inline Vector operator+(Vector a, Vector b) {
    return {a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]};
}
static inline Vector operator-(Vector a, Vector b) {
    return {a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3]};
}
static inline Vector operator*(Vector a, Vector b) {
    return {a[0] * b[0], a[1] * b[1], a[2] * b[2], a[3] * b[3]};
}
static inline Vector operator*(Vector a, double b) { return a * Vector{b, b, b, b}; }
static inline Vector load(const double* from) { return {from[0], from[1], from[2], from[3]}; }
static inline void store(double* to, const Vector& vector) { std::copy_n(vector.lane, LANES, to); }
static inline void prefetch(const void*) {}
#endif

static inline double sum(const Vector& vector) {
    return (vector[0] + vector[2]) + (vector[1] + vector[3]);
}
