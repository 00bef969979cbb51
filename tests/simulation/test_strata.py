"""Detection that differs between strata."""

from dataclasses import replace

import pytest
from pydantic import TypeAdapter

from tests.support.notices import refused
from tests.support.simulation import park
from transecta import Units
from transecta.abundance import estimate_abundance
from transecta.design import LineDesign
from transecta.detection import Detection, OwnDetection
from transecta.readers import Source, SurveyOptions, read_survey
from transecta.simulation import Analysis, Scenario, Study, TrueDetection, Uniform, simulate

BY_STRATUM = Analysis(by="stratum", each={"Lake": OwnDetection(truncation=80)})
SCENARIO = Scenario(
    region=park(),
    population=Uniform(size=3000),
    design=LineDesign(spacing=300),
    detection=TrueDetection(scale=50, truncation=100),
    stratum_detection={"Hill": TrueDetection(scale=15, truncation=40)},
    analysis=BY_STRATUM,
)


def test_each_stratum_with_its_own_function_is_unbiased_and_covers():
    for scenario in simulate([SCENARIO, replace(SCENARIO, analysis="known")], replicates=400, seed=1).scenarios:
        found = scenario.estimators["conventional"]
        assert abs(found.bias_percent) < 2.5 and 91 < found.coverage_percent < 98.5


@pytest.mark.parametrize("analysis", [BY_STRATUM, replace(BY_STRATUM, candidates=None), Analysis()])
def test_a_replicate_gives_the_same_estimate_as_an_uploaded_survey(analysis):
    drawn = Study([replace(SCENARIO, analysis=analysis)], replicates=2, seed=3).replicate(0, 1)
    files = {name: Source(f"{name}.csv", content) for name, content in drawn.files.items()}
    options = SurveyOptions(**drawn.options | {"units": Units(**drawn.options["units"])})
    survey = read_survey(files.pop("observations"), options, **files)
    detection = TypeAdapter(Detection).validate_python(drawn.request["inputs"]["detection"])
    found = estimate_abundance(survey, detection).individuals.total.abundance
    assert vars(found) == pytest.approx(vars(drawn.estimates["conventional"]), rel=1e-4)


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"stratum_detection": {"Hil": SCENARIO.detection}}, "label-unknown"),
        ({"stratum_detection": {"Hill": TrueDetection(scale=50, truncation=200)}}, "settings-conflict"),
        ({"analysis": Analysis(truncation=100)}, "settings-conflict"),
    ],
)
def test_what_cannot_be_simulated_is_refused(change, code):
    with refused(code):
        Study([replace(SCENARIO, **change)], replicates=2, seed=1)
