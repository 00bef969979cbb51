"""The warnings and the paragraph on methods."""

from collections.abc import Iterator, Sequence

import numpy as np

from transecta import removal
from transecta.citations import Methods, paragraph
from transecta.counts import Counts
from transecta.notices import Fix, Notice
from transecta.sites.check import COUNTS, DISTANCES, PERIODS, TOTALS, WITHIN
from transecta.sites.fit import SiteFit
from transecta.sites.results import FitTest, SiteMeans
from transecta.sites.selection import Candidates, Selection
from transecta.species import pooled_species_warnings
from transecta.wording import counted, listed

_INDEX = "Report the mean count as an index, and use `count-index` for its change over the years."
_PRESENT = "Report the density that is present on a visit, which the distances settle, or an index from `count-index`."
_POOR, _TOO_EVEN = 0.01, 0.7
_FAMILIES = {"poisson": "Poisson", "negative-binomial": "negative binomial"}
_MISFITS = {
    COUNTS: "The counts vary more than the model allows",
    TOTALS: "The sites differ more than the model allows",
    WITHIN: "The counts of one site differ more between visits than the model allows",
}


def data_warnings(candidates: Candidates) -> Iterator[Notice]:
    """What was left out, and how the visits were read."""
    variables, data = candidates.variables, candidates.data
    for pooled in pooled_species_warnings(data.survey):
        yield pooled.about("", fix=None)
    if lost := int((~variables.usable).sum()):
        names = variables.table.columns[variables.table.isna().any()].tolist()
        share = f"{counted(lost, 'visit')} of {len(variables.usable):,}"
        text = f"The model leaves out {share} with no value of {listed(names)}."
        yield Notice("visits-left-out", text, subject=names)
    survey = variables.survey
    if not isinstance(survey, Counts) and (unknown := int(np.isnan(survey.sightings.distance).sum())):
        text = f"The model leaves out {counted(unknown, 'sighting')} without a distance, so the estimates are too low."
        yield Notice("distances-missing", text)
    if isinstance(survey, Counts) and data.ground is None and (survey.areas > 0).any():
        text = "Some sites have no area, so all were taken to be equally large, and there is no density."
        yield Notice("area-unknown", text)
    if variables.times and not variables.times.is_given:
        yield Notice(
            "times-read",
            f"The visits fall in {len(data.times)} years, from {data.times[0]} to {data.times[-1]}. Only visits within "
            "one year were taken to count the same animals. Name another column in `time` to change that.",
        )
    if (n := int(data.counts.sum())) < 40:
        yield Notice("few-sightings", f"The model rests on only {counted(n, 'detection')}.")
    if (sites := int(data.site.max()) + 1) < 15:
        yield Notice("few-transects", f"With only {counted(sites, 'site')}, the intervals may be too narrow.")
    if data.duration is not None and np.ptp(data.duration) == 0:
        remedy = "Give the minutes of each count as a column, and name it in `removal.duration`."
        yield from removal.duration_warnings(data.survey, data.duration[0], remedy)
    if data.window and data.window.left_truncation > 0:
        yield Notice("left-truncated", "Detection at distance zero is extrapolated from beyond the left truncation.")


def model_warnings(selection: Selection, means: SiteMeans, level: float) -> Iterator[Notice]:
    """Where the data do not settle abundance, and what the estimates mean."""
    fit, instead = selection.chosen, _PRESENT if means.density_present else _INDEX
    failed = {**selection.failed_curves, **{_name(one): one.failure for one in selection.fits if one.failure}}
    for name, reason in list(failed.items())[:5]:
        yield Notice("candidate-failed", f"'{name}' could not be fitted. {reason}", subject=name)
    if not fit.has_estimate:
        yield Notice(
            "abundance-not-separable",
            "The counts cannot tell many animals that are rarely detected from few that are often detected: the "
            f"likelihood of the {_family(fit)} model keeps rising with abundance. So there is no estimate. {instead}",
        )
        return
    if not fit.is_bounded(level):
        yield Notice(
            "abundance-not-separable",
            "The data can hardly tell abundance from detection: fifty times as many animals, each detected more "
            f"rarely, would explain them about as well. So the upper end of each interval is too low. {instead}",
        )
    elif fit.cv > 1:
        yield Notice("detection-unstable", f"The data say little about abundance: its CV is {fit.cv:.0%}. {instead}")
    yield from _rival_warnings(selection)
    if fit.data.parts == ("visits",):
        yield Notice(
            "closure-assumed",
            "Repeated counts alone give abundance only if the same animals are there on every visit, none is counted "
            "twice, and all are equally easy to detect. Small departures bias the estimate, and the check of fit "
            "often misses them.",
        )
    elif "visits" in fit.data.parts and (present := fit.chance("visits")[0].mean()) < 0.9:
        further = " If they move in and out of it, report `density_present`." if fit.model.sight else ""
        yield Notice(
            "animals-often-absent",
            f"On one visit only {present:.0%} of a site's animals are present and detectable. The abundance is of all "
            f"that use the site, so an animal that also uses other ground is counted there again in a total.{further}",
        )
    if fit.model.sight and fit.model.sight.candidate.key == "hazard-rate":
        at = fit.model.places["distances"].start + fit.model.sight.form.design.shape[1]
        if (shape := np.exp(fit.theta[at])) < 1:
            text = f"The hazard-rate's shape is {shape:.2g}, so the curve has no shoulder and the estimates are unsafe."
            yield Notice("no-shoulder", text)


