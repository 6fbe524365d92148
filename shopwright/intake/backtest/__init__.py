"""Does the plan come true? Learns up to past dates, and forecasts the runs that followed."""

from shopwright.intake.backtest.dates import Dates
from shopwright.intake.backtest.result import Backtest
from shopwright.intake.backtest.rolling import backtest

__all__ = ["Backtest", "Dates", "backtest"]
