/* A wide table's leading principal components, roughly, by subspace iteration. The points are
 * already centred on their medians, which is near enough. */
#include "axes.h"

enum { ROUNDS = 4, TOGETHER = 4 /* rows that share one reading of the axes; it divides BLOCK */ };

/* By Gram-Schmidt. Twice, because an outlier makes the axes all but parallel. */
static void orthonormalize(float *axes, size_t count, size_t width) {
    for (float *axis = axes; axis < axes + count * width; axis += width) {
        for (int round = 0; round < 2; round++) {
            for (const float *done = axes; done < axis; done += width)
                add_scaled(axis, done, -dot(axis, done, width), width);
            normalize(axis, width);
        }
    }
}

/* As `dot`, of the axis with each of TOGETHER rows. */
static void project(const float *rows, const float *axis, size_t width, float *along) {
    Four sums[TOGETHER] = {0};
    for (size_t f = 0; f < width; f += CHUNK) {
        UNROLLED for (size_t r = 0; r < TOGETHER; r++) {
            sums[r] += chunk_products(rows + r * width + f, axis + f);
        }
    }
    for (size_t r = 0; r < TOGETHER; r++) along[r] = sum_of_lanes(sums[r]);
}

/* As `add_scaled`, of each of TOGETHER rows in turn. */
static void add_rows(float *restrict axis, const float *restrict rows, const float *restrict scales,
                     size_t width) {
    for (size_t f = 0; f < width; f += 4) {
        Four sum = *(Four *)(axis + f);
        UNROLLED for (size_t r = 0; r < TOGETHER; r++) {
            sum += scales[r] * *(const Four *)(rows + r * width + f);
        }
        *(Four *)(axis + f) = sum;
    }
}

bool sketch(const Points *points, size_t count, float *out, const volatile char *stop) {
    size_t n = points->n, width = round_up(points->d, CHUNK), size = count * width;
    float *axes = calloc(2 * size, sizeof *axes);
    if (!axes) return false;
    float *next = axes + size;
    for (size_t a = 0; a < count; a++)
        for (size_t f = 0; f < points->d; f++)
            next[a * width + f] = (float)(scramble(GOLDEN * (1 + a * width + f)) >> 40) - 0x1p23f;
    for (int round = 0; round <= ROUNDS; round++) {
        memcpy(axes, next, size * sizeof *axes);
        orthonormalize(axes, count, width);
        memset(next, 0, size * sizeof *next);
        for (size_t i = 0; i < n && !*stop; i += TOGETHER) {
            const float *rows = points->rows + i * width; /* the padding has no weight */
            for (size_t a = 0; a < count; a++) {
                float along[TOGETHER];
                project(rows, axes + a * width, width, along);
                if (round == ROUNDS) {
                    for (size_t r = 0; r < TOGETHER && i + r < n; r++) out[(i + r) * count + a] = along[r];
                } else {
                    for (size_t r = 0; r < TOGETHER; r++) along[r] *= points->weights[i + r];
                    add_rows(next + a * width, rows, along, width);
                }
            }
        }
    }
    free(axes);
    return true;
}
