/* What the Python binding and the per-instruction-set builds of the kernel share. */
#ifndef COMPOCLUST_KERNEL_H
#define COMPOCLUST_KERNEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    BLOCK = 32, /* points in a feature-major block */
    CHUNK = 16, /* rows are zero-padded to a multiple of this many columns */
};

static inline size_t round_up(size_t x, size_t unit) { return (x + unit - 1) / unit * unit; }

/* The points, stored twice: by block to scan them all, by row to move one. */
typedef struct {
    size_t n, d;
    const float *rows;    /* [n][d padded to CHUNK] */
    const float *blocks;  /* [n padded to BLOCK / BLOCK][d][BLOCK] */
    const float *weights; /* [n padded to BLOCK]: at least 1, and 0 in the padding */
} Points;

/* One attempt at a better partition: add clusters, drop clusters, then descend. */
typedef struct {
    int k;                     /* clusters in the starting partition */
    int add, drop;             /* the result has k + add - drop */
    const float *centers;      /* start from these, laid out like rows; NULL: from the labels */
    uint64_t seed;
    double rival;              /* give up once this SSE looks out of reach */
    double tolerance;          /* stop at this relative gain a pass; 0: when no point moves */
    const volatile char *stop; /* another thread sets this to cancel */
} Trial;

/* Reads and rewrites labels[n]. Returns the SSE, or a negative number if out of memory. */
typedef double TrialFunction(const Points *points, const Trial *trial, int32_t *labels);

TrialFunction trial_portable, trial_avx2, trial_avx512;

typedef struct {
    size_t n, d, k;
    const double *x; /* [n][d] */
    const int32_t *labels;
    double *means;  /* out: [k][d], zero for an empty cluster */
    double *errors; /* out: [n], each row's squared distance from its mean */
} Summary;

/* False if out of memory. */
bool summarize(const Summary *summary);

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

#endif
