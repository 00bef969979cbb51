"""`python -m transecta_workers SUPERVISOR_PIPE LOG_LEVEL` runs the fork server. The supervisor starts it."""

import sys
from functools import partial

from transecta_workers import fork_server, logs
from transecta_workers.startup import loading

logs.configure(sys.argv[2])
with loading():
    from transecta_workers import worker

    worker.preload()

fork_server.serve(partial(worker.main, int(sys.argv[1])))
