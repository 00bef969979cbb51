"""An index for 1,000 sites and 30 years, with overdispersion and serial correlation, against rtrim."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.schemes import Scheme, as_rows, as_survey
from benchmarks.workload import Answer, Peer, Workload, r_has, run_r
from transecta.count_index import estimate_count_index

_RTRIM = """
suppressMessages(library(rtrim))
counts <- read.csv("counts.csv")
seconds <- system.time({
    fit <- trim(count ~ site + year, data = counts, model = 3, overdisp = TRUE, serialcor = TRUE)
    last <- tail(index(fit), 1)
    slope <- overall(fit)$slope
})[["elapsed"]]
report(seconds = seconds, index = last$imputed, index_se = last$se_imp, rate = slope$mul, rate_se = slope$se_mul)
"""


def _prepare(folder: Path) -> Callable[[], Answer]:
    rows = as_rows(Scheme(sites=1000, years=30).draw(np.random.default_rng(1))[0])
    rows.to_csv(folder / "counts.csv", index=False)
    survey = as_survey(rows)

    def run() -> Answer:
        found = estimate_count_index(survey)
        index, rate = found.times[-1].index, found.rate
        return {"index": index.estimate, "index_se": index.se or 0, "rate": rate.estimate, "rate_se": rate.se or 0}

    return run


WORKLOADS = (
    Workload(
        name="count-index",
        title="An index for 1,000 sites and 30 years, with 400 resamples that the peer does not make",
        prepare=_prepare,
        peer=Peer("rtrim", lambda: r_has("rtrim"), lambda folder: run_r(_RTRIM, folder), target=10, tolerance=1e-4),
    ),
)
