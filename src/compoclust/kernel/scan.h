/* The hot loop: every point against every centre, a point to a vector lane. */
#ifndef COMPOCLUST_SCAN_H
#define COMPOCLUST_SCAN_H

#include "partition.h"

enum { PAIR = 2 }; /* vectors of points that a scan holds in registers at a time */

INLINE const float *column_zero(const Partition *p, size_t i) {
    return p->points.blocks + i / BLOCK * BLOCK * p->points.d + i % BLOCK;
}

/* Squared distances from the points at `x` to the TILE centres from `first` on, by differences. */
INLINE void tile_exact(const Partition *p, const float *x, int first, Vec out[TILE][PAIR]) {
    const float *c = center(p, first);
    UNROLLED for (int t = 0; t < TILE; t++) out[t][0] = out[t][1] = splat(0);
    for (size_t f = 0; f < p->points.d; f++, x += BLOCK) {
        UNROLLED for (int t = 0; t < TILE; t++) {
            UNROLLED for (int v = 0; v < PAIR; v++) {
                Vec step = load(x + v * LANES) - splat(c[(size_t)t * p->width + f]);
                out[t][v] = fused(step, step, out[t][v]);
            }
        }
    }
}

/* The same as |x|^2 + |c|^2 - 2 x.c: half the work, but it cancels far from the origin. */
INLINE void tile_fast(const Partition *p, const float *x, const Vec norm[PAIR], int first,
                      Vec out[TILE][PAIR]) {
    const float *c = p->scaled + (size_t)first * p->width;
    UNROLLED for (int t = 0; t < TILE; t++) {
        UNROLLED for (int v = 0; v < PAIR; v++) out[t][v] = norm[v] + p->offset[first + t];
    }
    for (size_t f = 0; f < p->points.d; f++, x += BLOCK) {
        UNROLLED for (int t = 0; t < TILE; t++) {
            Vec factor = splat(c[(size_t)t * p->width + f]);
            UNROLLED for (int v = 0; v < PAIR; v++)
                out[t][v] = fused(load(x + v * LANES), factor, out[t][v]);
        }
    }
}

INLINE void scan_points(Partition *p, size_t i, bool exact) {
    const float *x = column_zero(p, i);
    Vec norm[PAIR], label[PAIR], error[PAIR], cost[PAIR], neighbor[PAIR], tile[TILE][PAIR];
    UNROLLED for (int v = 0; v < PAIR; v++) {
        label[v] = load(p->label + i + v * LANES);
        norm[v] = error[v] = neighbor[v] = splat(0);
        cost[v] = splat(INFINITY);
    }
    for (size_t f = 0; !exact && f < p->points.d; f++) {
        UNROLLED for (int v = 0; v < PAIR; v++) {
            Vec value = load(x + f * BLOCK + v * LANES);
            norm[v] = fused(value, value, norm[v]);
        }
    }
    for (int first = 0; first < p->k; first += TILE) {
        if (exact) tile_exact(p, x, first, tile);
        else tile_fast(p, x, norm, first, tile);
        UNROLLED for (int t = 0; t < TILE; t++) {
            if (first + t >= p->k) break;
            Vec j = splat_int(first + t);
            UNROLLED for (int v = 0; v < PAIR; v++) {
                Mask own = same_bits(label[v], j);
                Vec offer = pick(own, cost[v], tile[t][v] * p->join[first + t]);
                Mask better = less(offer, cost[v]);
                error[v] = pick(own, tile[t][v], error[v]);
                cost[v] = pick(better, offer, cost[v]);
                neighbor[v] = pick(better, j, neighbor[v]);
            }
        }
    }
    UNROLLED for (int v = 0; v < PAIR; v++) {
        store(p->error + i + v * LANES, error[v]);
        store(p->cost + i + v * LANES, cost[v]);
        store(p->neighbor + i + v * LANES, neighbor[v]);
    }
}

static double weighted_sum(const Partition *p, const float *values) {
    double lanes[BLOCK] = {0}, total = 0;
    for (size_t i = 0; i < p->padded_n; i += BLOCK)
        for (size_t l = 0; l < BLOCK; l++)
            lanes[l] += (double)p->points.weights[i + l] * values[i + l];
    for (size_t l = 0; l < BLOCK; l++) total += lanes[l];
    return total;
}

/* Sets every point's error, neighbour and cost, and the SSE. */
static void scan(Partition *p) {
    double between = 0;
    for (int j = 0; j < p->k; j++) {
        float *scaled = p->scaled + (size_t)j * p->width;
        for (size_t f = 0; f < p->width; f++) scaled[f] = -2 * center(p, j)[f];
        p->offset[j] = distance(scaled, center(p, j), p->width) / 9; /* |-3c|^2 / 9 */
        between += p->mass[j] * p->offset[j];
    }
    if (!p->exact) {
        for (size_t i = 0; i < p->padded_n; i += PAIR * LANES) scan_points(p, i, false);
        p->sse = weighted_sum(p, p->error);
        /* Dot products err by about 1e-7 of the squared norms; that must be lost in the SSE. */
        p->exact = between > 200 * p->sse;
    }
    if (p->exact) {
        for (size_t i = 0; i < p->padded_n; i += PAIR * LANES) scan_points(p, i, true);
        p->sse = weighted_sum(p, p->error);
    }
}

#endif
