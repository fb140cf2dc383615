/* The figures that users see, in float64 and on their own values. */
#include <stdlib.h>
#include <string.h>

#include "kernel.h"

bool summarize(const Summary *s) {
    /* Summing offsets from each cluster's first row keeps the mean of equal rows exact. */
    struct { const double *first; size_t size; } *cluster = calloc(s->k, sizeof *cluster);
    if (!cluster) return false;
    size_t d = s->d;
    memset(s->means, 0, s->k * d * sizeof *s->means);
    for (size_t i = 0; i < s->n; i++) {
        size_t j = (size_t)s->labels[i];
        if (!cluster[j].size++) cluster[j].first = s->x + i * d;
        for (size_t f = 0; f < d; f++) s->means[j * d + f] += s->x[i * d + f] - cluster[j].first[f];
    }
    for (size_t j = 0; j < s->k; j++)
        for (size_t f = 0; cluster[j].size && f < d; f++)
            s->means[j * d + f] = cluster[j].first[f] + s->means[j * d + f] / (double)cluster[j].size;
    for (size_t i = 0; i < s->n; i++) {
        const double *mean = s->means + (size_t)s->labels[i] * d;
        double error = 0;
        for (size_t f = 0; f < d; f++) error += (s->x[i * d + f] - mean[f]) * (s->x[i * d + f] - mean[f]);
        s->errors[i] = error;
    }
    free(cluster);
    return true;
}
