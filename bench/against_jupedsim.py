"""The default model beside JuPedSim's collision-free speed model, on one scenario, each at its default step."""

import csv
import os
import random
import tempfile
import time
from pathlib import Path

import jupedsim
import shapely
from runner import BENCH, Speed, throng, throng_speed

JUPEDSIM = f"JuPedSim {jupedsim.__version__}, 1 thread"


def starts(script: str, *arguments: str) -> list[tuple[float, float]]:
    """Where Throng puts the people, so that both begin alike."""
    with tempfile.TemporaryDirectory() as folder:
        throng("run", BENCH / script, "-o", folder, "--export", "csv", *arguments)
        with (Path(folder) / "trajectories.csv").open() as rows:
            return [(float(row["x"]), float(row["y"])) for row in csv.DictReader(rows) if row["time"] == "0"]


def jupedsim_speed(
    places: list[tuple[float, float]],
    floor: shapely.Geometry,
    exits: list[shapely.Polygon],
    seconds: float,
    forces: bool = False,
) -> Speed:
    """The people are dealt out to the exits in equal blocks."""
    model, parameters = (
        (jupedsim.SocialForceModel(), jupedsim.SocialForceModelAgentParameters)
        if forces
        else (jupedsim.CollisionFreeSpeedModel(), jupedsim.CollisionFreeSpeedModelAgentParameters)
    )
    simulation = jupedsim.Simulation(model=model, geometry=floor)
    gates = [simulation.add_exit_stage(area) for area in exits]
    journeys = [(simulation.add_journey(jupedsim.JourneyDescription([gate])), gate) for gate in gates]
    speeds = random.Random(1)
    for number, position in enumerate(places):
        journey, gate = journeys[number * len(journeys) // len(places)]
        speed = min(max(speeds.gauss(1.34, 0.26), 0.56), 2.12)
        # A hair under Throng's 0.18 m, since the starts are rounded to the millimetre.
        simulation.add_agent(
            parameters(journey_id=journey, stage_id=gate, position=position, desired_speed=speed, radius=0.178)
        )
    agent_steps, began = 0, time.perf_counter()
    while simulation.elapsed_time() < seconds - 1e-9:
        agent_steps += simulation.agent_count()
        simulation.iterate()
    return Speed(agent_steps, time.perf_counter() - began, simulation.delta_time())


def plaza_speed(seconds: float, forces: bool = False) -> Speed:
    pillars = shapely.union_all([shapely.box(x, y, x + 2, y + 2) for x in (24, 74) for y in (24, 74)])
    floor, gate = shapely.box(0, 0, 130, 100) - pillars, shapely.box(129, 40, 130, 60)
    return jupedsim_speed(starts("plaza.throng"), floor, [gate], seconds, forces)


def table() -> None:
    theirs = plaza_speed(seconds=3.0)
    rows = [(JUPEDSIM, theirs)]
    for threads in sorted({1, os.cpu_count() or 1}):
        rows.append((f"Throng, {threads} thread{'s' * (threads > 1)}", throng_speed("plaza.throng", threads)))
    print("| 10,000 people at 1 /m2 | step | agent-steps/s | person-seconds/s | ratio |\n|---|---|---|---|---|")
    for name, speed in rows:
        rate = speed.person_seconds_per_second
        ratio = rate / theirs.person_seconds_per_second
        print(f"| {name} | {speed.step} s | {speed.steps_per_second / 1e6:.2f} M | {rate:,.0f} | {ratio:.0f} |")
