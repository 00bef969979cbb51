"""Whether a trend's intervals cover the truth, and whether `power` foretells how often a decline is detected.

Run `python -m benchmarks.studies.trend_coverage [coverage|power] [replicates]`.
"""

import sys
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from transecta.abundance import Estimation
from transecta.arrays import Floats
from transecta.detection import Candidate, Detection
from transecta.detection.target import Target
from transecta.estimates import Estimate
from transecta.survey import Sightings, Strata, Survey, Transects
from transecta.trend import Decline, Programme, TrendSettings, Variation
from transecta.trend.analysis import TrendAnalysis
from transecta.trend.layout import Layout
from transecta.trend.power import chance_of_detection
from transecta.trend.series import SeriesFit
from transecta.trend.times import TimedSurvey
from transecta.units import Units

HALF_NORMAL = Detection(truncation=100, candidates=[Candidate()])


@dataclass(frozen=True)
class Monitoring:
    """A population and its survey. Transects differ by a gamma factor, and years by a log-normal one."""

    years: int = 8
    transects: int = 20
    visits: int = 1
    rate: float = 0.95
    per_visit: float = 6.0
    """The sightings on a transect in the first year."""
    year_sd: float = 0.0
    transect_cv: float = 0.6
    transect_year_cv: float = 0.2
    slope_sd: float = 0.0
    """How much the transects' own trends differ."""
    missing: float = 0.0
    new_transects: bool = False
    scale_rate: float = 1.0
    """The yearly factor of the detection function's scale."""
    detection_over_time: str = "shared"

    def survey(self, random: np.random.Generator) -> tuple[Survey, Floats]:
        """A survey, and the true density in each year relative to the expected first."""
        shape, time = (self.years, self.transects), np.arange(self.years)[:, None]
        truth = self.rate**time * np.exp(random.normal(0, self.year_sd, time.shape))
        lasting = _gamma(random, self.transect_cv, shape if self.new_transects else self.transects)
        own = self.slope_sd * (time - time.mean())
        slopes = np.exp(own * random.normal(size=self.transects) - own**2 / 2)
        mean = self.per_visit * self.visits * truth * lasting * slopes * _gamma(random, self.transect_year_cv, shape)
        year, line = np.nonzero(random.random(shape) >= self.missing)
        row = np.repeat(np.arange(len(year)), random.poisson(2 * mean[year, line]))
        distance = random.uniform(0, 100, len(row))
        seen = random.random(len(row)) < np.exp(-0.5 * (distance / (40 * self.scale_rate ** year[row])) ** 2)
        transects = Transects(
            label=(line + self.new_transects * year * self.transects).astype(str).astype(object),
            stratum=np.zeros(len(year), int),
            length=np.full(len(year), 1000.0),
            visits=np.full(len(year), float(self.visits)),
            visit=year.astype(str).astype(object),
            attributes=pd.DataFrame({"year": 2020 + year}),
        )
        survey = Survey(
            transect_type="line",
            units=Units(distance="m", effort="km", area="km2"),
            strata=Strata(label=np.array(["all"], object), area=np.array([1e8])),
            transects=transects,
            sightings=Sightings(transect=row[seen], distance=distance[seen], size=np.ones(seen.sum())),
        )
        return survey, truth[:, 0]

    def fit(self, random: np.random.Generator) -> tuple[SeriesFit, Floats]:
        """The series as `estimate_trend` fits it, without the comparison of detection over time, and the truth."""
        survey, truth = self.survey(random)
        settings = TrendSettings(time="year", detection_over_time=self.detection_over_time)
        timed = TimedSurvey.of([survey], settings)
        fitted = TrendAnalysis(
            timed=timed,
            settings=settings,
            detection=HALF_NORMAL,
            estimation=Estimation(),
            target=Target(),
            bootstrap=None,
            level=0.95,
        ).fit(lambda *_: None)
        layout = Layout.of(timed, fitted.survey, Estimation())
        joint = layout.densities(fitted.correction)
        assert layout.extent
        return layout.fit(joint, *layout.extent, 0.95), truth

    def power(self) -> float:
        """The power that is foretold from the true variation."""
        anew = self.transect_year_cv * np.sqrt(1 + self.transect_cv**2)
        variation = Variation(
            transects=self.transects,
            visit_cv=self.per_visit**-0.5,
            transect_cv=self.transect_cv,
            transect_year_cv=anew,
            year_cv=np.sqrt(np.expm1(self.year_sd**2)),
        )
        return self.power_from(variation)

    def power_from(self, variation: Variation) -> float:
        """The power that is foretold from a pilot's variation."""
        decline = Decline(percent=100 * (1 - self.rate), years=1)
        programme = Programme(decline=decline, same_transects=not self.new_transects)
        return chance_of_detection(variation, programme, self.years, self.transects, self.visits, 0.95)


