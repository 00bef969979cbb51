"""Run a simulation that the manual reports, and print how each estimator did.

python -m benchmarks.studies.documented terrain
"""

import json
import sys
from pathlib import Path
from typing import Any

from transecta.simulation import Simulation, simulate
from transecta_workers.inputs.scenario import resolve_scenarios
from transecta_workers.processes.simulation import SimulationInputs


def request_inputs(name: str) -> SimulationInputs:
    """The inputs in the file of this name in `requests`."""
    request = json.loads((Path(__file__).with_name("requests") / f"{name}.json").read_bytes())
    return SimulationInputs.model_validate(request["inputs"])


def run_request(name: str) -> Simulation:
    """Simulate such a request. It must name no upload."""
    inputs = request_inputs(name)
    no_uploads: Any = None
    return simulate(resolve_scenarios(inputs.scenarios, no_uploads), replicates=inputs.replicates, seed=inputs.seed)


def main(name: str) -> None:
    result = run_request(name)
    print("| Scenario | Sightings | Estimator | Bias (%) | RMSE | Coverage (%) | Failed |\n" + "|---" * 7 + "|")
    for scenario in result.scenarios:
        for name, found in scenario.estimators.items():
            figures = f"{found.bias_percent:+.1f} | {found.rmse:.0f} | {found.coverage_percent:.1f} | {found.failed}"
            print(f"| {scenario.name} | {scenario.mean_detections:.1f} | {name} | {figures} |")


if __name__ == "__main__":
    main(sys.argv[1])
