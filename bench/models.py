"""The four movement models on one plaza beside JuPedSim's social force model, and the priority model in a hallway."""

import shapely
from against_jupedsim import JUPEDSIM, jupedsim_speed, starts
from runner import CORES, threads_label, throng_speed


def table() -> None:
    pillars = shapely.union_all([shapely.box(x, y, x + 2, y + 2) for x in (24, 74) for y in (24, 74)])
    floor, gate = shapely.box(0, 0, 130, 100) - pillars, shapely.box(129, 40, 130, 60)
    theirs = jupedsim_speed(starts("plaza.throng"), floor, [gate], seconds=3.0, forces=True)
    rows = [(f"{JUPEDSIM}, social force", theirs)]
    for model in ("social_force", "velocity", "grid", "priority"):
        for threads in sorted({1, CORES}) if model == "social_force" else [CORES]:
            speed = throng_speed("plaza.throng", threads, "--set", f"movement={model}")
            rows.append((f"`{model}`, {threads_label(threads)}", speed))
    print("| 10,000 people at 1 /m2 | step | agent-steps/s | ratio | person-seconds/s |\n|---|---|---|---|---|")
    for name, speed in rows:
        rate, ratio = speed.steps_per_second, speed.steps_per_second / theirs.steps_per_second
        print(
            f"| {name} | {speed.step} s | {rate / 1e6:.2f} M | {ratio:.1f} | {speed.person_seconds_per_second:,.0f} |"
        )


def priority_table() -> None:
    exits = [shapely.box(29, 0, 30, 50), shapely.box(-30, 0, -29, 50)]
    theirs = jupedsim_speed(starts("hallway.throng"), shapely.box(-30, 0, 30, 50), exits, seconds=10.0)
    rows = [(f"{JUPEDSIM}, collision-free speed", 1000, theirs)]
    for threads, people in sorted({(1, 1000), (CORES, 250), (CORES, 1000), (CORES, 4000)}):
        speed = throng_speed("hallway.throng", threads, "--set", f"people={people}")
        rows.append((f"`priority`, {threads_label(threads)}", people, speed))
    print("| two crowds meet in a hallway | people | person-seconds/s | ratio |\n|---|---|---|---|")
    for name, people, speed in rows:
        rate = speed.person_seconds_per_second
        print(f"| {name} | {people:,} | {rate:,.0f} | {rate / theirs.person_seconds_per_second:.1f} |")
