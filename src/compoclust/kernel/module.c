/* compoclust._kernel: checks buffers, releases the GIL and calls one build of the kernel. */
#include <Python.h>
#include <stdbool.h>
#include <string.h>

#include "kernel.h"

typedef struct {
    const char *name;
    TrialFunction *trial;
    PairsFunction *pairs;
} Path;

static Path paths[3]; /* those that this processor can run, fastest first */
static int path_count;

static void find_paths(void) {
    path_count = 0;
#ifdef WITH_X86_PATHS
    bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (avx2 && __builtin_cpu_supports("avx512f"))
        paths[path_count++] = (Path){"avx512", trial_avx512, pairs_avx512};
    if (avx2) paths[path_count++] = (Path){"avx2", trial_avx2, pairs_avx2};
#endif
    paths[path_count++] = (Path){"portable", trial_portable, pairs_portable};
}

static PyObject *list_paths(PyObject *Py_UNUSED(self), PyObject *Py_UNUSED(args)) {
    static const char *formats[] = {"(s)", "(ss)", "(sss)"};
    return Py_BuildValue(formats[path_count - 1], paths[0].name, paths[1].name, paths[2].name);
}

static const Path *path_named(const char *name) {
    for (int i = 0; i < path_count; i++)
        if (!strcmp(name, paths[i].name)) return paths + i;
    return NULL;
}

/* Releases a NULL-terminated list of buffers, and raises unless they were valid. */
static bool release(Py_buffer **held, bool valid) {
    while (*held) PyBuffer_Release(*held++);
    if (!valid) PyErr_SetString(PyExc_ValueError, "the kernel's arguments do not fit together");
    return valid;
}

static bool labels_in_range(const int32_t *labels, size_t n, size_t k) {
    uint32_t largest = 0;
    for (size_t i = 0; i < n; i++)
        largest = (uint32_t)labels[i] > largest ? (uint32_t)labels[i] : largest;
    return largest < k;
}

static PyObject *run_trial(PyObject *Py_UNUSED(self), PyObject *args) {
    const char *name;
    Py_buffer rows, blocks, weights, labels, centers, stop;
    Py_ssize_t d;
    Trial trial;
    unsigned long long seed;
    if (!PyArg_ParseTuple(args, "s(y*y*y*n)w*(iiiKdd)z*y*", &name, &rows, &blocks, &weights, &d,
                          &labels, &trial.k, &trial.add, &trial.drop, &seed, &trial.rival,
                          &trial.tolerance, &centers, &stop))
        return NULL;
    Points points = {(size_t)labels.len / 4, (size_t)d, rows.buf, blocks.buf, weights.buf};
    trial.seed = seed;
    trial.centers = centers.buf;
    trial.stop = stop.buf;

    const Path *path = path_named(name);
    size_t n = round_up(points.n, BLOCK), width = round_up(points.d, CHUNK);
    bool valid = path && n > 0 && d > 0 && stop.len > 0 && trial.k > 0 && trial.add >= 0 &&
                 trial.drop >= 0 && trial.drop < trial.k + trial.add &&
                 (size_t)rows.len == 4 * n * width && (size_t)blocks.len == 4 * n * points.d &&
                 (size_t)weights.len == 4 * n &&
                 (centers.buf ? (size_t)centers.len == 4 * (size_t)trial.k * width
                              : labels_in_range(labels.buf, points.n, (size_t)trial.k));
    double sse = 0;
    if (valid) {
        Py_BEGIN_ALLOW_THREADS;
        sse = path->trial(&points, &trial, labels.buf);
        Py_END_ALLOW_THREADS;
    }
    Py_buffer *held[] = {&rows, &blocks, &weights, &labels, &centers, &stop, NULL};
    if (!release(held, valid)) return NULL;
    return sse < 0 ? PyErr_NoMemory() : PyFloat_FromDouble(sse);
}

static PyObject *run_summary(PyObject *Py_UNUSED(self), PyObject *args) {
    Py_buffer x, labels, means, errors;
    if (!PyArg_ParseTuple(args, "y*y*w*w*", &x, &labels, &means, &errors)) return NULL;
    size_t n = (size_t)labels.len / 4, d = n ? (size_t)x.len / 8 / n : 0;
    size_t k = d ? (size_t)means.len / 8 / d : 0;
    bool valid = k > 0 && (size_t)errors.len == 8 * n && labels_in_range(labels.buf, n, k);
    bool done = false;
    if (valid) {
        Py_BEGIN_ALLOW_THREADS;
        done = summarize(&(Summary){n, d, k, x.buf, labels.buf, means.buf, errors.buf});
        Py_END_ALLOW_THREADS;
    }
    Py_buffer *held[] = {&x, &labels, &means, &errors, NULL};
    if (!release(held, valid)) return NULL;
    return done ? Py_NewRef(Py_None) : PyErr_NoMemory();
}

static PyObject *run_pairs(PyObject *Py_UNUSED(self), PyObject *args) {
    const char *name;
    Py_buffer x, ends, members, block, out;
    if (!PyArg_ParseTuple(args, "sy*y*y*y*w*", &name, &x, &ends, &members, &block, &out))
        return NULL;
    const Path *path = path_named(name);
    Pairs pairs = {.d = (size_t)block.len / 8 / PAIR_ROWS, .atoms = (size_t)ends.len / 4,
                   .clusters = (size_t)out.len / 8 / 3 / PAIR_ROWS,
                   .x = x.buf, .ends = ends.buf, .members = members.buf};
    bool valid = path && pairs.d && pairs.atoms &&
                 labels_in_range(ends.buf, pairs.atoms, (size_t)x.len / 8 / pairs.d + 1) &&
                 labels_in_range(members.buf, (size_t)members.len / 4, pairs.clusters);
    if (valid) {
        pairs.partitions = (size_t)members.len / 4 / pairs.atoms;
        Py_BEGIN_ALLOW_THREADS;
        path->pairs(&pairs, block.buf, out.buf);
        Py_END_ALLOW_THREADS;
    }
    Py_buffer *held[] = {&x, &ends, &members, &block, &out, NULL};
    return release(held, valid) ? Py_NewRef(Py_None) : NULL;
}

static PyMethodDef methods[] = {
    {"paths", list_paths, METH_NOARGS, "The builds that this processor can run, fastest first."},
    {"trial", run_trial, METH_VARARGS, "Perturb and improve a partition; see kernel.h."},
    {"summarize", run_summary, METH_VARARGS, "Cluster means and squared errors in float64."},
    {"pairs", run_pairs, METH_VARARGS, "Distances from rows to clusters; see kernel.h."},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef module = {PyModuleDef_HEAD_INIT, .m_name = "_kernel", .m_methods = methods};

PyMODINIT_FUNC PyInit__kernel(void) {
    find_paths();
    return PyModule_Create(&module);
}
