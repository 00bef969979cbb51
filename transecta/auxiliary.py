"""What a survey may carry beside its sightings: how its cameras ran, when they were triggered, and marked signs."""

from dataclasses import dataclass

from transecta.arrays import Bools, Floats, Labels

FIELD_OF_VIEW = "field_of_view"
"""The measure of a transect that holds its camera's horizontal angle of view, in degrees."""
SAMPLED_FRACTION = "sampled_fraction"
"""The measure of a transect that holds the share of its strip or circle that was searched, if the upload states it."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Triggers:
    """The times at which animals set off the cameras."""

    hour: Floats
    """The time of day, from 0 to 24."""
    camera: Labels | None = None
    """The place of each, where it is known."""
    species: Labels | None = None
    """The species of each, where they are told apart."""
    species_column: str | None = None
    """The column of the sightings that has the same species."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Cameras:
    """How the points of a camera survey were watched. Their effort is in snapshot moments."""

    hours_per_day: float = 24.0
    """The hours of each day that the effort and the distances cover."""
    first_hour: float | None = None
    """The time of day at which those hours begin, where it is known."""
    triggers: Triggers | None = None

    def covers(self, hour: Floats) -> Bools:
        """Whether each time of day lies in the daily period. All do if its beginning is unknown."""
        return (hour - (self.first_hour or 0.0)) % 24 < (24 if self.first_hour is None else self.hours_per_day)


@dataclass(frozen=True, eq=False, kw_only=True)
class MarkedSigns:
    """Dung piles or nests that were marked when fresh, and looked for again."""

    age: Floats
    """Days from marking to the revisit."""
    present: Bools
    """Whether the sign was still there."""
    sign: Labels | None = None
    """The label of each row's sign, where some were revisited more than once."""
