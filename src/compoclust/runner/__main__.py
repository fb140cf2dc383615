import logging
import os
import sys

# Steps run their own threads. A BLAS pool would overrun the job's cores, and its sums would
# depend on their number. This has to come before numpy is imported.
for _library in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR"):
    os.environ[f"{_library}_NUM_THREADS"] = "1"
os.environ["VECLIB_MAXIMUM_THREADS"] = "1"

if sys.argv[1:2] == ["--serve"]:
    from compoclust.runner.launching.server import serve

    status = serve(*sys.argv[2:])
else:
    from compoclust.runner.jobs.execution import main

    status = main()
logging.shutdown()
sys.stderr.flush()
os._exit(status)  # unloading pandas and the like would add a fifth to a short job
