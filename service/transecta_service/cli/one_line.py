"""The usual analyses as one line in a shell. Each makes a request, and runs it without a server."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from transecta.errors import InputError, Problem
from transecta_service.cli import fixes
from transecta_service.cli.flags import Common, SurveyFlags, flag, given, pairs, wanted_values, with_shared_flags
from transecta_workers.startup import loading

if TYPE_CHECKING:
    from transecta_workers.local import LocalJob

app = typer.Typer()
Sightings = Annotated[Path, typer.Argument(metavar="FILE", help="A flat file, or a table of sightings.")]
By = Annotated[list[str] | None, flag("COLUMN", "Give results for each of its values, such as each species.")]
Resamples = Annotated[int | None, flag("NUMBER", "Also resample the transects this many times.")]
Seed = Annotated[int | None, flag("NUMBER", "The seed of the bootstrap.")]
Covariates = Annotated[list[str] | None, flag("NAME=FILE", "A raster or polygons to read a covariate from.")]
CellSize = Annotated[float | None, flag("METRES", "The side of the map's cells.")]
GridPoints = Annotated[Path | None, flag("FILE", "Points to centre the cells on. It needs --cell-size.")]

_FLAG_OF = {
    r"(options\.)?units\.(distance|effort|area)": r"--\2-unit",
    r"(options\.)?(crs)": r"--\2",
    r"(options\.)?columns": "--column",
    r"detection\.truncation": "--truncation",
    r"detection\.candidates\.\d+\.(key|adjustment)": "--model",
    r"grid\.cell_size": "--cell-size",
    r"segments\.length": "--segment-length",
    r"bootstrap\.replicates": "--bootstrap",
    r"sightability\.formula": "--sightability",
    r"(visits|removal)\.formula": r"--\1",
    r"ratios(\..*)?": "--ratio",
    "survey_times": "--year",
    "(time|value|transform|trend|formula|family|filter|by|classes|weights|neighbours|method)": r"--\1",
}
"""The flag that stands for a field of the request."""


@app.command()
@with_shared_flags
def abundance(
    file: Sightings, survey: SurveyFlags, common: Common, by: By = None, bootstrap: Resamples = None, seed: Seed = None
) -> None:
    """Estimate density and abundance from a survey's file."""
    inputs = survey.inputs() | {"by": by, "bootstrap": {"replicates": bootstrap, "seed": seed}}
    _finish(_prepare("abundance", {"survey": survey.upload(file, common)}, common.inputs(inputs)), common)


@app.command("map")
@with_shared_flags
def density_map(
    file: Sightings,
    survey: SurveyFlags,
    common: Common,
    covariate: Covariates = None,
    formula: Annotated[str | None, flag("TERMS", "Such as 's(depth) + habitat'; by default all covariates.")] = None,
    segment_length: Annotated[float | None, flag("METRES", "The length of the pieces of line.")] = None,
    cell_size: CellSize = None,
    grid: GridPoints = None,
    barrier: Annotated[Path | None, flag("FILE", "Land or a coast that the animals do not cross.")] = None,
    zones: Annotated[Path | None, flag("FILE", "Polygons to give totals for.")] = None,
) -> None:
    """Map density from a survey whose transects have coordinates."""
    uploads = {"survey": survey.upload(file, common)}
    layers = _Layers(uploads, common)
    inputs = survey.inputs() | {
        "correlation": {"method": "latent"},
        "covariates": layers.covariates(covariate),
        "formula": formula,
        "segments": {"length": segment_length},
        "grid": {"cell_size": cell_size, "layer": layers.add(grid)},
        "barrier": layers.add(barrier),
        "zones": {"layer": layers.add(zones)},
    }
    _finish(_prepare("density-surface", uploads, common.inputs(inputs)), common)


@app.command()
@with_shared_flags
def trend(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="One survey, or one for each time.")],
    survey: SurveyFlags,
    common: Common,
    time: Annotated[str | None, flag("COLUMN", "The column that holds the year, or year(COLUMN) of dates.")] = None,
    year: Annotated[list[float] | None, flag("NUMBER", "Instead of --time: each file's year, in order.")] = None,
    by: By = None,
    bootstrap: Resamples = None,
    seed: Seed = None,
) -> None:
    """Say whether a population is going up or down."""

    def prepare(common: Common) -> "LocalJob":
        uploads = {f"survey{at or ''}": survey.upload(file, common) for at, file in enumerate(files)}
        inputs = survey.inputs() | {"more_surveys": [f"${name}" for name in uploads][1:], "time": time, "by": by}
        inputs |= {"survey_times": year, "bootstrap": {"replicates": bootstrap, "seed": seed}}
        return _prepare("trend", uploads, common.inputs(inputs))

    try:
        job = prepare(common)
    except InputError as error:
        # A transect that recurs at each time was visited at each time, so the user need not say that twice.
        if not time or "visit" in common.options({}).get("columns", {}):
            raise
        visit = re.sub(r"(?i)^\s*(?:year|month)\s*\((.+)\)\s*$", r"\1", time)
        try:
            job = prepare(replace(common, column=[*(common.column or ()), f"visit={visit}"]))
        except InputError as second:
            raise second if _concerns_visits(error, visit) and not _concerns_visits(second, visit) else error from None
    _finish(job, common)


