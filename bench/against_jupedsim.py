"""Runs JuPedSim on the crowds of the benchmarks, at its default step."""

import csv
import random
import tempfile
import time
from pathlib import Path

import jupedsim
import shapely
from runner import BENCH, Speed, throng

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
