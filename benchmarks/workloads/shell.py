"""One line in a shell, from the start of the program to the printed estimate, beside Rscript."""

import re
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.workload import Answer, Peer, Workload, r_has, run_r
from benchmarks.workloads.abundance import MINKE, R_FIT, R_MINKE

FLAGS = "--transect-type line --distance-unit nmi --effort-unit nmi --area-unit nmi2 --truncation 1.5"
R_REPORT = "report(seconds = seconds, abundance = tail(fit$dht$individuals$N, 1)$Estimate)"


def _prepare(folder: Path) -> Callable[[], Answer]:
    command = [sys.executable, "-m", "transecta_service", "abundance", str(MINKE), *FLAGS.split()]
    command += ["--model", "hazard-rate", "--output", str(folder / "out")]

    def run() -> Answer:
        """The command is ended once it has printed the estimate, since R draws and writes nothing either."""
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as shell:
            line = shell.stdout.readline() if shell.stdout else ""
            shell.kill()
        if not (printed := re.search(r": ([\d,]+) individuals", line)):
            raise RuntimeError(f"The command printed no estimate: {' '.join(command)}")
        return {"abundance": float(printed[1].replace(",", ""))}

    return run


def _rscript(folder: Path) -> tuple[float, Answer]:
    started = time.perf_counter()
    answer = run_r(R_FIT.format(path=MINKE, call=R_MINKE) + R_REPORT, folder)[1]
    return time.perf_counter() - started, answer


WORKLOADS = [
    Workload(
        name="shell-abundance",
        title="`transecta abundance` for the minke whales, from its start to the printed estimate",
        prepare=_prepare,
        peer=Peer("Rscript with Distance", partial(r_has, "Distance"), _rscript, target=3, tolerance=1e-3),
        needs=(MINKE,),
    )
]
