"""What the care team reads: days, period figures and alerts. `docs/home-figures.md` defines them."""

from livests.home.summary.alerts import Alert
from livests.home.summary.days import Day
from livests.home.summary.period import Period
from livests.home.summary.reading import Diary, Summary, summarise

__all__ = ["Alert", "Day", "Diary", "Period", "Summary", "summarise"]
