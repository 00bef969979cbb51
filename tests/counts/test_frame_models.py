"""Block kriging against its matrices written out, and the latent field against a known population."""

from functools import cache

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from tests.support.counts import counts
from tests.support.notices import codes, mended, refused, summary
from transecta.examples.plot_abundance import files, population
from transecta.plot_abundance import PlotEstimation, estimate_plot_abundance

PLACED = {"crs": "EPSG:32606", "units": {"area": "km2"}}


@cache
def frame():
    """The example's blocks with all of their moose counted, on areas that differ."""
    blocks, groups, _ = population()
    totals = groups.groupby("plot")["size"].sum().reindex(blocks["plot"], fill_value=0).to_numpy()
    table = blocks.assign(count=np.where(blocks["counted"], totals, np.nan), plot_area=14 + blocks["plot"] % 5)
    return table.drop(columns="counted")


def test_block_kriging_is_the_best_linear_prediction_of_the_sum():
    table = frame()
    found = estimate_plot_abundance(counts(table.to_csv(index=False), **PLACED), PlotEstimation(method="block-kriging"))
    fitted, xy, s = found.model.covariance, table[["x", "y"]].to_numpy(), table["count"].notna().to_numpy()
    c = fitted.partial_sill * np.exp(-cdist(xy, xy) / fitted.scale) + fitted.nugget * np.eye(len(xy))
    x, area = np.column_stack([np.ones(len(xy)), table["stratum"] == "low"]), table["plot_area"].to_numpy()
    for amount, w in ((found.individuals.total, area), (found.individuals.strata["low"], area * x[:, 1])):
        system = np.block([[c[s][:, s], x[s]], [x[s].T, np.zeros((2, 2))]])
        weights = np.linalg.solve(system, np.append(c[s] @ w, w @ x))[:-2]
        error = -w.astype(float)
        error[s] += weights
        assert amount.abundance.estimate == pytest.approx(weights @ (table["count"] / area)[s], rel=1e-5)
        assert amount.abundance.se == pytest.approx(np.sqrt(error @ c @ error), rel=1e-3)
    assert found.design_based.total.abundance.estimate != found.individuals.total.abundance.estimate


def test_the_latent_field_with_sightability_finds_the_moose_that_are_there():
    sent = {name: content.decode() for name, content in files().items()}
    survey = counts(sent["groups.csv"], {"transects": sent["blocks.csv"], "trials": sent["trials.csv"]}, **PLACED)
    found = estimate_plot_abundance(survey, PlotEstimation(method="latent"))
    blocks, groups, _ = population()
    truth, plots = (
        groups.groupby("plot")["size"].sum().reindex(blocks["plot"], fill_value=0).to_numpy(),
        found.plots.data,
    )
    total, design, flown = found.individuals.total, found.design_based.total, plots["count"].notna()
    assert total.abundance.lower < truth.sum() < total.abundance.upper
    assert total.variance.model == pytest.approx(design.variance.model, rel=0.3)
    assert plots["abundance"].sum() == pytest.approx(total.abundance.estimate) and plots["abundance"].min() >= 0
    assert (plots["abundance"][flown] == plots["corrected"][flown]).all()
    by_stratum = plots.groupby("stratum")["corrected"].transform("mean")
    assert np.mean((plots["abundance"] - truth)[~flown] ** 2) < np.mean((by_stratum - truth)[~flown] ** 2)
    with_trials = {"survey": "s", "method": "block-kriging"}
    mended("latent-field-needed", lambda inputs: summary("plot-abundance", inputs, s=survey), with_trials)


def test_negative_predictions_lead_to_the_latent_field():
    table = frame().assign(count=lambda rows: rows["count"] * (rows["x"] > 480_000))
    survey = counts(table.to_csv(index=False), **PLACED)
    asked = {"survey": "s", "method": "block-kriging"}
    found = mended("negative-plots", lambda inputs: summary("plot-abundance", inputs, s=survey), asked)
    assert found["model"]["negative_plots"] == 0


@pytest.mark.parametrize(
    ("change", "region", "code", "row"),
    [
        (lambda rows: rows.assign(depth=rows["y"].mask(rows["plot"] == 7)), None, "covariate-missing", 8),
        (lambda rows: rows.assign(depth=1).drop(columns=["x", "y"]), None, "geometry-missing", None),
        (
            lambda rows: rows.assign(depth=rows["y"]),
            {"region": "stratum,plots\nhigh,900\nlow,900"},
            "frame-incomplete",
            None,
        ),
    ],
)
def test_a_model_needs_the_whole_frame(change, region, code, row):
    survey = counts(change(frame()).to_csv(index=False), region, **PLACED)
    with refused(code, row=row):
        estimate_plot_abundance(survey, PlotEstimation(method="latent", formula="depth"))


def test_a_sample_that_lies_together_is_not_trusted_to_the_ratio_estimator():
    def run(table, inputs):
        return summary("plot-abundance", inputs, s=counts(table.to_csv(index=False), **PLACED))

    assert "plots-clustered" not in codes(run(frame(), {"survey": "s"}))
    corner = frame().assign(count=lambda rows: rows["count"].mask(rows["plot"] < 80, rows["plot"] % 7))
    mended("plots-clustered", lambda inputs: run(corner, inputs), {"survey": "s"})


def test_block_kriging_of_counts_without_a_pattern_is_the_plain_expansion():
    table = frame().assign(
        count=lambda rows: 0 * rows["count"] + 9 * ((rows["x"] + rows["y"]) // 4000 % 2), plot_area=16
    )
    found = estimate_plot_abundance(counts(table.to_csv(index=False), **PLACED), PlotEstimation(method="block-kriging"))
    assert "no-spatial-correlation" in codes(found)
    plain = found.design_based.total.abundance.estimate
    assert found.individuals.total.abundance.estimate == pytest.approx(plain, rel=1e-3)
