"""The demo: the main job from end to end, on a survey whose truth is known."""

from pathlib import Path

import typer

from transecta_service.cli import display
from transecta_service.cli.analysis import Folder
from transecta_service.cli.temporary import temporary_service

app = typer.Typer()
_METHODS = {"design_based": "design-based", "trend": "covariates only", "kriged": "spatial model"}


@app.command()
def demo(output: Folder = Path("transecta-demo")) -> None:
    """Map a generated survey with the embedded service, and set the estimates beside the truth."""
    import pandas as pd

    from transecta.client import Client
    from transecta.examples import write_example
    from transecta.examples.density_surface import truth

    display.err.print("Generating a survey of a known population, and starting the service.")
    request = write_example("density-surface", output)
    with temporary_service(workers=1) as url, Client(url, workspace="default") as client:
        job = client.submit_request(request)
        display.err.print("The first job of an installation also compiles the numerical code.")
        display.wait(job)
        true, rows = truth(), []
        for key, method in _METHODS.items():
            found = job.summary[key]
            places = [(name, one, true[name]) for name, one in found["strata"].items()]
            for name, one, count in [("Whole region", found["total"], sum(true.values())), *places]:
                animals = one["abundance"]
                interval = f"{animals['lower']:,.0f} to {animals['upper']:,.0f}"
                rows.append(
                    (name, method, float(count), float(round(animals["estimate"])), interval, f"{animals['cv']:.0%}")
                )
        table = pd.DataFrame(rows, columns=["Area", "Method", "Truth", "Estimate", "95 % interval", "CV"])
        display.out.print()
        display.table(table.sort_values("Area", kind="stable"))
        display.warnings(job.summary)
        display.out.print()
        for path in [*job.save(output, ["grid.geojson", "density_map.png", "report.html"]), request]:
            display.out.print(f"Wrote {path}", soft_wrap=True)
