"""The trivial model under EMA Workbench. Arguments: the evaluator and the runs. Writes its time to ./seconds."""

import sys
import time
from pathlib import Path

from ema_workbench import Model, MultiprocessingEvaluator, RealParameter, ScalarOutcome, SequentialEvaluator


def simulate(a: float = 0, b: float = 0) -> dict[str, float]:
    return {"y": a + b}


if __name__ == "__main__":
    model = Model("trivial", function=simulate)
    model.uncertainties = [RealParameter("a", 0, 1), RealParameter("b", 0, 1)]
    model.outcomes = [ScalarOutcome("y")]
    sequential = sys.argv[1] == "sequential"
    with (
        SequentialEvaluator(model)
        if sequential
        else MultiprocessingEvaluator(model, n_processes=2) as evaluator
    ):
        started = time.perf_counter()
        _, outcomes = evaluator.perform_experiments(int(sys.argv[2]))
        Path("seconds").write_text(str(time.perf_counter() - started))
    assert len(outcomes["y"]) == int(sys.argv[2])
