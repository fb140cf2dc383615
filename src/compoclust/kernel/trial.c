/* One k-means trial. The build compiles this file once for each instruction set, with TRIAL
 * naming the entry point. */
#include "descend.h"
#include "perturb.h"

static void start_from_centers(Partition *p, const float *centers) {
    memcpy(p->centers, centers, (size_t)p->k * p->width * sizeof *centers);
    for (int j = 0; j < p->k; j++) p->join[j] = 1;
    /* With no cluster of its own, a point's neighbour is its nearest centre. */
    memset(p->label, 0xff, p->padded_n * sizeof *p->label);
    p->exact = true;
    scan(p);
    memcpy(p->label, p->neighbor, p->padded_n * sizeof *p->label);
}

double TRIAL(const Points *points, const Trial *trial, int32_t *labels) {
    Partition partition, *p = &partition;
    if (!allocate(p, points, trial->k + trial->add)) return -1;
    p->k = trial->k;
    p->random = trial->seed;
    if (trial->centers) start_from_centers(p, trial->centers);
    else memcpy(p->label, labels, points->n * sizeof *labels);
    p->exact = trial->tolerance == 0;
    recount(p);

    if (trial->add) {
        measure_errors(p);
        for (int added = 0; added < trial->add && !*trial->stop; added++) add_cluster(p);
        update_centers(p);
    }
    for (int dropped = 0; dropped < trial->drop && !*trial->stop; dropped++) {
        scan(p);
        drop_cluster(p);
        update_centers(p);
    }
    descend(p, trial);

    memcpy(labels, p->label, points->n * sizeof *labels);
    free(p->memory);
    return p->sse > 0 ? p->sse : 0;
}
