"""The stages of `dvc.yaml`. Each reads and writes folders under the plant's `stages/`."""

from pathlib import Path
from typing import Literal

from shopwright.intake.reading import builder_for
from shopwright.report import Context
from shopwright.solvers.baselines import best_rule
from shopwright.tasks import backtest_stage, stages
from shopwright.tasks.front_files import load_front

Stage = Literal["ingest", "learn", "optimise", "evaluate", "report"]


def run_stage(plant: Path, stage: Stage) -> None:
    settings = stages.settle(plant, {})
    ingested, built, optimised, out = (
        plant / "stages" / name for name in ("ingest", "learn", "optimise", stage)
    )
    model = built / stages.MODEL
    out.mkdir(parents=True, exist_ok=True)
    match stage:
        case "ingest":
            stages.ingest(plant, settings, None, out)
        case "learn":
            stages.learn(ingested, settings, out / "learned")
            with backtest_stage.excused(out):
                backtest_stage.write(ingested, settings, out)
            fitted = backtest_stage.calibration(out)
            stages.build(ingested, out / "learned", settings, out, builder_for(plant), fitted)
        case "optimise":
            stages.optimise(
                model, settings.method, stages.budget(settings), None, out, settings.front
            )
        case "evaluate":
            stages.evaluate(model, optimised, out)
        case "report":
            result = stages.checked(model, optimised)
            front = load_front(optimised, result.plant)
            context = Context(settings=settings, baselines=best_rule(result.plant))
            stages.report(result, built, context, out, front)
