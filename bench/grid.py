"""The grid model at two sizes of crowd, beside JuPedSim on the same map."""

import shapely
from against_jupedsim import JUPEDSIM, jupedsim_speed, starts
from runner import CORES, threads_label, throng_speed

SIDE = 724 * 0.4


def table() -> None:
    blocks = shapely.union_all([shapely.box(x, y, x + 40, y + 40) for x in (60, 190) for y in (60, 190)])
    exits = [shapely.box(at, 100, at + 0.8, 190) for at in (0, SIDE - 0.8)]
    exits += [shapely.box(100, at, 190, at + 0.8) for at in (0, SIDE - 0.8)]
    theirs = jupedsim_speed(starts("city.throng"), shapely.box(0, 0, SIDE, SIDE) - blocks, exits, seconds=1.0)
    rows = [(JUPEDSIM, 20_000, theirs)]
    for threads in sorted({1, CORES}):
        for people in (20_000, 200_000):
            speed = throng_speed("city.throng", threads, "--set", f"people={people}")
            rows.append((f"Throng, {threads_label(threads)}", people, speed))
    print("| 724 x 724 cells | people | agent-steps/s | ratio |\n|---|---|---|---|")
    for name, people, speed in rows:
        rate = speed.steps_per_second
        print(f"| {name} | {people:,} | {rate / 1e6:.2f} M | {rate / theirs.steps_per_second:.0f} |")
