"""The measured cases that every model runs. Those of `rigs` are for the default model alone."""

import tempfile
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from statistics import fmean

from simulate import Run, Verdict, data, each, mean, rows, run, seeds_for

# The one series of door flows whose rig is not known.
SERIES = "2009Seyfried"
# The default model misses the cases that begin so, and the page says so. They do not fail a check.
KNOWN_MISSES = ("flow against width", "corridor 100-180-180")


def experiment(name: str) -> dict[str, str]:
    return next(row for row in rows(data("experiments/summary.csv")) if row["run"] == name)


def corridor_runs() -> list[dict[str, str]]:
    return [row for row in rows(data("experiments/summary.csv")) if row["run"].startswith("corridor_uo")]


def measured_flows() -> list[tuple[str, float, float]]:
    table = rows(data("tables/bottleneck_flow_vs_width.csv"))
    return [
        (row["series"], float(row["width_m"]), float(row["flow_per_s"])) for row in table if row["series"] == SERIES
    ]


def window(row: dict[str, str]) -> dict[str, str]:
    return dict(zip(("from", "to"), row["window_s"].split(), strict=True))


@dataclass(frozen=True)
class Crowds:
    # By width.
    flows: dict[float, float]
    # The density and the speed of each corridor run.
    corridor: list[tuple[float, float]]
    # By case, each with what was measured and whether it was fitted.
    verdicts: dict[tuple[str, str, str], Verdict]


def flow_against_width(model: str) -> tuple[dict[float, float], Verdict]:
    def flow(width: float) -> float:
        runs = [run("examples/bottleneck.throng", model, seed, width=width) for seed in seeds_for(model)]
        return mean(runs, "measures.passage.flow")

    widths = sorted({width for _, width, _ in measured_flows()})
    flows = dict(zip(widths, each(flow, widths), strict=True))
    errors = [abs(flows[width] / measured - 1) for _, width, measured in measured_flows()]
    return flows, Verdict(f"{fmean(errors):.1%}, {max(errors):.1%}", fmean(errors) <= 0.1 and max(errors) <= 0.2)


def flow_verdict(runs: list[Run], measured: float, tolerance: float) -> Verdict:
    flow = mean(runs, "measures.line.flow")
    everyone = all(one["agents.remaining"] == 0 for one in runs)
    return Verdict(f"{flow:.2f} ({flow / measured - 1:+.0%})", everyone and abs(flow / measured - 1) <= tolerance)


def longest_pause(one: Run, line: float) -> float:
    """The most seconds between two people passing down over a level of y."""
    passed: dict[int, float] = {}
    for time, people in one.frames.items():
        passed |= {person: time for person, _, y in people if y < line and person not in passed}
    times = sorted(passed.values())
    return max(later - earlier for earlier, later in zip(times, times[1:], strict=False))


def lane_order(one: Run, times: range) -> float:
    """The mean product of the directions of two in one strip of the corridor: 1 in pure lanes, 0 if mixed."""
    ways: dict[int, int] = {}
    for people in one.frames.values():
        ways |= {person: 1 if x < 0 else -1 for person, x, _ in people if person not in ways}
    middles = ([(y, ways[person]) for person, x, y in one.frames[time] if abs(x) < 2.5] for time in times)
    return fmean(a[1] * b[1] for middle in middles for a, b in combinations(middle, 2) if abs(a[0] - b[0]) < 0.25)


def counterflow(model: str, row: dict[str, str]) -> tuple[Verdict, Verdict]:
    starts = rows(data(f"experiments/{row['run']}/start.csv"))
    with tempfile.TemporaryDirectory() as folder:
        files = {name: Path(folder) / f"{name}.csv" for name in ("eastward", "westward")}
        for path, way in zip(files.values(), ("1", "-1"), strict=True):
            lines = (f"{start['x']},{start['y']},{start['t_first_s']}\n" for start in starts if start["dir"] == way)
            path.write_text("x,y,time\n" + "".join(lines))
        script = "validation/measured/counterflow.throng"
        runs = each(lambda seed: run(script, model, seed, tracks=True, **files, **window(row)), seeds_for(model))
    speed, order = mean(runs, "measures.box.mean_speed"), fmean(lane_order(one, range(20, 110)) for one in runs)
    everyone = all(one["agents.left"] == len(starts) for one in runs)
    text = f"{speed:.2f} at {mean(runs, 'measures.box.mean_density'):.2f}" + ("" if everyone else ", locks")
    return Verdict(text, everyone and abs(speed - float(row["speed"])) <= 0.2), Verdict(f"{order:.2f}", order > 0.5)


def simulate(model: str) -> Crowds:
    flows, by_width = flow_against_width(model)
    verdicts = {("flow against width: mean error to 10%, worst to 20%", "5 flows", "0.8 m fitted"): by_width}

    gate = experiment("bottleneck_040_c_56_h-")
    files = {"geometry": data(f"experiments/{gate['run']}/geometry.wkt")}
    files["starts"] = data(f"experiments/{gate['run']}/start.csv")
    runs = each(
        lambda seed: run("validation/measured/gate.throng", model, seed, tracks=True, **files), seeds_for(model)
    )
    pause = max(longest_pause(one, -0.5) for one in runs)
    verdicts["0.5 m gate: flow (/s) within 25%", gate["flow_all"], "checked"] = flow_verdict(
        runs, float(gate["flow_all"]), 0.25
    )
    verdicts["0.5 m gate: longest clog (s) under 10", "", "checked"] = Verdict(f"{pause:.1f}", pause < 10)

    def along(row: dict[str, str]) -> tuple[float, float]:
        given = {"starts": data(f"experiments/{row['run']}/start.csv"), "exit": int(row["run"][-3:]) / 100}
        runs = [
            run("validation/measured/corridor.throng", model, seed, tracks=False, **given, **window(row))
            for seed in seeds_for(model)
        ]
        return mean(runs, "measures.box.mean_density"), mean(runs, "measures.box.mean_speed")

    corridor = each(along, corridor_runs())
    for row, (density, speed) in zip(corridor_runs(), corridor, strict=True):
        case = f"corridor {row['run'][-11:]}: speed within 0.2 m/s, at density (/m2)"
        key = (
            case,
            f"{float(row['speed']):.2f} at {float(row['density']):.2f}",
            "checked",
        )
        verdicts[key] = Verdict(f"{speed:.2f} at {density:.2f}", abs(speed - float(row["speed"])) <= 0.2)

    row = experiment("corridor_bi_400_b_03")
    pace, lanes = counterflow(model, row)
    verdicts["counterflow: all arrive, speed within 0.2 m/s", f"{row['speed']} at {row['density']}", "checked"] = pace
    verdicts["counterflow: lane order over 0.5", "", "checked"] = lanes
    return Crowds(flows, corridor, verdicts)
