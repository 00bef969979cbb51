"""The index of each species in a programme's edition."""

import pytest

from transecta.examples.count_index import RATES, sheet


@pytest.mark.science
def test_an_edition_counts_animals_and_leads_with_the_wider_intervals(api):
    rows = sheet()
    none = rows[rows.species == "lapwing"].assign(species="bustard", count=0)
    text = rows.to_csv(index=False) + none.to_csv(index=False, header=False)
    survey = api.upload_survey(("birds.csv", text.encode()), transect_type="plot")["id"]
    analysis = {"name": "Index", "process": "count-index", "inputs": {"seed": 1}, "each": {"column": "species"}}
    edition = api.create_programme("Farmland", survey, [analysis]).start_edition().wait().describe()
    assert [(one["value"], one["sightings"]) for one in edition["left_out"]] == [("bustard", 0)]
    runs, together = (
        {run["value"]: run for run in edition["runs"]},
        api.run("count-index", {"survey": survey, "by": ["species"]}),
    )
    assert {name: run["sightings"] for name, run in runs.items()} == rows.groupby("species")["count"].sum().to_dict()
    trend, own = runs["lapwing"]["trend"], together.summary["by"]["lapwing"]
    assert trend["direction"] == "declining" and trend["rate"] == pytest.approx(own["wide_rate"])
    assert trend["rate"]["lower"] < RATES["lapwing"] < trend["rate"]["upper"]
    assert (trend["latest"]["quantity"], trend["latest"]["of"]) == ("index", "2030")
    assert trend["latest"]["upper"] == pytest.approx(own["times"][-1]["wide_index"]["upper"])
