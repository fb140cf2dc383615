/* Prints the outcome of a chain of trials on made-up points, to compare builds bit for bit. */
#include <math.h>
#include <stdio.h>

#include "kernel.h"

enum { N = 992, D = 19, WIDTH = 32 };
static float rows[N * WIDTH], blocks[N * D], weights[N];
static int32_t labels[N];

int main(void) {
    uint32_t state = 1;
    for (int i = 0; i < N; i++) {
        weights[i] = (float)(1 + i % 7 / 6);
        for (int f = 0; f < D; f++) {
            state = state * 1664525 + 1013904223;
            rows[i * WIDTH + f] = (float)(state >> 8) / (float)(1000 + f);
            blocks[(i / BLOCK * D + f) * BLOCK + i % BLOCK] = rows[i * WIDTH + f];
        }
    }
    Points points = {N, D, rows, blocks, weights};
    char stop = 0;
    for (int step = 0, k = 1; step < 20; step++) {
        Trial trial = {k, step % 3 < 2 ? 2 : 0, step % 3 == 2, NULL, step, INFINITY, step % 2 * 1e-4, &stop};
        double sse = TRIAL(&points, &trial, labels);
        k += trial.add - trial.drop;
        uint32_t hash = 0;
        for (int i = 0; i < N; i++) hash = hash * 31 + (uint32_t)labels[i];
        printf("%d %a %u\n", k, sse, hash);
    }
}
