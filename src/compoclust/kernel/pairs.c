/* Distances from some rows to every cluster of many partitions, each distance computed once.
 * The build compiles this file once for each instruction set, with PAIRS naming the entry point. */
#include <math.h>

#include "kernel.h"

typedef struct {
    double total[PAIR_ROWS], least[PAIR_ROWS], most[PAIR_ROWS];
} Reach;

static inline void clear(Reach *r) {
    for (int l = 0; l < PAIR_ROWS; l++) r->total[l] = r->most[l] = 0, r->least[l] = INFINITY;
}

static inline void merge(Reach *restrict r, const double *total, const double *least,
                         const double *most) {
#pragma omp simd
    for (int l = 0; l < PAIR_ROWS; l++) {
        r->total[l] += total[l];
        r->least[l] = least[l] < r->least[l] ? least[l] : r->least[l];
        r->most[l] = most[l] > r->most[l] ? most[l] : r->most[l];
    }
}

void PAIRS(const Pairs *p, const double *block, double *out) {
    Reach *clusters = (Reach *)out, atom;
    for (size_t c = 0; c < p->clusters; c++) clear(clusters + c);
    size_t j = 0;
    for (size_t a = 0; a < p->atoms; a++) {
        clear(&atom);
        for (; j < (size_t)p->ends[a]; j++) {
            double length[PAIR_ROWS] = {0};
            for (size_t f = 0; f < p->d; f++) {
#pragma omp simd
                for (int l = 0; l < PAIR_ROWS; l++) {
                    double step = block[f * PAIR_ROWS + l] - p->x[j * p->d + f];
                    length[l] += step * step;
                }
            }
#pragma omp simd
            for (int l = 0; l < PAIR_ROWS; l++) length[l] = sqrt(length[l]);
            merge(&atom, length, length, length);
        }
        for (size_t q = 0; q < p->partitions; q++)
            merge(clusters + p->members[a * p->partitions + q], atom.total, atom.least, atom.most);
    }
}
