"""What `site-abundance` estimates, warns of and refuses."""

import io
import json

import docx
import numpy as np
import pandas as pd
import pytest

from tests.support.counts import counts
from tests.support.notices import codes, mended, refused, summary, upload
from tests.support.sites import HALF_NORMAL, HECTARES, birds, read, survey
from transecta import Grid, plots
from transecta.detection import Candidate, Detection
from transecta.examples import example_files
from transecta.examples import site_abundance as example
from transecta.readers import Source
from transecta.sites import FitCheck, Removal, SiteModel, estimate_site_abundance
from transecta.sites.analysis import SiteAnalysis

UNCHECKED = FitCheck(replicates=0)
CURVE = Detection(truncation=100, candidates=(Candidate(),))


def estimate(read_survey, detection=None, **model):
    model = SiteModel(**{"family": "poisson"} | model)
    return estimate_site_abundance(read_survey, model, detection, fit_check=UNCHECKED)


def job(read_survey, layers=None, **inputs):
    inputs = {"survey": "s", "family": "poisson", "fit_check": {"replicates": 0}} | inputs
    return summary("site-abundance", inputs, s=read_survey, **layers or {})


def periods(*rows):
    lines = [f"{site},{2 * at},{2 * at + 2},{n}" for site, row in enumerate(rows) for at, n in enumerate(row)]
    return counts("\n".join(["point,minute_from,minute_to,count", *lines]), transect_type="point")


def test_two_periods_give_the_closed_form_of_a_removal():
    found = estimate(periods((30, 10), (20, 5), (10, 5)))
    assert found.means.mean_abundance.estimate == pytest.approx(60**2 / (60 - 20) / 3, rel=1e-3)
    assert found.sites.data["abundance"].tolist() == pytest.approx(np.array([40, 25, 15]) + 10 / 3, rel=1e-3)


def test_each_count_keeps_its_own_length():
    found = estimate(periods((80, 40), (0, 0), (40, 20, 10, 5)))
    assert found.means.mean_abundance.estimate == pytest.approx(80, rel=1e-3)
    shortened = estimate(periods((40, 20, 19, 18)), removal=Removal(duration=4))
    assert shortened.means.mean_abundance.estimate == pytest.approx(80, rel=1e-3)


def test_distances_with_removal_recover_the_truth():
    found = estimate(survey(sites=1000, cues=0.15, scale=55), CURVE, formula="forest")
    truth, density = 4 * 2 * np.sinh(0.5) / HECTARES, found.means.mean_density
    assert density.lower < truth < density.upper and density.cv < 0.07
    assert found.detection["removal"].estimate == pytest.approx(1 - np.exp(-1.5), abs=0.05)
    values = {(one.part, one.name): one.value.estimate for one in found.coefficients}
    assert values["abundance", "forest"] == pytest.approx(0.5, abs=0.1)
    assert np.exp(values["distances", "(Intercept)"]) == pytest.approx(55, rel=0.06)


def test_lines_of_unequal_length_and_pooled_visits_give_the_conventional_density():
    random = np.random.default_rng(0)
    distance, line = np.abs(random.normal(0, 30, 200)).round(1), random.integers(4, size=200)
    table = pd.DataFrame(
        {"transect": line, "effort": line + 1, "visits": 2, "distance": distance, "size": line % 2 + 1}
    )
    lines = counts(
        table.to_csv(index=False), transect_type="line", units={"distance": "m", "effort": "km", "area": "ha"}
    )
    density = job(lines, detection=HALF_NORMAL)["mean_density"]["estimate"]
    conventional = summary("abundance", {"survey": "s", "detection": HALF_NORMAL}, s=lines)
    assert density == pytest.approx(conventional["individuals"]["total"]["density"]["estimate"], rel=1e-3)