def _gamma(random: np.random.Generator, cv: float, shape: int | tuple[int, int]) -> Floats:
    return random.gamma(cv**-2, cv**2, shape) if cv else np.ones(shape)


def _holds(estimate: Estimate | None, truth: float) -> bool:
    return estimate is not None and estimate.lower is not None and estimate.lower <= truth <= estimate.upper


def study(monitoring: Monitoring, replicates: int, seed: int = 1, index: bool = False) -> pd.Series:
    """The percentage of surveys in which each interval holds the truth, and in which a decline is declared."""
    rows = []
    for replicate in range(replicates):
        fit, truth = monitoring.fit(np.random.default_rng([seed, replicate]))
        row = {
            "change": _holds(fit.change, truth[-1] / truth[0]),
            "rate": _holds(fit.over(1.0), monitoring.rate),
            "declining": fit.direction == "declining",
        }
        if index and monitoring.years >= 6 and replicate % 4 == 0:
            row["index"] = _holds(fit.at_times()[-1].index, monitoring.rate ** (monitoring.years - 1))
        rows.append(row)
    return 100 * pd.DataFrame(rows).astype(float).mean()


COVERAGE = {
    "8 years": Monitoring(),
    "8 years, good and bad": Monitoring(year_sd=0.2),
    "steady": Monitoring(rate=1),
    "steady, good and bad": Monitoring(rate=1, year_sd=0.2),
    "5 years, steady": Monitoring(years=5, rate=1),
    "5 years, steady, good and bad": Monitoring(years=5, rate=1, year_sd=0.2),
    "3 years, steady": Monitoring(years=3, rate=1),
    "3 years, steady, good and bad": Monitoring(years=3, rate=1, year_sd=0.2),
    "2 years, steady": Monitoring(years=2, rate=1),
    "15 years, slightly good and bad": Monitoring(years=15, year_sd=0.08),
    "a third of the visits missing": Monitoring(missing=0.33, year_sd=0.1),
    "new transects every year": Monitoring(new_transects=True, year_sd=0.1),
    "transects with their own trends": Monitoring(slope_sd=0.1),
    "6 transects": Monitoring(transects=6, per_visit=15),
    "10 sightings a year, falling to 5": Monitoring(per_visit=0.5, rate=0.9),
    "steady, detection falls, drifting": Monitoring(rate=1, scale_rate=0.96, detection_over_time="drifting"),
    "steady, detection falls, varying": Monitoring(rate=1, scale_rate=0.96, detection_over_time="varying"),
}
POWER = {
    "5 years": Monitoring(years=5, rate=0.9),
    "8 years": Monitoring(),
    "10 years, good and bad": Monitoring(years=10, year_sd=0.15),
    "10 years, 8 transects, 3 visits": Monitoring(years=10, transects=8, visits=3, year_sd=0.05),
    "10 years, new transects": Monitoring(years=10, new_transects=True),
    "15 years, 1 sighting a visit": Monitoring(years=15, per_visit=1, year_sd=0.1),
}


def main(part: str = "coverage", replicates: str = "1000") -> None:
    """Print a row for each scenario."""
    for seed, (name, monitoring) in enumerate((COVERAGE if part == "coverage" else POWER).items()):
        found = study(monitoring, int(replicates), seed, index=part == "coverage")
        if part == "power":
            found = pd.Series({"foretold": 100 * monitoring.power(), "detected": found["declining"]})
            found["from a pilot"] = 100 * np.median([_from_pilot(monitoring, one) for one in range(100)])
        print(f"{name:36}", "  ".join(f"{key} {value:5.1f}" for key, value in found.items()), flush=True)


def _from_pilot(monitoring: Monitoring, seed: int) -> float:
    pilot = replace(monitoring, years=8, transects=20, visits=1, rate=1, new_transects=False)
    series = pilot.fit(np.random.default_rng([99, seed]))[0].series(Decline(), "year", 1.0)
    return monitoring.power_from(series.variation)


if __name__ == "__main__":
    main(*sys.argv[1:])
