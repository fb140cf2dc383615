import logging
import os
import sys

from compoclust.runner.machine import hold_thread_pools

hold_thread_pools()

if sys.argv[1:2] == ["--serve"]:
    from compoclust.runner.launching.server import serve

    status = serve(*sys.argv[2:])
else:
    from compoclust.runner.jobs.execution import main

    status = main()
logging.shutdown()
sys.stderr.flush()
os._exit(status)  # unloading pandas and the like would add a fifth to a short job