def test_years_are_found_from_dates_and_share_a_random_effect():
    found = estimate(survey(sites=60, visits=2, years=3, present=0.6, site_sd=0.7), formula="forest")
    assert list(found.by_time) == ["2030", "2031", "2032"] and "times-read" in codes(found)
    spread = found.coefficients[-1].value
    assert spread.lower < np.log(0.7) < spread.upper
    first = found.estimates.data.iloc[0]
    assert (first["time"], first["estimate"]) == ("2032", found.by_time["2032"].mean_abundance.estimate)
    assert len(found.sites) == 180 and (found.sites.data["lower"] >= found.sites.data["largest_count"]).all()


def test_a_season_may_run_over_new_year():
    seen, made = birds(visits=2, present=0.6)
    dates = {"2030-05-01": "2030-12-20", "2030-05-02": "2031-01-10"}
    assert not estimate(read(seen.replace(dates), made.replace(dates))).by_time


def test_counts_that_do_not_covary_give_an_index_and_no_estimate():
    rows = [f"{site},{visit},{(0, 3, 1)[(site + visit) % 3]}" for site in range(30) for visit in range(3)]
    found = estimate(counts("\n".join(["plot,visit,count", *rows])))
    assert "abundance-not-separable" in codes(found) and found.means.mean_abundance is None
    assert found.estimates.data[["quantity", "estimate"]].to_numpy().tolist() == [["mean count (an index)", 4 / 3]]
    assert "abundance" not in found.sites.data and plots.site_effects_chart(found) is None
    assert job(periods((5, 6, 7), (4, 4, 5)))["mean_abundance"] is None


def test_distances_settle_the_density_present_where_new_birds_come_on_every_visit():
    seen, made = birds(sites=60, years=3, scale=60)
    dates = {"2031-05-01": "2030-05-02", "2032-05-01": "2030-05-03"}
    found = estimate(read(seen.replace(dates), made.replace(dates)), CURVE, formula="forest")
    first = found.estimates.data.iloc[0]
    assert "abundance-not-separable" in codes(found) and first["quantity"] == "density present on a visit"
    assert first["lower"] < 4 * 2 * np.sinh(0.5) / HECTARES < first["upper"] and first["cv"] < 0.2


def test_aic_chooses_among_formulas_and_families_but_a_given_formula_stands():
    sites = survey(sites=150, cues=0.3, site_sd=0.9)
    found = estimate(sites, family=None, candidates=("1", "forest"))
    assert (found.model.formula, found.model.family, len(found.models)) == ("forest", "negative-binomial", 6)
    assert estimate(sites, formula="1", candidates=("forest",)).model.formula == "1"


def test_the_standard_candidates_add_their_doubt():
    sites = survey(sites=100, scale=50)
    included, ignored = (estimate(sites, Detection(model_uncertainty=way)) for way in ("include", "ignore"))
    assert included.means.mean_density.estimate == ignored.means.mean_density.estimate
    assert included.means.mean_density.se > ignored.means.mean_density.se


def test_the_check_finds_overdispersion_and_its_fix_mends_it():
    sites = survey(sites=80, cues=0.3, site_sd=0.8)
    inputs = {"survey": "s", "formula": "forest", "family": "poisson", "fit_check": {"replicates": 19}}
    found = mended("counts-overdispersed", lambda given: summary("site-abundance", given, s=sites), inputs)
    assert found["model"]["family"] == "negative-binomial"


def test_the_check_finds_counts_that_are_too_even():
    assert "counts-too-even" in codes(job(periods(*[(3, 1, 0)] * 30), fit_check={"replicates": 19}))


def test_the_check_does_not_depend_on_its_pieces_and_passes_a_right_model():
    sites = survey(visits=2, present=0.7, cues=0.25, scale=60)
    model, check = SiteModel(formula="forest", family="poisson"), FitCheck(replicates=20)
    analysis = SiteAnalysis(survey=sites, model=model, detection=CURVE, fit_check=check)
    tests = analysis.run().fit_check
    assert analysis.run([analysis.resampling(lambda *_: None).run(range(7))]).fit_check == tests
    assert len(tests) == 5 and all(0.7 < one.ratio < 1.3 for one in tests[:3])


