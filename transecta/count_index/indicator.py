"""The indicator of several species: the geometric mean of their indices (Soldaat et al. 2017)."""

from collections.abc import Sequence

import numpy as np

from transecta.arrays import Floats
from transecta.count_index.series import Logs


def indicator(species: Sequence[Logs], time: Floats) -> Logs:
    """Each step is the mean change of the species that have one, so a late start does not move the indicator.

    A gap within a species' series is bridged by a straight line. TRIM's error takes the species as independent. The
    bootstrap draws the same sites for all of them, and so holds what they have in common.
    """
    steps = [_steps(time, time[one.years]) for one in species]
    present = np.sum([np.any(one, axis=1) for one in steps], axis=0)
    # Where no species spans a step, the indicator is that of the longest run of years without such a break.
    run = np.append(0, np.cumsum(present == 0))
    years = run == np.bincount(run).argmax()
    kept = years[1:] & years[:-1]
    chains = [np.vstack([0 * one[:1], np.cumsum(one[kept] / present[kept, None], axis=0)]) for one in steps]
    both = list(zip(chains, species, strict=True))
    return Logs(
        years=years,
        values=np.sum([chain @ one.values for chain, one in both], axis=0),
        covariance=np.sum([chain @ one.covariance @ chain.T for chain, one in both], axis=0),
        draws=np.sum([one.draws @ chain.T for chain, one in both], axis=0),
        shares=np.mean([one.shares for one in species], axis=0),
        empty=np.zeros(years.sum(), bool),
        n_species=np.sum([one.years[years] for one in species], axis=0).tolist(),
    )


def _steps(time: Floats, own: Floats) -> Floats:
    """The matrix that turns a species' values into its change from each of all the years to the next."""
    return np.diff(np.column_stack([np.interp(time, own, one) for one in np.eye(len(own))]), axis=0)
