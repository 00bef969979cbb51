"""Warnings about a fitted dispersal model."""

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtrc

from transecta.notices import Fix, Notice
from transecta.trees.seeds.model import DIRECTION, DRIFT, INTERACTION, LOCATION, SIZE, THETA, is_logarithmic
from transecta.trees.seeds.posterior import Draws
from transecta.trees.seeds.profiles import Profiles
from transecta.trees.seeds.results import SeedDispersal
from transecta.trees.seeds.search import SearchSpace
from transecta.wording import listed

CLOSE_AIC = 2
FEW_TRAPS = 30
FEW_DRAWS = 200
WIDE_RATIO = 30
"""An interval whose ends differ by this factor does not pin a positive quantity down."""
WIDE_SPAN = {
    "size_exponent": 4.0,
    "mu": float(np.log(WIDE_RATIO)),
    "drift": 1.0,
    "direction": 180.0,
    "interaction": 2.0,
}
"""The same for the difference between the ends of the others."""


def warnings(result: SeedDispersal, profiles: Profiles, draws: Draws | None) -> Iterator[Notice]:
    """What should be known about the fit, the most serious first."""
    yield from _fit(result, profiles)
    yield from _identification(result, profiles)
    yield from _distance(result)
    yield from _rivals(result)
    yield from _design(result, profiles)
    if draws and result.posterior:
        if (worth := result.posterior.effective_sample_size) < FEW_DRAWS:
            yield Notice(
                "few-draws",
                f"The posterior rests on only {worth:.0f} effective draws, too few for its intervals. "
                "Raise `draws`, narrow the `prior`, or hold a parameter.",
            )
        if draws.pressed:
            yield Notice(
                "prior-limits",
                f"The posterior reaches an end of the prior's range for {listed(draws.pressed)}, so it reflects "
                "that range as well as the data. Set `prior` from what is known of the species.",
            )


def _fit(result: SeedDispersal, profiles: Profiles) -> Iterator[Notice]:
    for model in result.models:
        if not model.converged:
            yield Notice(
                "kernel-unsettled",
                f"The search for the {model.kernel} kernel's maximum ({model.family}) did not settle, so its AIC "
                "may be too high and its estimates off. Hold a parameter with `fixed`, or simplify the model.",
            )
    freedom, ratio = result.n_traps - len(profiles.fit.model.free), result.overdispersion
    if result.family == "poisson" and ratio > 1.3 and chdtrc(freedom, ratio * freedom) < 0.01:
        yield Notice(
            "counts-overdispersed",
            f"The counts vary {ratio:,.1f} times as much as Poisson counts would, so the intervals are too narrow "
            "and AIC exaggerates the differences between models. Set `family` to 'negative-binomial'.",
            fix=Fix("Use the negative binomial", {"family": "negative-binomial"}),
        )
    if result.explained_variance is not None and result.explained_variance < 0.2:
        yield Notice(
            "kernel-doubtful",
            "The model explains less than a fifth of the variation among the traps. Check that all the trees which "
            "shed this seed are mapped, and that trees and traps are in the same coordinates.",
        )


def _identification(result: SeedDispersal, profiles: Profiles) -> Iterator[Notice]:
    fit = profiles.fit
    at_edge = np.abs(SearchSpace(fit.model).bounds() - fit.maxima[0].parameters[:, None]) < 1e-4
    at_edge[DRIFT, 0] = at_edge[DIRECTION] = at_edge[THETA, 1] = False
    edges = [slot for slot in fit.model.free if at_edge[slot].any()]
    if edges:
        names = ["median_distance" if slot == LOCATION else fit.model.names[slot] for slot in edges]
        yield Notice(
            "kernel-unsettled",
            f"The likelihood is still rising at the edge of the search for {listed(names)}, so the estimates are "
            "where the search stopped. Try another kernel, or hold a parameter with `fixed`.",
        )
    loose = [name for name in profiles.estimates if name != "theta" and _is_loose(name, profiles)]
    if loose:
        yield Notice(
            "kernel-unsettled",
            f"The data do not pin down {listed(loose)}: the interval is very wide or has no end. Traps further "
            "from the trees would help, as would holding a parameter with `fixed` or a `prior` with importance "
            "sampling.",
        )
    if "theta" in profiles.unbounded and result.parameters["theta"].upper is None:
        yield Notice(
            "counts-poisson",
            "The counts vary no more than Poisson counts might, so `theta` has no upper end; 'poisson' will do.",
            fix=Fix("Use the Poisson", {"family": "poisson"}),
        )


