"""Starting `transecta` as a copy of a process that has loaded its code, since loading takes most of a service's start.

The copy is a real process, with its own settings and streams, which can be signalled and killed like any other.
"""

import multiprocessing
import os
import sys
from multiprocessing import reduction

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(["tests.support.loaded"])


class Started:
    """As much of `subprocess.Popen` as the tests of a service use."""

    def __init__(self, arguments, environment, log):
        reading, writing = os.pipe()
        with os.fdopen(writing, "w") as out, log.open("a") as errors:
            streams = [_Passed(one.fileno()) for one in (out, errors)]
            self._process = _CONTEXT.Process(target=_run, args=(arguments, environment, os.fspath(log.cwd()), streams))
            self._process.start()
        self.pid, self.stdout = self._process.pid, os.fdopen(reading)
        self.terminate, self.kill = self._process.terminate, self._process.kill

    def communicate(self, timeout=None):
        self._process.join(timeout)
        assert self._process.exitcode is not None, "the process did not end"
        self.stdout.close()


class _Passed:
    def __init__(self, descriptor):
        self.descriptor = descriptor

    def __reduce__(self):
        return _received, (reduction.DupFd(self.descriptor),)


def _received(duplicate):
    return duplicate.detach()


def _run(arguments, environment, folder, streams):
    from transecta_service.cli import main

    for number, descriptor in enumerate(streams, 1):
        os.dup2(descriptor, number)
        os.close(descriptor)
    sys.stdout, sys.stderr = (os.fdopen(number, "w", buffering=1, closefd=False) for number in (1, 2))
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv = ["transecta", *arguments]
    main()
