/* What the Python binding and the per-instruction-set builds of the kernel share. */
#ifndef COMPOCLUST_KERNEL_H
#define COMPOCLUST_KERNEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 16")

enum {
    BLOCK = 32, /* points in a feature-major block */
    CHUNK = 16, /* rows are zero-padded to a multiple of this many columns */
};

static inline size_t round_up(size_t x, size_t unit) { return (x + unit - 1) / unit * unit; }

/* SplitMix64: scrambles a counter that goes up by GOLDEN. */
static const uint64_t GOLDEN = 0x9e3779b97f4a7c15u;
static inline uint64_t scramble(uint64_t z) {
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9u;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebu;
    return z ^ (z >> 31);
}

/* The points, stored twice: by block to scan them all, by row to move one. */
typedef struct {
    size_t n, d;
    const float *rows;    /* [n padded to BLOCK][d padded to CHUNK] */
    const float *blocks;  /* [n padded to BLOCK / BLOCK][d][BLOCK] */
    const float *weights; /* [n padded to BLOCK]: at least 1, and 0 in the padding */
    bool arranged;        /* each block holds points that lie close together; see nearby.h */
} Points;

/* One attempt at a better partition: add or drop clusters, then descend. */
typedef struct {
    int from_k, k;        /* clusters at the start and the end */
    uint64_t seed;
    double rival;         /* give up once this SSE looks out of reach */
    double tolerance;     /* stop at this relative gain a pass; 0: when no point moves */
    const float *centers; /* start from these, laid out like rows; NULL: from the labels */
    const float *guide;   /* the rival's centres, to take one step towards; NULL: at random */
    const char *memo;     /* left by the trial that found the labels, or NULL */
    const volatile char *stop; /* another thread sets this to cancel */
} Trial;

typedef struct {
    int32_t *labels; /* [n]: of the start, and then of the result */
    float *centers;  /* [k], laid out like rows */
    char *memo;      /* NULL, or filled if the points are arranged and the rival is beaten */
} Outcome;

/* A memo holds a partition's sums and bounds, so that the next trial need not work them out. */
static inline size_t memo_bytes(const Points *points, size_t k) {
    size_t blocks = round_up(points->n, BLOCK) / BLOCK;
    return k * (8 * round_up(points->d, CHUNK) + 12) + blocks * (4 * k + 13 + 12 * BLOCK);
}

/* Returns the SSE, or a negative number if out of memory. */
typedef double TrialFunction(const Points *points, const Trial *trial, const Outcome *outcome);

TrialFunction trial_portable, trial_avx2, trial_avx512;

/* Writes an order of the points that puts close ones into one block. False if out of memory.
 * `stop` is as in Trial. */
bool arrange(const Points *points, int32_t *order, const volatile char *stop);

/* Writes out[n][count]: the points along their leading principal axes. False if out of memory. */
bool sketch(const Points *points, size_t count, float *out, const volatile char *stop);

typedef struct {
    size_t n, d;
    const uint32_t *values; /* [d][n] */
    uint64_t *row_keys, *column_keys;
} Keys;

/* Each row's key becomes the sum of the hashes of its values, salted by their columns' keys.
 * With `of_columns`, it is the other way round. */
void hash_keys(const Keys *keys, bool of_columns);

typedef struct {
    size_t n, d, k;
    const double *x; /* [n][d] */
    const int32_t *labels;
    double *means;  /* out: [k][d], zero for an empty cluster */
    double *errors; /* out: [n], each row's squared distance from its mean */
} Summary;

/* False if out of memory. */
bool summarize(const Summary *summary);

/* The slope on x of each row of ys, which is curves × n. False if out of memory. */
bool robust_slopes(size_t curves, size_t n, const double *x, const double *ys, double *slopes);

enum { PAIR_ROWS = 32 };

/* Rows sorted by atom: the rows of an atom share a cluster in every partition. */
typedef struct {
    size_t d, atoms, partitions, clusters; /* clusters are numbered across all partitions */
    const double *x;                       /* [n][d] */
    const int32_t *ends;                   /* [atoms]: where each atom's rows end */
    const int32_t *members;                /* [atoms][partitions]: its cluster in each */
} Pairs;

/* From block[d][PAIR_ROWS] to out[clusters][total, least, most][PAIR_ROWS] of the distances. */
typedef void PairsFunction(const Pairs *pairs, const double *block, double *out);

PairsFunction pairs_portable, pairs_avx2, pairs_avx512;

enum { MIXTURE_ROWS = 32 };

/* Rows, and a mixture of k Gaussians. */
typedef struct {
    size_t n, d, k;
    const double *blocks;  /* [n padded to MIXTURE_ROWS / MIXTURE_ROWS][d][MIXTURE_ROWS] */
    const double *bases;   /* [k]: the log of weight * density, at the mean */
    const double *means;   /* [k][d] */
    const double *factors; /* [k][d][d], upper triangular: they whiten a row's offset from a mean */
    bool diagonal;         /* the factors are, and only the diagonal of the scatter is wanted */
    /* One of these two is NULL. */
    double *log_joint; /* out: [n][k] */
    /* [k][d + 1][d + 1], zero at first. Its lower triangles gain each row's share of
     * the outer product of (offset from the mean, 1) with itself. */
    double *moments;
} Mixture;

/* False if out of memory. The log-likelihood comes with the moments only. */
typedef bool MixtureFunction(const Mixture *mixture, double *log_likelihood);

MixtureFunction mixture_portable, mixture_avx2, mixture_avx512;

typedef struct {
    size_t d, k;
    const double *precisions; /* [k][d], along the axes */
    double *axes;             /* [d][d], an axis to a column */
    double *scatter;          /* [k][d][d], in the axes' frame; it turns with them */
} Rotation;

/* One sweep of plane rotations, each the exact minimiser for its pair of axes. */
void rotate(const Rotation *rotation);

#endif