def _is_loose(name: str, profiles: Profiles) -> bool:
    estimate = profiles.estimates[name]
    if estimate is None or estimate.lower is None or estimate.upper is None:
        return name in profiles.unbounded
    if is_logarithmic(name):
        return estimate.upper > WIDE_RATIO * estimate.lower
    return estimate.upper - estimate.lower > WIDE_SPAN[name]


def _distance(result: SeedDispersal) -> Iterator[Notice]:
    beyond = 1 - float(result.share_within(np.array(result.reach)))
    reach = f"the longest distance from a tree to a trap ({result.reach:,.0f} m)"
    if result.mean_distance is None:
        yield Notice(
            "kernel-doubtful",
            f"The fitted tail is so heavy that the mean distance is infinite: {beyond:.0%} of the seed would land "
            f"beyond {reach}. Report the median distance instead.",
        )
    elif result.mean_distance.estimate > result.reach:
        yield Notice(
            "kernel-doubtful",
            f"The mean distance of {result.mean_distance.estimate:,.0f} m lies beyond {reach}, past which "
            f"{beyond:.0%} of the seed would land. It and the fecundity are extrapolations; the seed rain within "
            "the plot is not.",
        )


def _rivals(result: SeedDispersal) -> Iterator[Notice]:
    median = result.median_distance
    for model in result.models[1:]:
        outside = not (median.lower or 0) <= model.median_distance <= (median.upper or np.inf)
        if model.delta < CLOSE_AIC and outside:
            yield Notice(
                "kernel-doubtful",
                f"The {model.kernel} kernel fits about as well (ΔAIC {model.delta:.1f}) with a median distance of "
                f"{model.median_distance:,.4g} m rather than {median.estimate:,.4g} m. The intervals take the "
                "chosen kernel as true, so report both.",
            )
            return


def _design(result: SeedDispersal, profiles: Profiles) -> Iterator[Notice]:
    model, fixed = profiles.fit.model, result.settings.fixed
    if SIZE in model.held and fixed.size_exponent is None:
        reason = "There is one tree" if result.n_trees == 1 else "All the trees are of one size"
        yield Notice(
            "parameter-held", f"{reason}, so `size_exponent` is held at 0 and `fecundity` is the seeds of one tree."
        )
    if result.settings.interaction and INTERACTION in model.held and fixed.interaction is None:
        yield Notice("parameter-held", "One tree has none to interact with, so `interaction` is held at 0.")
    study = model.study
    nearest = np.exp(np.concatenate([paths.log_distance.min(axis=1) for paths in study.paths]))
    at_stems = (nearest < np.sqrt(study.area / np.pi)) & (study.count > 0)
    if result.kernel == "lognormal" and (at_stems & (study.count > 3 * model.expected(profiles.fit.x))).any():
        yield Notice(
            "kernel-doubtful",
            "A trap at a stem holds far more seed than fitted. The lognormal kernel is zero at the stem, so such a "
            "trap bends the whole curve: compare the other kernels, or leave the trap out.",
        )
    if result.n_traps < FEW_TRAPS:
        yield Notice(
            "traps-limited",
            f"With only {result.n_traps} traps the intervals are approximate; {FEW_TRAPS} or more are advisable.",
        )
