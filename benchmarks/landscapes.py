"""Surveys of known populations on a square plot, for the density surface's workloads, studies and tests."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from transecta.arrays import Floats, Geometries
from transecta.covariates import Covariate
from transecta.detection import Candidate, Detection
from transecta.geometry.frames import LOCAL
from transecta.layers import Layer, Raster
from transecta.survey import Sightings, Strata, Survey, Transects
from transecta.units import Units

TRUNCATION = 250.0
DETECTION = Detection(truncation=TRUNCATION, candidates=(Candidate(key="half-normal", adjustment="none"),))


@dataclass(frozen=True)
class Landscape:
    """A square in which the log of density rises by `slope` for each unit of a smooth covariate, `cover`."""

    side: float = 20_000.0
    slope: float = 0.7

    def cover(self, x: Floats, y: Floats) -> Floats:
        """From −1 to 1."""
        return (np.sin(7 * y / self.side + 1) + np.cos(5 * x / self.side + 3 * y / self.side)) / 2

    def covariate(self) -> Covariate:
        """`cover` as a raster that reaches a little beyond the square."""
        step = self.side / 200
        y, x = (np.indices((220, 220)) - 9.5) * step
        raster = Raster(self.cover(x, y), (step, 0, -10 * step, 0, step, -10 * step), LOCAL)
        return Covariate(name="cover", layer=Layer("cover", raster))

    def animals(self, rng: np.random.Generator, size: float, clusters: float = 0, spread: float = 0) -> Floats:
        """About `size` animals: scattered, or normally spread about Poisson centres and wrapped at the edges."""
        count = size * np.exp(self.slope)
        if clusters:
            centres = rng.uniform(0, self.side, (rng.poisson(clusters), 2))
            places = np.repeat(centres, rng.poisson(count / clusters, len(centres)), axis=0)
            places = (places + rng.normal(0, spread, places.shape)) % self.side
        else:
            places = rng.uniform(0, self.side, (rng.poisson(count), 2))
        return places[rng.random(len(places)) < np.exp(self.slope * (self.cover(*places.T) - 1))]

    def lines(self, rng: np.random.Generator, count: int) -> Geometries:
        """North–south and evenly spaced from a random start, with their strips inside the square."""
        spacing = self.side / count
        east = rng.uniform(TRUNCATION, spacing - TRUNCATION) + spacing * np.arange(count)
        return np.asarray(shapely.linestrings([[(x, 0), (x, self.side)] for x in east]))

    def survey(
        self, rng: np.random.Generator, animals: Floats, shapes: Geometries, scale: float | Floats = 120.0
    ) -> Survey:
        """Lines or points, searched with a half-normal curve. The attribute `animal` says which each sighting was."""
        points = shapely.points(animals)
        transect, animal = shapely.STRtree(points).query(shapes, "dwithin", TRUNCATION)
        distance = shapely.distance(shapes[transect], points[animal])
        seen = rng.random(len(animal)) < np.exp(-0.5 * (distance / np.broadcast_to(scale, len(animals))[animal]) ** 2)
        lengths, count = shapely.length(shapes), len(shapes)
        return Survey(
            transect_type="line" if lengths.any() else "point",
            units=Units(distance="m", effort="km", area="km2"),
            strata=Strata(
                label=np.array(["All"], object),
                area=np.array([self.side**2]),
                geometry=np.array([shapely.box(0, 0, self.side, self.side)]),
            ),
            transects=Transects(
                label=np.array([str(number + 1) for number in range(count)], object),
                stratum=np.zeros(count, int),
                length=lengths if lengths.any() else np.ones(count),
                visits=np.ones(count),
                geometry=shapes,
            ),
            sightings=Sightings(
                transect=transect[seen],
                distance=distance[seen],
                size=np.ones(seen.sum()),
                position=animals[animal[seen]],
                attributes=pd.DataFrame({"animal": animal[seen]}, index=np.arange(seen.sum()) + 2),
            ),
            frame=LOCAL,
        )

    def halved(self, survey: Survey, labels: tuple[str, str] = ("West", "East")) -> Survey:
        """The survey with a western and an eastern stratum."""
        half = self.side / 2
        shapes = np.array([shapely.box(0, 0, half, self.side), shapely.box(half, 0, self.side, self.side)])
        stratum = (shapely.bounds(survey.transects.geometry)[:, 0] > half).astype(int)
        strata = Strata(label=np.array(labels, object), area=shapely.area(shapes), geometry=shapes)
        return replace(survey, strata=strata, transects=replace(survey.transects, stratum=stratum))
