"""The code in the manual's page for R users is run, and reads the same numbers as the Python client."""

import re
import shutil
import subprocess

import pyogrio.raw
import pytest

from tests.support.service import ROOT, environment

AFTERWARDS = """
total <- summary$kriged$total$abundance$estimate
stopifnot(estimates[["quantity"]][1] == "abundance", isTRUE(all.equal(estimates$estimate[1], total)))
refusal <- tryCatch(read_json(service("processes/none")), error = conditionMessage)
cat("\\njob", job$jobID, sprintf("%.17g", total), "\\n", refusal)
"""


def test_the_code_for_r_runs(embedded, tmp_path):
    if not shutil.which("Rscript"):
        pytest.skip("install r-base-core, r-cran-httr2 and r-cran-jsonlite")
    blocks = re.findall(r"^```r\n(.*?)^```", (ROOT / "docs/from-r.md").read_text(), re.DOTALL | re.MULTILINE)
    # sf brings so many packages that the tests do not ask for it.
    blocks = [f'if (requireNamespace("sf", quietly = TRUE)) {{\n{one}}}\n' if "sf::" in one else one for one in blocks]
    (tmp_path / "page.R").write_text("".join(blocks).replace("http://127.0.0.1:8000", embedded.url) + AFTERWARDS)
    done = subprocess.run(["Rscript", "page.R"], cwd=tmp_path, env=environment(), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    id, estimate = re.search(r"^job (\w+) (\S+)", done.stdout, re.MULTILINE).groups()
    total = embedded.client.job(id).summary["kriged"]["total"]["abundance"]["estimate"]
    assert float(estimate) == pytest.approx(total, rel=1e-14)
    assert pyogrio.raw.read(tmp_path / "grid.gpkg", layer="features", columns=["abundance"])[3][
        0
    ].sum() == pytest.approx(total)
    assert embedded.http.get("/processes/none").json()["detail"] in done.stdout
