/* The two steps that leave a local optimum: add a cluster, and drop one. */
#ifndef COMPOCLUST_PERTURB_H
#define COMPOCLUST_PERTURB_H

#include "scan.h"

static void measure_errors(Partition *p) {
    for (size_t i = 0; i < p->points.n; i++)
        p->error[i] = distance(row(p, i), center(p, p->label[i]), p->width);
    for (size_t i = p->points.n; i < p->padded_n; i++) p->error[i] = 0;
}

static void total_errors(Partition *p) {
    double total = 0;
    for (size_t i = 0; i < p->padded_n; i += BLOCK) {
        Vec part[PARTS] = {0};
        for (size_t at = i; at < i + BLOCK; at += LANES)
            part[at / LANES % PARTS] += load(p->points.weights + at) * load(p->error + at);
        total += chunk_sum(part);
        p->cumulative[i / BLOCK] = total;
    }
}

/* Draws a point in proportion to its weighted error. */
static size_t draw_point(Partition *p) {
    size_t last = p->padded_n / BLOCK - 1, block = 0;
    double left = uniform(p) * p->cumulative[last];
    while (block < last && p->cumulative[block] <= left) block++;
    if (block) left -= p->cumulative[block - 1];
    size_t i = block * BLOCK;
    while (i + 1 < p->points.n && (left -= (double)p->points.weights[i] * p->error[i]) >= 0) i++;
    return i;
}

/* Which of the TILE candidates after the last centre would take most off the errors. */
static int best_candidate(const Partition *p) {
    float lanes[TILE][BLOCK] = {{0}};
    Vec tile[TILE][PAIR];
    for (size_t i = 0; i < p->padded_n; i += PAIR * LANES) {
        tile_exact(p, column_zero(p, i), p->k, tile);
        UNROLLED for (int t = 0; t < TILE; t++) {
            UNROLLED for (int v = 0; v < PAIR; v++) {
                size_t at = i + (size_t)v * LANES;
                Vec error = load(p->error + at);
                Vec gain = pick(less(tile[t][v], error), error - tile[t][v], splat(0));
                float *sum = lanes[t] + at % BLOCK;
                store(sum, fused(gain, load(p->points.weights + at), load(sum)));
            }
        }
    }
    int best = 0;
    double gains[TILE] = {0};
    for (int t = 0; t < TILE; t++) {
        for (int l = 0; l < BLOCK; l++) gains[t] += lanes[t][l];
        if (gains[t] > gains[best]) best = t;
    }
    return best;
}

/* Sets every point's cost to its squared distance from centre j. */
static void price_center(Partition *p, int j) {
    for (size_t i = 0; i < p->padded_n; i += BLOCK) {
        Vec errors[BLOCK / LANES] = {0};
        const float *x = column_zero(p, i);
        for (size_t f = 0; f < p->points.d; f++) {
            UNROLLED for (int v = 0; v < BLOCK / LANES; v++) {
                Vec step = load(x + f * BLOCK + v * LANES) - splat(center(p, j)[f]);
                errors[v] = fused(step, step, errors[v]);
            }
        }
        memcpy(p->cost + i, errors, sizeof errors);
    }
}

/* Needs current errors, and keeps them roughly current, so that it can be called again. */
static void add_cluster(Partition *p) {
    total_errors(p);
    for (int t = 0; t < TILE; t++) {
        size_t i = draw_point(p);
        /* In many columns a point is mostly noise; partway to its centre is a better guess. */
        float share = (float)(0.3 + 0.7 * uniform(p));
        const float *from = center(p, p->label[i]);
        for (size_t f = 0; f < p->width; f++)
            center(p, p->k + t)[f] = from[f] + share * (row(p, i)[f] - from[f]);
    }
    int best = best_candidate(p), j = p->k++;
    memmove(center(p, j), center(p, j + best), p->width * sizeof(float));
    price_center(p, j);
    size_t count = 0;
    for (size_t i = 0; i < p->points.n; i++) {
        p->border[count] = (int32_t)i;
        count += p->cost[i] < p->error[i];
    }
    for (size_t at = 0; at < count; at++) {
        size_t i = (size_t)p->border[at];
        if (p->size[p->label[i]] == 1) continue;
        relabel(p, i, j);
        p->error[i] = p->cost[i];
    }
}

/* Needs a current scan. Drops a cluster that is cheap to lose, its points going next door. */
static void drop_cluster(Partition *p) {
    memset(p->utility, 0, (size_t)p->k * sizeof *p->utility);
    for (size_t i = 0; i < p->points.n; i++)
        p->utility[p->label[i]] += (double)p->points.weights[i] * (p->cost[i] - p->error[i]);
    int victim = 0, last = p->k - 1;
    for (int j = 0; j < p->k; j++) {
        double u = uniform(p);
        p->utility[j] *= 0.2 + u * u; /* so that repeated trials drop different clusters */
        if (p->utility[j] < p->utility[victim]) victim = j;
    }
    for (size_t i = 0; i < p->points.n; i++)
        if (p->label[i] == victim) relabel(p, i, p->neighbor[i]);
    /* The last cluster takes over the free number. */
    int32_t *label = p->label;
    for (size_t i = 0, n = p->points.n; i < n; i++) label[i] = label[i] == last ? victim : label[i];
    double *sums = p->sums + (size_t)last * p->width;
    memmove(p->sums + (size_t)victim * p->width, sums, p->width * sizeof *sums);
    p->mass[victim] = p->mass[last];
    p->size[victim] = p->size[last];
    p->k--;
}

#endif
