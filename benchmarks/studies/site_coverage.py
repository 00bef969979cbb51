"""Bias and coverage of abundance at sites, where the model is right and where it is wrong.

Run with `python -m benchmarks.studies.site_coverage [REPLICATES] [SCENARIO ...]`. The birds are simulated one by one,
without the library's own simulator. A scenario in which the model is wrong gets a quarter of the replicates.
"""

import sys
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from transecta.abundance import estimate_abundance
from transecta.detection import Candidate, Detection
from transecta.errors import TransectaError
from transecta.readers import Source, SurveyOptions, read_survey
from transecta.sites import FitCheck, SiteModel, estimate_site_abundance
from transecta.sites.settings import Family
from transecta.survey import Survey
from transecta.units import Units

REACH, SCALE, PERIODS = 100.0, 55.0, np.array([0, 2, 4, 6, 8, 10])
HECTARES = np.pi * REACH**2 / 10_000
DETECTION = Detection(truncation=REACH, candidates=(Candidate(),))


@dataclass(frozen=True)
class Scenario:
    """Points with `birds`·exp(0.5·forest) birds each."""

    sites: int = 150
    birds: float = 4.0
    distances: bool = False
    cues: float | None = None
    """Their rate in a minute."""
    visits: int = 1
    on_visit: float = 1.0
    years: int = 1
    site_sd: float = 0.0
    family: Family = "poisson"
    twice: float = 0.0
    """The share of detected birds that are also counted as another bird."""
    unequal: float = 0.0
    """The SD among birds of the log of the rate of cues, or of the logit of being counted."""
    replaced: float = 0.0
    """The share of birds that another takes the place of between visits."""
    multiplier: bool = False
    """Whether `abundance` analyses it, with removal as a multiplier."""

    @property
    def forest(self) -> np.ndarray:
        return np.linspace(-1, 1, self.sites)

    @property
    def means(self) -> np.ndarray:
        return self.birds * np.exp(0.5 * self.forest)

    def survey(self, random: np.random.Generator) -> tuple[Survey, np.ndarray]:
        """A survey, and the birds at each site in each year."""
        effect, rows, truth = np.exp(random.normal(-(self.site_sd**2) / 2, self.site_sd, self.sites)), [], []
        for year in range(2030, 2030 + self.years):
            mean = self.means * effect
            if self.family == "negative-binomial":
                mean = mean * random.gamma(2, 1 / 2, self.sites)
            elif self.family == "zero-inflated-poisson":
                mean = mean * (random.random(self.sites) < 0.7) / 0.7
            truth.append(random.poisson(mean))
            site = np.repeat(np.arange(self.sites), truth[-1])
            for visit in range(self.visits):
                if not visit:
                    own = random.normal(0, self.unequal, len(site))
                elif self.replaced:
                    arrivals = np.repeat(np.arange(self.sites), random.poisson(mean * self.replaced))
                    site = np.r_[site[random.random(len(site)) > self.replaced], arrivals]
                    own = np.zeros(len(site))
                rows.append(self._visit(site, own, random).assign(year=year, visit=f"{year}-{visit + 1}"))
        table = pd.concat(rows)
        table["forest"] = self.forest[table["point"]]
        columns = {"visit": "visit"} | ({} if self.distances else {"count": "count"})
        units = {"units": Units(distance="m", area="ha")} if self.distances else {}
        options = SurveyOptions(transect_type="point", columns=columns, **units)
        return read_survey(Source("birds.csv", table.to_csv(index=False).encode()), options), np.array(truth).T.ravel()

    def _visit(self, site: np.ndarray, own: np.ndarray, random: np.random.Generator) -> pd.DataFrame:
        chance = self.on_visit if self.cues else self.on_visit / (self.on_visit + (1 - self.on_visit) * np.exp(-own))
        seen, birds = random.random(len(site)) < chance, pd.DataFrame({"point": site})
        if self.distances:
            birds["distance"] = REACH * np.sqrt(random.random(len(site)))
            seen &= random.random(len(site)) < np.exp(-0.5 * (birds["distance"].to_numpy() / SCALE) ** 2)
        if self.cues:
            minute = random.exponential(1 / (self.cues * np.exp(own)))
            seen &= minute < PERIODS[-1]
        again = np.flatnonzero(seen & (random.random(len(site)) < self.twice))
        rows = np.r_[np.flatnonzero(seen), again]
        birds = birds.iloc[rows].assign(**({} if self.distances else {"count": 1}))
        if self.cues:
            period = np.searchsorted(PERIODS, np.r_[minute[seen], random.uniform(minute[again], PERIODS[-1])])
            birds = birds.assign(minute_from=PERIODS[period - 1], minute_to=PERIODS[period])
        empty = pd.DataFrame({"point": np.setdiff1d(np.arange(self.sites), birds["point"])})
        empty = empty if self.distances else empty.assign(count=0)
        return pd.concat([birds, empty]).sort_values("point", kind="stable")


