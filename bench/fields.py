"""The time to bake one distance field of 1200 x 1200 cells, beside scikit-fmm's, on one thread."""

import statistics
import tempfile
import time
from pathlib import Path

import numpy
import skfmm
from runner import BENCH, timing

CELL = 0.25
GOALS = [(10, 10), (150, 20), (290, 140), (150, 150), (20, 280)]


def scikit_seconds(goal: tuple[int, int]) -> float:
    x, y = numpy.meshgrid(*[(numpy.arange(1200) + 0.5) * CELL] * 2)
    walls = ((abs(x - 75) < 25) | (abs(x - 225) < 25)) & ((abs(y - 75) < 25) | (abs(y - 225) < 25))
    level = numpy.ma.MaskedArray(numpy.hypot(x - goal[0], y - goal[1]) - 1, walls)
    began = time.perf_counter()
    skfmm.distance(level, dx=CELL)
    return time.perf_counter() - began


def compile_seconds(model: str, goals: list[tuple[int, int]]) -> float:
    lines = [f"goal g{index} {{ area: circle({x}, {y}, 1) }}\n" for index, (x, y) in enumerate(goals)]
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder) / "field.throng"
        script.write_text((BENCH / "field.throng").read_text() + "".join(lines))
        return statistics.median(timing(script, 1, "--set", f"movement={model}")["compile_seconds"] for _ in range(5))


def table() -> None:
    theirs = statistics.mean(scikit_seconds(goal) for goal in GOALS)
    print("| one field of 1200 x 1200 cells | seconds | ratio |\n|---|---|---|")
    print(f"| scikit-fmm {skfmm.__version__} | {theirs:.3f} | 1 |")
    for model in ("grid", "velocity"):
        seconds = (compile_seconds(model, GOALS) - compile_seconds(model, [])) / len(GOALS)
        print(f"| Throng, `{model}` | {seconds:.3f} | {theirs / seconds:.1f} |")
