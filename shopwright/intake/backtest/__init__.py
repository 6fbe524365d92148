"""Does the plan come true? Learns up to past dates, and forecasts the runs that followed."""

from shopwright.intake.backtest.calibration import Calibration
from shopwright.intake.backtest.dates import Dates
from shopwright.intake.backtest.result import Backtest
from shopwright.intake.backtest.rolling import backtest, calibration_of

__all__ = ["Backtest", "Calibration", "Dates", "backtest", "calibration_of"]