_VISITS, _BOTH = Scenario(visits=3, on_visit=0.4), Scenario(distances=True, cues=0.2)
SCENARIOS = {
    "visits": _VISITS,
    "visits, negative binomial": replace(_VISITS, family="negative-binomial"),
    "visits, extra zeros": replace(_VISITS, family="zero-inflated-poisson"),
    "removal": Scenario(cues=0.2),
    "distances and removal": _BOTH,
    "distances and visits": Scenario(distances=True, visits=3, on_visit=0.7),
    "all three": replace(_BOTH, visits=3, on_visit=0.7),
    "four years, random effect": replace(_BOTH, sites=60, years=4, site_sd=0.6),
    "removal as a multiplier": replace(_BOTH, multiplier=True),
    "visits, few and rarely seen": Scenario(sites=40, visits=2, on_visit=0.15),
    "visits, 10% counted twice": replace(_VISITS, twice=0.1),
    "visits, unequal birds": replace(_VISITS, unequal=1.0),
    "visits, 20% replaced": replace(_VISITS, replaced=0.2),
    "distances and removal, 10% counted twice": replace(_BOTH, twice=0.1),
    "distances and removal, unequal birds": replace(_BOTH, unequal=1.0),
}
CHECKED = 10
"""The surveys of each scenario whose fit is checked and whose sites are scored, as that takes far longer."""


def study(name: str, replicates: int) -> str:
    """One row of the table."""
    scenario, ratios, covered, sites, flagged, grave = SCENARIOS[name], [], [], [], [], 0
    truth, model = scenario.means.mean(), SiteModel(formula="forest", family=scenario.family)
    for replicate in range(replicates):
        survey, birds = scenario.survey(np.random.default_rng([list(SCENARIOS).index(name), replicate]))
        check = FitCheck(replicates=39 if replicate < CHECKED else 0)
        try:
            if scenario.multiplier:
                mean = estimate_abundance(survey, DETECTION).individuals.total.density.scaled(HECTARES)
            else:
                found = estimate_site_abundance(
                    survey, model, DETECTION if scenario.distances else None, fit_check=check
                )
                mean = found.means.mean_abundance
                grave += any(one.code == "abundance-not-separable" for one in found.warnings)
                if mean and check.replicates:
                    table = found.sites.data
                    sites.append(np.mean((table["lower"] <= birds) & (birds <= table["upper"])))
                    flagged.append(any(one.code.endswith(("overdispersed", "poor-fit")) for one in found.warnings))
        except TransectaError:
            mean = None
        if mean:
            ratios.append(mean.estimate / truth)
            covered.append(mean.lower <= truth <= mean.upper)
    cells = [f"{100 * (np.median(ratios) - 1):+.1f}", f"{100 * np.mean(covered):.1f}", replicates - len(ratios), grave]
    cells += [f"{100 * np.mean(sites):.1f}", f"{sum(flagged)} of {len(flagged)}"] if sites else ["", ""]
    return f"| {name} | {' | '.join(map(str, cells))} |"


def main(replicates: int, names: list[str]) -> None:
    print("| Scenario | Median bias (%) | Coverage (%) | No estimate | Not separable | Sites covered (%) | Poor fit |")
    for name in names or SCENARIOS:
        is_wrong = SCENARIOS[name].twice or SCENARIOS[name].unequal or SCENARIOS[name].replaced
        print(study(name, replicates // 4 if is_wrong else replicates), flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 240, sys.argv[2:])