@app.command()
@with_shared_flags
def kriging(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The samples: points, or a table with coordinates.")],
    value: Annotated[str, flag("COLUMN", "The column that holds the measurements.")],
    common: Common,
    transform: Annotated[str | None, flag("NAME", "Model their log, log1p or sqrt.")] = None,
    trend: Annotated[str | None, flag("TERMS", "A formula for the mean, such as 'x + y'.")] = None,
    covariate: Covariates = None,
    neighbours: Annotated[int | None, flag("NUMBER", "Predict from only this many nearest samples.")] = None,
    cell_size: CellSize = None,
    grid: GridPoints = None,
    region: Annotated[Path | None, flag("FILE", "Polygons to clip the map to.")] = None,
    outline: Annotated[bool, typer.Option("--outline", help="Keep the map to the outline of the samples.")] = False,
) -> None:
    """Map a quantity that was measured at points."""
    uploads = {"samples": {"route": "layers", "files": {"file": file}, "options": common.options({})}}
    layers = _Layers(uploads, common)
    inputs = {"layer": "$samples", "value": value, "transform": transform, "trend": trend, "neighbours": neighbours}
    cells = {"cell_size": cell_size, "layer": layers.add(grid), "region": layers.add(region), "outline": outline}
    settings = common.inputs(inputs | {"covariates": layers.covariates(covariate), "grid": cells})
    _finish(_prepare("kriging", uploads, settings), common)


@app.command()
@with_shared_flags
def plots(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The counts: a row for each plot, or for each group.")],
    common: Common,
    area_unit: Annotated[str | None, flag("UNIT", "Of areas and densities, if the files have areas.")] = None,
    frame: Annotated[Path | None, flag("FILE", "The list of all plots, if it is apart.")] = None,
    region: Annotated[Path | None, flag("FILE", "The strata's outlines, areas or numbers of plots.")] = None,
    trials: Annotated[Path | None, flag("FILE", "Sightability trials.")] = None,
    sightability: Annotated[str | None, flag("TERMS", "What the chance of seeing a group depends on.")] = None,
    ratio: Annotated[list[str] | None, flag("COLUMN/COLUMN", "A ratio of classes, such as calves/cows.")] = None,
    method: Annotated[str | None, flag("NAME", "ratio, latent or block-kriging.")] = None,
    formula: Annotated[str | None, flag("TERMS", "For a model, such as 'stratum + elevation'.")] = None,
    covariate: Covariates = None,
    zones: Annotated[Path | None, flag("FILE", "Polygons to give totals for.")] = None,
    filter: Annotated[list[str] | None, flag("COLUMN=VALUE", "Use only these counts, such as species=moose.")] = None,
    by: By = None,
) -> None:
    """Estimate totals and densities from counts on plots or strips."""
    files = given({"observations": file, "transects": frame, "region": region, "trials": trials})
    options = common.options({"transect_type": "plot", "units": {"area": area_unit}})
    uploads = {"survey": {"route": "surveys", "files": files, "options": options}}
    layers = _Layers(uploads, common)
    inputs = {
        "survey": "$survey",
        "method": method,
        "formula": formula,
        "sightability": {"formula": sightability},
        "ratios": [
            {"name": text, "numerator": text.partition("/")[0], "denominator": text.partition("/")[2]}
            for text in ratio or ()
        ],
        "covariates": layers.covariates(covariate),
        "zones": {"layer": layers.add(zones)},
        "filter": wanted_values(filter),
        "by": by,
    }
    _finish(_prepare("plot-abundance", uploads, common.inputs(inputs)), common)


