"""`python -m benchmarks [NAME ...]`. Run it on an otherwise idle Linux machine."""

import argparse
import os
from importlib import import_module

BENCHMARKS = {
    "kmeans": "sweeps:peers",
    "kernel": "sweeps:kernel",
    "wide": "sweeps:wide",
    "curves": "sweeps:curves",
    "scaling": "sweeps:scaling",
    "workflow": "workflows:mouse",
    "ratios": "workflows:ratios",
    "tenfold": "workflows:tenfold",
    "study": "workflows:study",
    "report": "workflows:large_reports",
    "transit": "workflows:transit",
    "multiomics": "workflows:pregnancy",
    "reading": "methods:reading",
    "enrichment": "methods:enrichment",
    "indices": "methods:indices",
    "mixtures": "methods:mixtures",
    "gaussian": "methods:gaussian_range",
    "forest": "methods:forest",
    "dirichlet": "dirichlet:simulation",
    "figures": "figures:mouse",
    "large_run": "large_tables:run",
    "large_check": "large_tables:check",
    "nulls": "designs:nulls",
    "real_nulls": "verdicts:real_nulls",
    "real_contrasts": "verdicts:real_contrasts",
    "steadiness": "verdicts:steadiness",
    "drift": "verdicts:drift",
    "null_traits": "verdicts:null_traits",
    "power": "designs:power",
    "courses": "designs:courses",
    "planted": "patterns:planted",
    "noise": "patterns:noise",
    "patterns": "patterns:peers",
    "terms": "patterns:fly_terms",
    "regulons": "modules:regulons",
    "modules": "modules:planted",
    "cohort": "modules:cohort",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"all, or any of {', '.join(BENCHMARKS)}")
    parser.add_argument("--threads", type=int, default=1, help="for us and the peers alike")
    parser.add_argument("--curve", default="mouse/logclr", help="the curve that `kmeans` runs")
    parser.add_argument("--release", help="a Python with an older release, to compare with")
    options = parser.parse_args()
    names = list(BENCHMARKS) if options.names == ["all"] else options.names or ["kmeans"]
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"unknown: {', '.join(unknown)}")
    # These pin OpenBLAS to an older processor, which would slow the peers.
    for name in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
        os.environ.pop(name, None)
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = str(options.threads)
    for name in names:
        module, function = BENCHMARKS[name].split(":")
        print(f"\n## {name}\n", flush=True)
        getattr(import_module(f"benchmarks.{module}"), function)(options)


if __name__ == "__main__":
    main()
