"""The effort that a precision needs, judged from a pilot survey."""

from dataclasses import dataclass

from transecta.errors import InputError

USUAL_DISPERSION = 3.0


@dataclass(frozen=True, kw_only=True)
class Pilot:
    """What a pilot survey showed. The squared CV of density falls in proportion to effort: cv² = b/n."""

    effort: float
    """The length of its lines in metres, or its visits to points."""
    detections: int
    """How many sightings it made within the truncation distance."""
    dispersion: float = USUAL_DISPERSION
    """b, the sightings times the squared CV of density. For a pilot too small to analyse, 3 is usual."""

    def __post_init__(self) -> None:
        if not (self.effort > 0 and self.detections > 0 and self.dispersion > 0):
            raise InputError(
                "A pilot survey needs some effort, a sighting and a positive dispersion.",
                field="pilot",
                code="setting-invalid",
            )

    def effort_for(self, cv: float) -> float:
        """Find the effort that gives a precision, as L = (b/cv²)·(L₀/n₀).

        Here b is `dispersion`, L₀ is the effort of the pilot survey, and n₀ is its number of sightings.

        Parameters
        ----------
        cv : float
            The coefficient of variation of density that is wanted, as a fraction such as 0.12.

        Returns
        -------
        float
            The effort, in the unit of the pilot survey's effort.

        References
        ----------
        Buckland, S. T., Anderson, D. R., Burnham, K. P., Laake, J. L., Borchers, D. L. and Thomas, L. (2001).
        Introduction to Distance Sampling: Estimating Abundance of Biological Populations. Oxford University Press,
        Oxford.

        Examples
        --------
        >>> round(Pilot(effort=5000, detections=20).effort_for(0.1))
        75000
        """
        return self.dispersion / cv**2 * self.effort / self.detections

    def detections_at(self, effort: float) -> float:
        """The sightings to expect from `effort`."""
        return self.detections * effort / self.effort

    def cv_at(self, effort: float) -> float:
        """The CV to expect from `effort`."""
        return float((self.dispersion / self.detections_at(effort)) ** 0.5)
