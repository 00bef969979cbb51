"""`python -m transecta_workers LOG_LEVEL` runs one worker; with a further SUPERVISOR_PIPE, the fork server.

The supervisor starts both.
"""

import sys
from collections.abc import Callable

from transecta_workers import logs
from transecta_workers.startup import loading
from transecta_workers.worker_processes import join_supervisor


@loading()
def _load() -> Callable[[bytes], None]:
    from transecta_workers import worker

    worker.preload()
    return worker.main


logs.configure(sys.argv[1])
if sys.platform == "linux" and len(sys.argv) > 2:
    from transecta_workers import fork_server

    fork_server.serve(_load(), int(sys.argv[2]))
else:
    request = join_supervisor()
    _load()(request)
