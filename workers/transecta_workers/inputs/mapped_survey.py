"""The parts of a survey that a density map keeps, so that it stays whole when the survey is deleted."""

from dataclasses import replace

import numpy as np
import pandas as pd

from transecta.abundance.tables import sightings_table
from transecta.survey import Survey
from transecta.tables import Table
from transecta_workers.contract import Output

SURVEY_OUTPUTS = {
    "region": Output("features", "Region", "The outline of each stratum.", sensitive=True),
    "sightings": Output("features", "Sightings", "Those that the map rests on.", sensitive=True),
}
"""Both are the survey's own data, which publishing a result does not open."""


def survey_outputs(survey: Survey) -> dict[str, Table]:
    """The values of `SURVEY_OUTPUTS`, as far as they have geometry."""
    strata = pd.DataFrame({"stratum": pd.array(survey.strata.label, "str")})
    seen = sightings_table(survey, np.full(len(survey.sightings), np.nan))
    tables = {
        "region": Table(strata, survey.strata.geometry, survey.frame),
        "sightings": replace(seen, data=seen.data.drop(columns="detection_probability")),
    }
    return {name: table for name, table in tables.items() if table.geometry is not None}
