"""What an earlier count on plots says of the strata of a frame."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from transecta.arrays import Floats, Ints
from transecta.counts import Counts, visit_totals
from transecta.design.sampling.frame import PlotFrame
from transecta.errors import InputError
from transecta.notices import Notice
from transecta.wording import listed

_FEW_PLOTS = 10
_LIKE_AREA = 1.25


@dataclass(frozen=True, eq=False, kw_only=True)
class PlotPilot:
    """For each stratum of a frame, the mean and the standard deviation of the animals on one of its plots."""

    mean: Floats
    sd: Floats
    counted: int
    """How many counts they rest on."""
    warnings: tuple[Notice, ...]

    @classmethod
    def of(cls, survey: Counts, frame: PlotFrame) -> Self:
        """From the pilot's strata of the same names. A pilot of one stratum stands for them all."""
        visit = "" if survey.transects.visit is None else survey.transects.visit
        strata = survey.strata.label[survey.transects.stratum]
        counts = pd.DataFrame({"stratum": strata, "visit": visit, "y": visit_totals(survey), "area": survey.areas})
        counts = counts[counts["y"].notna()]
        if not counts["y"].sum() > 0:
            message = "The pilot survey has no animals to judge the effort by."
            raise InputError(message, field="pilot", code="too-few-data")
        own = {str(label): rows for label, rows in counts.groupby("stratum", sort=False)}
        shared = len(own) == 1 and own.keys().isdisjoint(frame.labels)
        if not shared and (lacking := [label for label in frame.labels if label not in own]):
            raise InputError(
                f"The pilot survey has no counts in {listed(lacking)}. Its strata are {listed(own)}.",
                "Give the frame the same strata as the pilot, and name their column in `region.stratum`.",
                field="pilot.survey",
                subject=lacking,
                code="label-unknown",
            )
        parts = [counts if shared else own[label] for label in frame.labels]
        mean, sd = np.array([_moments(rows, label) for rows, label in zip(parts, frame.labels, strict=True)]).T
        plots, labels = np.array([len(rows) for rows in parts]), np.array(frame.labels, object)
        larger = np.nan_to_num(frame.mean_areas / [rows["area"].to_numpy().mean() for rows in parts], nan=1.0)
        doubts = {
            "The pilot has no strata, so all are taken to be alike": labels[
                : len(labels) * (shared and len(labels) > 1)
            ],
            "The pilot's counts are all equal in {}, which is not taken to mean that every plot there is alike": labels[
                sd == 0
            ],
            f"The pilot has fewer than {_FEW_PLOTS} counts in {{}}": labels[plots < _FEW_PLOTS],
            "The plots in {} have another size than the pilot's": labels[np.abs(np.log(larger)) > math.log(_LIKE_AREA)],
        }
        warnings = [
            Notice(
                "pilot-limited",
                f"{doubt.format(listed(where))}. So the expected CV and the shares of the strata are rough.",
                subject=where,
                field="pilot.survey",
            )
            for doubt, where in doubts.items()
            if len(where)
        ]
        if survey.trials is not None:
            text = "The expected CV is that of the animals seen. A correction for sightability will make it larger."
            warnings.append(Notice("pilot-limited", text, field="pilot.survey"))
        # Counts that never vary are taken as Poisson, with half an animal in all if none was seen.
        sd = np.where(sd > 0, sd, np.sqrt(np.maximum(mean, 0.5 / plots)))
        # Of the two extremes, even and wholly clumped animals, the one that gives the larger CV is taken.
        sd *= np.maximum(larger, np.sqrt(larger))
        return cls(mean=mean * larger, sd=sd, counted=len(counts), warnings=tuple(warnings))

    def variances(self, sizes: Ints, counts: Ints) -> Floats:
        """The variance of each stratum's total, if `counts` of its `sizes` plots are counted: N(N − n)s²/n."""
        return np.asarray(sizes * (sizes - counts) * self.sd**2 / counts)


def _moments(rows: pd.DataFrame, label: str) -> tuple[float, float]:
    """The mean count, and the spread of the ratio estimator's residuals y − D·a, with a density D for each visit."""
    if rows["area"].isna().any():
        rows = rows.assign(area=1.0)
    visits = rows.groupby("visit", dropna=False)
    if len(rows) == visits.ngroups:
        raise InputError(
            f"The pilot survey has only one plot in '{label}', which cannot show how much the counts vary.",
            "Merge that stratum with a similar one.",
            field="pilot.survey",
            subject=label,
            code="too-few-data",
        )
    residuals = rows["y"] - rows["area"] * visits["y"].transform("sum") / visits["area"].transform("sum")
    sd = math.sqrt((residuals**2).sum() / (len(rows) - visits.ngroups))
    return float(rows["y"].mean()), sd if sd > 1e-9 * rows["y"].max() else 0.0
