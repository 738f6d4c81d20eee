"""What a blockage is, and how it is simulated."""

from __future__ import annotations

from dataclasses import dataclass

from qanat_engine.errors import InputError
from qanat_engine.resilience.defaults import CONTINUITY_LIMIT, STORM_HOURS, WARM_UP_HOURS
from qanat_engine.translation import tr

MAX_HOURS = 24 * 366


@dataclass(frozen=True)
class Blockage:
    """Hours count from the midnight before the model's start."""

    start: float = 10.0
    end: float = 15.0
    recovery: float = 0.0  # hours measured after the pipes reopen
    severity: float = 1.0  # share of a pipe's capacity that is lost
    rain: bool = False
    routing_step: float = 0.0  # seconds; 0 keeps the model's own
    continuity_limit: float = (
        CONTINUITY_LIMIT  # water that a stable run may lose or gain, as a share of its inflow
    )
    wettest: bool = False  # with `rain`: move the blockage to the wettest hours of its own length
    storm_mm: float = 0.0  # with `rain`: a design storm in place of the model's own rain
    storm_hours: float = STORM_HOURS
    warm_up: float = WARM_UP_HOURS  # the least that is simulated before either kind of storm

    def __post_init__(self) -> None:
        if not 0 <= self.start <= self.end - 1 / 60 or self.recovery < 0:
            raise InputError(
                tr("The blockage must end after it starts. Past midnight, count on: 26 is 02:00.")
            )
        if self.end + self.recovery > MAX_HOURS:
            raise InputError(tr("The blockage must end within {hours} hours.", hours=MAX_HOURS))
        if not 0 < self.severity <= 1:
            raise InputError(tr("The capacity lost must be above 0% and at most 100%."))
        if self.storm_mm and not (0 < self.storm_mm <= 2000 and 1 / 60 <= self.storm_hours <= 240):
            raise InputError(
                tr("A design storm needs a depth of up to 2000 mm, and lasts from a minute to 240 hours.")
            )
        if self.routing_step != 0 and not 0.05 <= self.routing_step <= 300:
            raise InputError(
                tr("The routing step must be from 0.05 to 300 seconds, or 0 for the model's own.")
            )

    @property
    def blocked_seconds(self) -> int:
        return round(3600 * (self.end - self.start))

    @property
    def measured_seconds(self) -> int:
        return self.blocked_seconds + round(3600 * self.recovery)

    @property
    def severs(self) -> bool:
        """Whether no water passes a blocked pipe at any time that is measured."""
        return self.severity == 1 and self.recovery == 0
