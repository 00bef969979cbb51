"""The sentences of a report's methods that say what was fitted and chosen."""

from collections.abc import Sequence
from dataclasses import replace

from transecta.citations import Methods
from transecta.detection.settings import Candidate
from transecta.detection.summary import DetectionSummary
from transecta.survey import Survey

_CRITERIA = {"aic": "AIC", "aicc": "AICc", "qaic": "QAIC"}
_DOUBT = {
    "ignore": "",
    "include": " The errors and intervals of {} include the doubt about that choice, by Akaike weights.",
    "average": " The estimate of {} averages the candidates by Akaike weights, and its error includes their spread.",
}


def detection_methods(survey: Survey, summary: DetectionSummary, tried: Sequence[Candidate]) -> Methods:
    """`tried` is empty where there was no choice."""
    reach = f"from {summary.left_truncation:g} to" if summary.left_truncation else "up to"
    bins = f", in {len(summary.cutpoints) - 1} bins" if summary.cutpoints else ""
    text = f"The {summary.n} sightings {reach} {summary.truncation:g} {survey.units.distance} were used{bins}. "
    if summary.n_parameters:
        text += f"The detection function, fitted by maximum likelihood, was {summary.model}"
    else:
        text += "Detection was taken as certain throughout (a strip count)"
    if tried:
        text += f", chosen by {_CRITERIA[summary.criterion]} from: {_names(tried)}"
    doubt = _DOUBT[summary.model_uncertainty].format("density" if survey.has_effort else "the effective distance")
    applies = {
        "buckland-2001": True,
        "burnham-2002": tried,
        "buckland-1997": doubt,
        "becker-2009": summary.key == "gamma",
        "marques-2003": summary.covariates or summary.observers,
        "howe-2017": survey.cameras,
        "howe-2019": survey.cameras and tried and summary.criterion == "qaic",
    }
    text += f". The mean detection probability was {summary.p.estimate:.3g}.{doubt}"
    return Methods(text, *(work for work, cited in applies.items() if cited))


def _names(candidates: Sequence[Candidate]) -> str:
    """Where every curve was tried with every set of recapture terms, each is named once."""
    curves = dict.fromkeys(replace(one, recapture=None).name() for one in candidates)
    terms = dict.fromkeys(one.recapture for one in candidates)
    if len(terms) > 1 and len(curves) * len(terms) == len(candidates):
        sets = "; ".join(" + ".join(one or ["1"]) for one in terms)
        return f"{'; '.join(curves)}, with each of the recapture models: {sets}"
    return "; ".join(one.name() for one in candidates)
