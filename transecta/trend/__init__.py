"""Change over time: the trend of a monitored population, and the power of a programme to detect a decline."""

from transecta.trend.analysis import estimate_trend
from transecta.trend.power import estimate_power
from transecta.trend.programme import Power, Programme
from transecta.trend.results import Trend, Variation
from transecta.trend.settings import Decline, TrendSettings

__all__ = ["Decline", "Power", "Programme", "Trend", "TrendSettings", "Variation", "estimate_power", "estimate_trend"]
