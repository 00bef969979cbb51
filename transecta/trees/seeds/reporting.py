"""A dispersal analysis as tables and words."""

from dataclasses import asdict

import pandas as pd

from transecta.citations import Methods, paragraph
from transecta.estimates import estimates_table
from transecta.tables import Table
from transecta.trees.seeds.kernels import KERNELS
from transecta.trees.seeds.profiles import DISTANCES
from transecta.trees.seeds.results import Posterior, SeedDispersal
from transecta.trees.seeds.settings import given

UNITS = {
    "fecundity": "seeds per tree",
    "mu": "ln m",
    "scale": "m",
    "direction": "degrees from north",
    **{str(name): "m" for name in DISTANCES},
}
_FAMILIES = {"poisson": "Poisson", "negative-binomial": "negative binomial"}


def dispersal_estimates(result: SeedDispersal) -> Table:
    """The distances and the parameters, by each method that was used."""
    sources: dict[str, SeedDispersal | Posterior | None] = {"maximum likelihood": result, "posterior": result.posterior}
    return estimates_table(
        ({"quantity": name.replace("_", " "), "method": method, "unit": UNITS.get(name, "")}, estimate)
        for method, source in sources.items()
        if source
        for name, estimate in ({name: getattr(source, name) for name in DISTANCES} | source.parameters).items()
    )


def models_table(result: SeedDispersal) -> Table:
    """The models that were compared, best first."""
    data = pd.DataFrame(map(asdict, result.models)).astype({"mean_distance": float})
    return Table(data, units={"mean_distance": "m", "median_distance": "m"})


def model_name(result: SeedDispersal, model: int) -> str:
    """What tells a model from the others that were compared."""
    row = result.models[model]
    title = KERNELS[row.kernel].title
    return title[0].upper() + title[1:] + (f", {_FAMILIES[row.family]}" if len(result.settings.families) > 1 else "")


def describe(result: SeedDispersal) -> Methods:
    """A methods paragraph."""
    settings, level = result.settings, f"{result.settings.confidence_level * 100:g}%"
    trees = "one tree" if result.n_trees == 1 else f"{result.n_trees:,} trees"
    sentences = [
        f"The {result.n_seeds:,} seeds in {result.n_traps:,} traps were modelled as {_FAMILIES[result.family]} counts "
        f"of the seed from {trees}, spread by the {KERNELS[result.kernel].title} kernel."
    ]
    if len(result.models) > 1:
        sentences.append(f"That model had the lowest AIC of the {len(result.models)} compared.")
    if result.mean_dbh is not None:
        sentences.append(f"Fecundity was a power of size relative to the mean of {result.mean_dbh:.4g}.")
    if settings.direction:
        sentences.append(Methods("Distances were stretched towards one direction (Wagner et al. 2004).", "wagner-2004"))
    if settings.interaction:
        sentences.append("The trees' contributions to each trap were weighted by a power of their rank.")
    if held := [f"{name} = {value:g}" for name, value in given(settings.fixed).items() if name in result.parameters]:
        sentences.append(f"Held fixed: {', '.join(held)}.")
    sentences.append(
        f"The likelihood was maximised from several starts, and the {level} intervals are from its profiles."
    )
    if result.posterior:
        sentences.append(
            f"The posterior under a box prior was found by adaptive importance sampling, with {settings.draws:,} "
            f"draws worth {result.posterior.effective_sample_size:,.0f} independent ones; its estimates are medians "
            f"with {level} credible intervals."
        )
    return paragraph(*sentences, cites=["clark-1999"])
