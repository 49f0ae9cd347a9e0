"""The standard tests under one model: RiMEA's sixteen cases, and then those of `guidelines`.

A case passes by its script's own `expect`s. One that takes several runs also compares them.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import exp, sqrt

import guidelines
from guidelines import all_hold, rises
from simulate import ROOT, Refused, Run, Verdict, data, each, rows, run

DENSITIES = (0.5, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0)
# The measurements go on to 6.7 people to a metre, but bodies of the default size touch at 2.8.
FILE_DENSITIES = (0.3, 0.5, 0.7, 0.9, 1.1, 1.3, 1.5, 1.7, 1.9, 2.1, 2.3, 2.5, 2.7)
SPEEDS = (0.8, 1.0, 1.34)

CASES = {
    1: "40 m at 1.33 m/s take 26 to 34 s",
    2: "10 m up a stair at 0.6 m/s take 16.7 s, within 5%",
    3: "10 m down at 0.75 m/s take 13.3 s, within 5%",
    4: "speed falls from 0.5 to 6 /m2, within 0.25 m/s of Weidmann's curve",
    5: "each starts on time: the longest to move 0.3 m",
    6: "20 go round a corner, not through it",
    7: "speeds of 1.34 m/s, deviation 0.26",
    8: "three storeys empty sooner at each of 0.8, 1 and 1.34 m/s, by 15 to 68% in all",
    9: "two exits take about twice as long as four",
    10: "15 and 8 use their assigned exits",
    11: "the near exit is preferred, and some divert",
    12: "a jam at the link, none at the exit (/m2)",
    13: "a jam at the foot of the stair (/m2)",
    14: "two lone walkers each take the quicker route, and of 100 at least 20 take each",
    15: "a corner's time lies between two straight ones",
    16: "single file within the measured percentiles, from 0.3 to 2.7 people a metre",
}
# The tests of the other guidelines that have the same set-up.
SHARED = {5: "IMO 5, NIST 1.1, ISO 1", 14: "ISO 17"}
NAMES = {case: f"RiMEA {case}, {SHARED[case]}" if case in SHARED else f"RiMEA {case}" for case in CASES}
TARGETS = {NAMES[case]: target for case, target in CASES.items()} | {one.name: one.target for one in guidelines.TESTS}
# The default model misses these, and the page says so. They do not fail a check.
KNOWN_MISSES = {NAMES[16], "IMO 4, NIST 5.2, ISO 11", "IMO 11, NIST 5.1, ISO 10"}


def sample(one: Run) -> str:
    total, squares = one["vars.sum"], one["vars.squares"]
    return f"{total / 50:.2f}, {sqrt((squares - total**2 / 50) / 49):.2f}"


FIGURES: dict[int, Callable[[Run], str]] = {
    1: lambda one: f"{one['evacuation_time']:.1f} s",
    2: lambda one: f"{one['measures.head.first'] - one['measures.foot.first']:.1f} s",
    3: lambda one: f"{one['measures.foot.first'] - one['measures.head.first']:.1f} s",
    5: lambda one: f"{one['vars.slowest']:.1f} s",
    6: lambda one: f"{one['measures.corner.crossings']:.0f}",
    7: sample,
    9: lambda one: f"{one['vars.with_two']:.0f} s, {one['vars.with_four']:.0f} s",
    10: lambda one: f"{one['measures.main_door.crossings']:.0f}, {one['measures.side_door.crossings']:.0f}",
    11: lambda one: f"{one['goals.near.arrivals']:.0f}, {one['goals.far.arrivals']:.0f}",
    12: lambda one: f"{one['measures.before_link.mean_density']:.1f}, {one['measures.before_exit.mean_density']:.1f}",
    13: lambda one: f"{one['measures.foot.mean_density']:.1f}",
    14: lambda one: f"{100 - one['measures.level_route.crossings']:.0f}, {one['measures.level_route.crossings']:.0f}",
    15: lambda one: ", ".join(f"{one[f'vars.{way}_time']:.0f}" for way in ("short", "corner", "long")) + " s",
}


@dataclass(frozen=True)
class Rimea:
    # Cases 4 and 16: speed by density.
    diagram: dict[float, float]
    single_file: dict[float, float]
    # By the names in TARGETS.
    verdicts: dict[str, Verdict]


def script(case: int) -> str:
    return str(next((ROOT / "examples/rimea").glob(f"{case:02}_*.throng")))


def percentiles() -> dict[float, tuple[float, float, float]]:
    table = rows(data("tables/rimea16_single_file_percentiles.csv"))
    return {
        round(float(row["density_per_m"]), 1): (float(row["v_p10"]), float(row["v_p50"]), float(row["v_p90"]))
        for row in table
    }


def is_near_weidmann(corridor: Run) -> bool:
    """Whether the speed lies within 0.25 m/s of his curve, at the density that the run really had."""
    density = corridor["measures.middle.mean_density"]
    expected = max(0.0, 1.34 * (1 - exp(-1.913 * (1 / density - 1 / 5.4))))
    return abs(corridor["measures.middle.mean_speed"] - expected) < 0.25


def misses(densities: Sequence[float], are_met: Sequence[bool]) -> str:
    """The end of a verdict, with the densities at which the target is missed."""
    missed = [f"{density:g}" for density, met in zip(densities, are_met, strict=True) if not met]
    return f"; off at {', '.join(missed)}" if missed else ""


def simulate(model: str) -> Rimea:
    runs = each(lambda case: run(script(case), model), FIGURES)
    verdicts = {case: Verdict(FIGURES[case](one), one.holds) for case, one in zip(FIGURES, runs, strict=True)}

    corridors = each(lambda density: run(script(4), model, density=density), DENSITIES)
    speeds = [one["measures.middle.mean_speed"] for one in corridors]
    are_near = [is_near_weidmann(one) for one in corridors]
    text = f"{speeds[0]:.2f} to {speeds[-1]:.2f} m/s{misses(DENSITIES, are_near)}"
    verdicts[4] = Verdict(text, all(are_near) and speeds == sorted(speeds, reverse=True))

    storeys = each(lambda speed: run(script(8), model, speed=speed), SPEEDS)
    times = [one["evacuation_time"] for one in storeys]
    responds = rises(times[::-1]) and 1.15 * times[-1] < times[0] < SPEEDS[-1] / SPEEDS[0] * times[-1]
    verdicts[8] = Verdict(", ".join(f"{time:.0f}" for time in times) + " s", all_hold(storeys) and responds)

    try:
        single_file, verdicts[16] = rings(model)
    except Refused:
        single_file, verdicts[16] = {}, Verdict("too narrow for its cells", False)
    named = {NAMES[case]: verdicts[case] for case in CASES}
    named |= {test.name: guidelines.judge(test, model) for test in guidelines.TESTS}
    return Rimea(dict(zip(DENSITIES, speeds, strict=True)), single_file, named)


def rings(model: str) -> tuple[dict[float, float], Verdict]:
    def ring(density: float) -> Run:
        slow, _, fast = percentiles()[density]
        return run(script(16), model, density=density, slow=slow, fast=fast)

    runs = each(ring, FILE_DENSITIES)
    within = sum(one.holds for one in runs)
    speeds = {density: one["measures.file.mean_speed"] for density, one in zip(FILE_DENSITIES, runs, strict=True)}
    off = misses(FILE_DENSITIES, [one.holds for one in runs])
    return speeds, Verdict(f"{within} of {len(runs)} densities{off}", within == len(runs))