def _rival_warnings(selection: Selection) -> Iterator[Notice]:
    fit = selection.chosen
    own, included = mean_abundance(fit), [one for _, one in selection.rivals]
    for one in selection.ranked(selection.fits):
        if one in included or selection.criterion(one) > selection.criterion(fit) + 2:
            continue
        if not one.has_estimate or not 2 / 3 < mean_abundance(one) / own < 1.5:
            answer = f"{mean_abundance(one) / own:.2g} times the abundance" if one.has_estimate else "no estimate"
            yield Notice(
                "site-models-disagree",
                f"The model '{_name(one)}' fits at least about as well, and gives {answer}. The intervals do not "
                "include that doubt.",
            )
            return


def fit_warnings(tests: Sequence[FitTest], selection: Selection, replicates: int) -> Iterator[Notice]:
    """What the check of fit found."""
    poor = {one.of: one for one in tests if one.p_value <= max(_POOR, 1.001 / (replicates + 1)) and one.ratio > 1.05}
    if counts := [poor[name] for name in (WITHIN, TOTALS, COUNTS) if name in poor]:
        test, may_choose = counts[0], selection.candidates.variables.model.family == "poisson"
        advice = "Leave `family` out" if may_choose else "Add covariates of abundance or of the visits"
        yield Notice(
            "counts-overdispersed",
            f"{_MISFITS[test.of]} (ĉ = {test.ratio:.2f}, p = {test.p_value:.2g}). The intervals are too narrow, and "
            f"the estimates may be biased. {advice}.",
            fix=Fix("Let AIC choose the family", {"family": None}) if may_choose else None,
        )
    if tests[0].p_value > 1 - _POOR and tests[0].ratio < _TOO_EVEN:
        yield Notice(
            "counts-too-even",
            f"The counts vary less than the model allows (ĉ = {tests[0].ratio:.2f}), as those of territorial birds "
            "often do. The intervals may be too wide, and what repeated visits say of detection may be biased.",
        )
    if test_ := poor.get(DISTANCES):
        text = f"The detection function does not fit the distances (p = {test_.p_value:.2g}). Try other candidates."
        yield Notice("poor-fit", text)
    if test_ := poor.get(PERIODS):
        yield removal.poor_fit(test_.p_value)


def mean_abundance(fit: SiteFit) -> float:
    """The animals at a site by one model alone."""
    data = fit.data
    size = 1.0 if data.sizes is None else data.sizes.mean()
    return float(np.mean(fit.density(fit.model.abundance.matrix)[0] * data.area) * size)


def _form(formula: str) -> str:
    return "constant" if formula == "1" else f"linear in '{formula}'"


def methods(selection: Selection, level: float, simulated: int, has_grid: bool, has_totals: bool) -> Methods:
    """What was run."""
    fit, variables = selection.chosen, selection.candidates.variables
    model, data, factors = fit.model, fit.data, fit.model.factors
    parts: list[str] = [
        Methods(
            f"Abundance at {counted(int(data.site.max()) + 1, 'site')} was estimated by maximum likelihood from "
            f"{counted(int(data.counts.sum()), 'detection')} on {counted(len(data.rows), 'visit')}. The number at a "
            f"site was {_family(fit)}, with a log mean that was {_form(model.abundance.label)}. The sum over that "
            "number was exact (Dennis et al. 2015).",
            "dennis-2015",
        )
    ]
    if data.times:
        parts.append(f"Each site had a separate number at each of {len(data.times)} times.")
    if model.group is not None:
        parts.append(f"Each value of '{variables.grouping}'" if variables.grouping else "Each site")
        parts.append("had a normal random effect, which was integrated out by adaptive quadrature.")
    if sight := model.sight:
        reach = f"{sight.window.truncation / sight.metres:g} {data.survey.units.distance}"
        text = f"Detection fell with distance as a {sight.label}, truncated at {reach} (Royle et al. 2004)."
        parts.append(Methods(text, "royle-2004-distances"))
    if "removal" in factors:
        text = f"The logit of the chance of a cue in a minute was {_form(factors['removal'].label)}"
        parts.append(Methods(f"{text} (Farnsworth et al. 2002).", "farnsworth-2002"))
        parts += [Methods("Cues were independent of distance (Amundson et al. 2014).", "amundson-2014")] * bool(sight)
    if "visits" in factors:
        alone = len(factors) == 1
        what, source = ("counted", "Royle 2004") if alone else ("present", "Chandler et al. 2011")
        text = f"The logit of the chance of being {what} on a visit was {_form(factors['visits'].label)} ({source})."
        parts.append(Methods(text, "royle-2004" if alone else "chandler-2011"))
    if len(selection.fits) > 1:
        criterion = {"aic": "AIC", "aicc": "AICc", "qaic": "QAIC"}[variables.detection.criterion]
        parts.append(f"{len(selection.fits)} models were compared by {criterion}.")
    if len(selection.rivals) > 1:
        how = "estimates are averaged over" if variables.detection.uncertainty == "average" else "errors allow for"
        parts.append(Methods(f"The {how} the candidate detection functions (Buckland et al. 1997).", "buckland-1997"))
    if data.sizes is not None:
        parts.append(
            f"The model is of groups, and their number was multiplied by the mean size of {data.sizes.mean():.3g}."
        )
    if has_totals:
        over = "the cells of the grid" if has_grid else "the strata, of which the sites were taken as a random sample"
        parts.append(f"Totals are the expected numbers over {over}.")
    parts.append(f"Errors are by the delta method, and the {100 * level:g}% intervals are log-normal.")
    if simulated:
        parts.append(f"The fit was checked against {simulated:,} surveys that were simulated from the model.")
    return paragraph(*parts)


def _family(fit: SiteFit) -> str:
    return _FAMILIES.get(fit.model.family, "zero-inflated Poisson")


def _name(fit: SiteFit) -> str:
    parts = (f"{name} {one.label}" for name, one in fit.model.factors.items())
    return "; ".join([fit.model.abundance.label, _family(fit), *parts])
