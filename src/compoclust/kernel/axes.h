/* Arithmetic on rows for finding principal axes. What includes this is compiled once and fuses
 * nothing, so its results are the same on every processor. */
#ifndef COMPOCLUST_AXES_H
#define COMPOCLUST_AXES_H

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "kernel.h"

typedef float Four __attribute__((vector_size(16), aligned(4)));

INLINE Four chunk_products(const float *x, const float *y) {
    const Four *a = (const Four *)x, *b = (const Four *)y;
    return (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3]);
}

INLINE float sum_of_lanes(Four sum) { return (sum[0] + sum[2]) + (sum[1] + sum[3]); }

static inline float dot(const float *x, const float *y, size_t width) {
    Four sum = {0};
    for (size_t f = 0; f < width; f += CHUNK) sum += chunk_products(x + f, y + f);
    return sum_of_lanes(sum);
}

static inline void add_scaled(float *restrict sum, const float *restrict x, float scale,
                              size_t width) {
    for (size_t f = 0; f < width; f += CHUNK)
        for (size_t l = 0; l < CHUNK / 4; l++)
            ((Four *)(sum + f))[l] += scale * ((const Four *)(x + f))[l];
}

/* To unit length, unless it is zero. */
static inline void normalize(float *x, size_t width) {
    double squares = 0;
    for (size_t f = 0; f < width; f++) squares += (double)x[f] * x[f];
    double scale = squares > 0 ? 1 / sqrt(squares) : 0;
    for (size_t f = 0; f < width; f++) x[f] = (float)(x[f] * scale);
}

#endif