@app.command()
@with_shared_flags
def sites(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The counts or sightings of every visit.")],
    common: Common,
    transect_type: Annotated[str, flag("point|line|plot", "The kind of site.")] = "point",
    distance_unit: Annotated[str | None, flag("UNIT", "Of the distances, if there are any.")] = None,
    area_unit: Annotated[str | None, flag("UNIT", "Of areas and densities.")] = None,
    effort_unit: Annotated[str | None, flag("UNIT", "Of the lengths of lines.")] = None,
    transects: Annotated[Path | None, flag("FILE", "The sites or their visits, if they are apart.")] = None,
    region: Annotated[Path | None, flag("FILE", "The region or its strata.")] = None,
    truncation: Annotated[float | None, flag("DISTANCE", "Leave out what was detected farther.")] = None,
    formula: Annotated[str | None, flag("TERMS", "What abundance depends on, such as 'forest + elevation'.")] = None,
    family: Annotated[str | None, flag("NAME", "poisson, negative-binomial or zero-inflated-poisson.")] = None,
    visits: Annotated[str | None, flag("TERMS", "What the chance of being counted on a visit depends on.")] = None,
    removal: Annotated[str | None, flag("TERMS", "What the chance of a cue in a minute depends on.")] = None,
    covariate: Covariates = None,
    grid: Annotated[Path | None, flag("FILE", "Points to centre the map's cells on, with their covariates.")] = None,
    cell_size: CellSize = None,
    zones: Annotated[Path | None, flag("FILE", "Polygons to give totals for.")] = None,
    filter: Annotated[list[str] | None, flag("COLUMN=VALUE", "Use only these counts, such as species=wren.")] = None,
) -> None:
    """Estimate abundance at sites from distances, minutes of first detection or repeated visits."""
    files = given({"observations": file, "transects": transects, "region": region})
    units = {"distance": distance_unit, "effort": effort_unit, "area": area_unit}
    options = common.options({"transect_type": transect_type, "units": units})
    uploads = {"survey": {"route": "surveys", "files": files, "options": options}}
    layers = _Layers(uploads, common)
    inputs = {
        "survey": "$survey",
        "formula": formula,
        "family": family,
        "visits": {"formula": visits},
        "removal": {"formula": removal},
        "detection": {"truncation": truncation},
        "covariates": layers.covariates(covariate),
        "grid": {"layer": layers.add(grid), "cell_size": cell_size},
        "zones": {"layer": layers.add(zones)},
        "filter": wanted_values(filter),
    }
    _finish(_prepare("site-abundance", uploads, common.inputs(inputs)), common)


@app.command()
@with_shared_flags
def index(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The counts of sites and years, or a file of TRIM.")],
    common: Common,
    time: Annotated[str | None, flag("COLUMN", "The column that holds the year, or year(COLUMN) of dates.")] = None,
    classes: Annotated[str | None, flag("COLUMN", "Let each class of site change in its own way.")] = None,
    weights: Annotated[str | None, flag("COLUMN", "How many sites each site stands for.")] = None,
    sites: Annotated[Path | None, flag("FILE", "The list of sites, if it is apart.")] = None,
    filter: Annotated[list[str] | None, flag("COLUMN=VALUE", "Use only these counts, such as species=lark.")] = None,
    by: By = None,
) -> None:
    """Give yearly indices and a trend from counts with gaps, as TRIM does."""
    files, options = given({"observations": file, "transects": sites}), common.options({"transect_type": "plot"})
    uploads = {"survey": {"route": "surveys", "files": files, "options": options}}
    inputs = {"survey": "$survey", "time": time, "classes": classes, "weights": weights, "by": by}
    _finish(_prepare("count-index", uploads, common.inputs(inputs | {"filter": wanted_values(filter)})), common)


class _Layers:
    """Adds files to a request's uploads."""

    def __init__(self, uploads: dict[str, Any], common: Common) -> None:
        self.uploads, self.options = uploads, given({"crs": common.coordinate_system()})

    def add(self, file: Path | None) -> str | None:
        """What inputs call the file."""
        if file is None:
            return None
        name = f"layer{len(self.uploads)}"
        self.uploads[name] = {"route": "layers", "files": {"file": file}, "options": self.options}
        return f"${name}"

    def covariates(self, texts: list[str] | None) -> list[dict[str, Any]]:
        """The input `covariates`."""
        return [
            {"name": name, "layer": self.add(Path(file).expanduser())} for name, file in pairs(texts, "--covariate")
        ]


def _concerns_visits(error: InputError, column: str) -> bool:
    return any((one.field or "").endswith("columns.visit") or one.column == column for one in error.problems)


def _prepare(process: str, uploads: dict[str, Any], inputs: dict[str, Any]) -> "LocalJob":
    with loading():
        from transecta.client.requests import Request
        from transecta_service.cli import local

    with _in_words_of_the_shell():
        return local.prepare(Request(process=process, uploads=uploads, inputs=inputs), fixes.with_flags)


def _finish(job: "LocalJob", common: Common) -> None:
    from transecta_service.cli import local

    with _in_words_of_the_shell():
        local.finish(job, common.output, fixes.with_flags)


@contextmanager
def _in_words_of_the_shell() -> Iterator[None]:
    """Errors name the flag in place of the field, and say how to give a setting that has no flag."""
    try:
        yield
    except InputError as error:
        error.problems = tuple(replace(problem, field=_flag(problem.field)) for problem in error.problems)
        if any(map(_may_need_a_setting, error.problems)):
            error.add_note(
                "In a shell, name a column as --column ROLE=HEADER, give another option of reading as "
                "--read NAME=VALUE, and an input of the analysis as --set NAME=VALUE."
            )
        raise


def _may_need_a_setting(problem: Problem) -> bool:
    """Whether it has a remedy that is neither a flag, nor a fix, nor a matter of opening a file."""
    is_flag = (problem.field or "").startswith("--")
    return bool(problem.remedy) and not (
        is_flag or problem.fix or problem.code in ("file-unreadable", "file-unwritable")
    )


def _flag(field: str | None) -> str | None:
    for pattern, name in _FLAG_OF.items():
        if found := re.fullmatch(pattern, field or ""):
            return found.expand(name)
    return field
