"""The default model from 100 people to a million: its speed beside JuPedSim, its memory, and the cost of recording."""

import json
import math
import re
import tempfile
from pathlib import Path

import shapely
from against_jupedsim import JUPEDSIM, jupedsim_speed, starts
from runner import BENCH, CORES, PLAN, Speed, measured, speeds_in_turn, threads_label, throng

CROWD = BENCH / "crowd.throng"
#: People, their density, and the seconds that Throng and JuPedSim simulate.
CROWDS = [(10_000, 1, 20, 2.0), (100_000, 1, 10, 0.2), (100_000, 4, 10, 0.2), (1_000_000, 1, 5, 0)]
#: The kernel weighs everyone within so many metres of a point.
NEIGHBOURHOOD = 1.2
WALK = """scenario {{ duration: 30 s }}
map site {{ walkable: {floor} }}
goal out {{ area: {goal} }}
spawn {{ count: 100, area: {area}, goal: out }}
"""


def settings(people: int, density: float, seconds: float) -> list[str]:
    return ["--set", f"people={people}", "--set", f"density={density}", "--set", f"seconds={seconds}"]


def their_speed(people: int, density: float, seconds: float) -> Speed:
    side, places = math.sqrt(people / density), starts("crowd.throng", *settings(people, density, 0.1))
    gate = shapely.box(side + 29, 0.4 * side, side + 30, 0.6 * side)
    return jupedsim_speed(places, shapely.box(0, 0, side + 30, side), [gate], seconds)


def speed_table() -> None:
    cases = [(crowd, threads) for crowd in CROWDS for threads in sorted({1, CORES})]
    ours = speeds_in_turn([(CROWD, threads, settings(*crowd[:3])) for crowd, threads in cases])
    print("| people | /m2 | program | ns per agent-step | person-seconds/s | times real time | ratio |")
    print("|---|---|---|---|---|---|---|")
    for crowd in CROWDS:
        (people, density, _, seconds), rows = crowd, []
        if seconds:
            rows.append((JUPEDSIM, their_speed(people, density, seconds)))
        rows += [
            (f"Throng, {threads_label(case[1])}", speed)
            for case, speed in zip(cases, ours, strict=True)
            if case[0] == crowd
        ]
        for name, speed in rows:
            rate = speed.person_seconds_per_second
            ratio = f"{rate / rows[0][1].person_seconds_per_second:.0f}" if seconds else ""
            figures = f"{speed.nanoseconds:,.0f} | {rate:,.0f} | {rate / people:.2g} | {ratio}"
            print(f"| {people:,} | {density} | {name} | {figures} |")
    thin, jam = (ours[cases.index((crowd, 1))].nanoseconds for crowd in CROWDS[1:3])
    pair = (jam - thin) / (3 * math.pi * NEIGHBOURHOOD**2)
    clock = re.search(r"cpu MHz\s*: ([\d.]+)", Path("/proc/cpuinfo").read_text())
    cycles = f", or {pair * float(clock[1]) / 1e3:.0f} cycles" if clock else ""
    print(f"\nOne more neighbour costs {pair:.1f} ns{cycles}, from the two densities on one thread.")


def small_table() -> None:
    rows = [
        (f"200 people, {threads_label(threads)}", (BENCH.parent / "examples/hall.throng", threads, list[str]()))
        for threads in sorted({1, CORES})
    ]
    sites = {"a room of 50 by 10 m": ("rect(0, 0, 50, 10)", "rect(49, 0, 50, 10)", "rect(0, 0, 10, 10)")}
    if PLAN.exists():
        sites["the 676 m plan"] = (f'wkt("{PLAN.resolve()}")', "circle(-1820, -598, 15)", "site")
    with tempfile.TemporaryDirectory() as folder:
        for number, (name, (floor, goal, area)) in enumerate(sites.items()):
            script = Path(folder) / f"{number}.throng"
            script.write_text(WALK.format(floor=floor, goal=goal, area=area))
            rows.append(
                (f"100 people, all over {name}" if area == "site" else f"100 people in {name}", (script, CORES, []))
            )
        speeds = speeds_in_turn([case for _, case in rows], rounds=15)
    print("| small crowds | ns per agent-step |\n|---|---|")
    for (name, _), speed in zip(rows, speeds, strict=True):
        print(f"| {name} | {speed.nanoseconds:.0f} |")


def run_from_bundle(arguments: list[str], *flags: str) -> tuple[dict[str, float], int]:
    """A run's timing and its peak memory, without those of compiling."""
    with tempfile.TemporaryDirectory() as folder:
        bundle = Path(folder) / "crowd.bundle"
        throng("compile", CROWD, "-o", bundle, *arguments)
        peak = measured("run", bundle, "-o", folder, *flags)[1]
        return json.loads((Path(folder) / "timing.json").read_text()), peak


def million_table() -> None:
    times, peak = run_from_bundle(settings(1_000_000, 1, 10), "--no-record")
    layers = run_from_bundle(settings(1, 1e-6, 10), "--no-record")[1]
    print("| a million people | |\n|---|---|")
    print(f"| loading the bundle | {times['compile_seconds']:.2f} s |")
    print(f"| placing them | {times['setup_seconds']:.1f} s |")
    print(f"| simulating 10 s | {times['simulate_seconds']:.1f} s |")
    print(f"| peak memory | {peak / 1e6:.0f} MB |")
    print(f"| bytes each, beyond the same map with one person | {(peak - layers) / 1e6:.0f} |")


def recording_table() -> None:
    print("| 100,000 people for | stepping (s) | measures and recording (s) | report (s) | added | peak MB |")
    print("|---|---|---|---|---|---|")
    for seconds in (60, 300):
        times, peak = run_from_bundle(settings(100_000, 1, seconds))
        steps, record, report = (times[f"{part}_seconds"] for part in ("simulate", "record", "report"))
        added = (record + report) / steps
        print(f"| {seconds} s | {steps:.1f} | {record:.1f} | {report:.1f} | {added:.0%} | {peak / 1e6:.0f} |")
