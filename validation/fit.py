"""Fits the keys of `velocity { }` to the fitted runs, and prints them for crates/compiler/src/lower/movement.rs."""

import sys
from math import log, sqrt
from statistics import fmean

from rigs import Trial, trials
from search import search
from simulate import MODELS, Run, data, rows, run

# Where the search starts, in SI units.
START = {
    "time_gap": 0.95,
    "urgency": 1.0,
    "crossing": 2.0,
    "repulsion": 8.0,
    "range": 0.5,
    "spread": 0.17,
    "dodge": 2.0,
    "berth": 2.5,
}
SPREADS = [0.15, 0.15, 0.1, 0.1]
TRIALS = 24

# Two older series count for less, since their rigs are stand-ins and their people's speed is not known.
DOOR_WIDTH = 0.8
DOOR_WEIGHT = 0.5
FILE_DENSITIES = (1.1, 1.9)
FILE_WEIGHT = 0.2


def error(simulated: float, measured: float) -> float:
    return log(max(simulated, 1e-3) / measured)


def errors(fitted: list[Trial], values: list[float], seed: int) -> list[float]:
    tuning = dict(zip(START, values, strict=True))

    def simulate(script: str, **params: object) -> Run:
        return run(script, MODELS[0], seed, tracks=False, tuning=tuning, **params)

    found: list[float] = []
    for trial in fitted:
        one = trial.simulate(MODELS[0], seed, tuning)
        found += [error(quantity.of(one), quantity.measured) for quantity in trial.quantities]
    for row in rows(data("tables/bottleneck_flow_vs_width.csv")):
        if float(row["width_m"]) == DOOR_WIDTH:
            flow = simulate("examples/bottleneck.throng", width=DOOR_WIDTH)["measures.passage.flow"]
            found.append(DOOR_WEIGHT * error(flow, float(row["flow_per_s"])))
    for row in rows(data("tables/rimea16_single_file_percentiles.csv")):
        if (density := round(float(row["density_per_m"]), 1)) in FILE_DENSITIES:
            speed = simulate("examples/rimea/16_single_file.throng", density=density)["measures.file.mean_speed"]
            found.append(FILE_WEIGHT * error(speed, float(row["v_p50"])))
    return found


def main() -> None:
    fitted = [trial for trial in trials() if trial.is_fitted]
    for done in search(lambda values, seed: errors(fitted, values, seed), list(START.values()), SPREADS, TRIALS):
        keys = ", ".join(f"{key}: {value:.3g}" for key, value in zip(START, done.values, strict=True))
        print(f"from an error of {sqrt(fmean(each**2 for each in done.errors)):.1%} to velocity {{ {keys} }}")
        sys.stdout.flush()


if __name__ == "__main__":
    main()