def test_the_totals_of_a_grid_and_its_zones_add_up():
    cells = "x,y,forest\n" + "\n".join(f"{100 * at},0,{forest}" for at, forest in enumerate([0, 0, 1, 3, ""]))
    square = [[-50, -50], [100, -50], [100, 50], [-50, 50], [-50, -50]]
    zone = {"type": "Feature", "properties": {}, "geometry": {"type": "Polygon", "coordinates": [square]}}
    files = {"g": Source("g.csv", cells.encode()), "z": Source("z.geojson", json.dumps(zone).encode())}
    layers = {name: upload({"file": file}, {"crs": "local"}, "layer")["read"] for name, file in files.items()}
    inputs = {
        "formula": "forest",
        "detection": HALF_NORMAL,
        "grid": {"layer": "g", "cell_size": 100},
        "zones": {"layer": "z"},
    }
    found = job(survey(scale=60), layers, **inputs)
    intercept, slope = (one["value"]["estimate"] for one in found["coefficients"][:2])
    totals = found["individuals"]
    assert totals["total"]["abundance"]["estimate"] == pytest.approx(
        np.exp(intercept + slope * np.r_[0, 0, 1, 3]).sum()
    )
    assert totals["zones"]["1"]["abundance"]["estimate"] == pytest.approx(1.5 * np.exp(intercept))
    assert "cells-unpredicted" in codes(found) and {"extrapolated", "total-unreliable"} & set(codes(found))


def test_a_visit_without_a_covariate_is_left_out_with_its_birds():
    seen, made = birds(visits=3, present=0.5)
    gap = (made.point == 39) & (made.date == "2030-05-02")
    found = job(read(seen, made.assign(wind=made.wind.mask(gap))), visits={"formula": "wind"})
    without = job(read(seen, made[~gap]), visits={"formula": "wind"})
    assert "visits-left-out" in codes(found) and found["mean_abundance"] == without["mean_abundance"]


def test_what_the_survey_cannot_support_is_refused():
    repeated = survey(visits=2, present=0.5)
    with refused("detection-data-needed"):
        job(counts("plot,count\n1,3\n2,0"))
    with refused("column-unsuited", column="wind"):
        job(repeated, formula="wind")
    with refused("column-missing", field="visits.formula"):
        estimate(repeated, visits=SiteModel(formula="rain"))
    with refused("setting-unsuited", field="grid"):
        estimate_site_abundance(repeated, grid=Grid.covering((0, 0, 10, 10), 5))
    with refused("setting-unsuited", field="filter.minute_to"):
        job(periods((3, 2, 1)), filter={"minute_to": [2, 4]})
    for unused in ({"removal": {"formula": "wind"}}, {"detection": {"truncation": 50}}):
        mended("part-missing", lambda given: job(repeated, **given), unused)


def test_the_example_runs_in_a_programme_and_is_written_up(api):
    files, request = example_files("site-abundance"), example.REQUEST
    sources = {field: (name, files[name]) for field, name in request["uploads"]["survey"]["files"].items()}
    id = api.upload_survey(**sources, **request["uploads"]["survey"]["options"])["id"]
    cells = api.upload_layer(("canopy.csv", files["canopy.csv"]), crs="EPSG:32633")["id"]
    inputs = request["inputs"] | {"grid": {"layer": cells}, "family": "poisson", "fit_check": {"replicates": 19}}
    del inputs["survey"]
    analysis = {"name": "Warblers", "process": "site-abundance", "inputs": inputs}
    (run,) = api.create_programme("Forest", id, [analysis]).start_edition().wait().describe()["runs"]
    truth = 6.25 * example.true_density(example.cells()["canopy"]).sum()
    assert run["estimate"]["lower"] < truth < run["estimate"]["upper"]
    report = docx.Document(io.BytesIO(api.job(run["jobID"]).download("report", "docx")))
    assert any("Farnsworth" in paragraph.text for paragraph in report.paragraphs) and len(report.inline_shapes) == 4
