"""Run the simulation that a page of the docs shows, and print how each estimator did.

python -m benchmarks.studies.documented terrain
"""

import json
import re
import sys
from pathlib import Path
from typing import Any

from transecta.simulation import simulate
from transecta_workers.inputs.scenario import resolve_scenarios
from transecta_workers.processes.simulation import SimulationInputs


def main(page: str) -> None:
    """The request must name no upload."""
    text = (Path(__file__).resolve().parents[2] / "docs" / "methods" / f"{page}.md").read_text(encoding="utf-8")
    requests = (json.loads(block) for block in re.findall(r"```json\n(.*?)```", text, re.DOTALL))
    inputs = SimulationInputs.model_validate(next(one for one in requests if one["process"] == "simulation")["inputs"])
    no_uploads: Any = None
    result = simulate(resolve_scenarios(inputs.scenarios, no_uploads), replicates=inputs.replicates, seed=inputs.seed)
    print("| Scenario | Sightings | Estimator | Bias (%) | RMSE | Coverage (%) | Failed |\n" + "|---" * 7 + "|")
    for scenario in result.scenarios:
        for name, found in scenario.estimators.items():
            figures = f"{found.bias_percent:+.1f} | {found.rmse:.0f} | {found.coverage_percent:.1f} | {found.failed}"
            print(f"| {scenario.name} | {scenario.mean_detections:.1f} | {name} | {figures} |")


if __name__ == "__main__":
    main(sys.argv[1])
