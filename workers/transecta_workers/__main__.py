"""`python -m transecta_workers LIFELINE LOG_LEVEL` is the nursery of workers, as the supervisor starts it."""

import sys
from functools import partial

from transecta_workers import logs, nursery
from transecta_workers.startup import loading

logs.configure(sys.argv[2])
with loading():
    from transecta_workers import worker

    worker.preload()

nursery.serve(partial(worker.main, int(sys.argv[1])))
