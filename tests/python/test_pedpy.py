"""PedPy loads the exports, and finds in them what Throng's summary says."""

import json
import os
import subprocess
from pathlib import Path

import pedpy
import pytest
import shapely

# The title holds words that PedPy would take for a header's units. The map has a pillar and a pocket.
SCRIPT = """
scenario "framerate: 99 in cm" { SETTINGS }
map m { walkable: rect(-10, 0, 0, 8) + rect(0, 3.4, 3, 4.6) + rect(3, 0, 7, 8) -
  rect(-6, 3, -5, 4) + rect(9, 0, 10, 1) }
goal g { area: rect(6, 0, 7, 8) }
spawn { count: 60, area: rect(-10, 0, 0, 8), goal: g }
measure door { line: line((1.5, 3.4), (1.5, 4.6)) }
measure front { area: rect(-2, 3, 0, 5) }
"""


@pytest.fixture(scope="module", params=["step: 0.1 s", "step: 0.02 s", "movement: social_force", "movement: priority"])
def run(request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("run")
    (folder / "s.throng").write_text(SCRIPT.replace("SETTINGS", request.param))
    throng = os.environ.get("THRONG", Path(__file__).parents[2] / "target/debug/throng")
    subprocess.run([throng, "run", "s.throng", "-o", "out", "--export", "txt,sqlite"], cwd=folder, check=True)
    return folder / "out"


def load(run: Path, kind: str) -> pedpy.TrajectoryData:
    if kind == "txt":
        return pedpy.load_trajectory(trajectory_file=run / "trajectories.txt")
    return pedpy.load_trajectory_from_jupedsim_sqlite(trajectory_file=run / "trajectories.sqlite")


@pytest.mark.parametrize("kind", ["txt", "sqlite"])
def test_figures_agree(run: Path, kind: str) -> None:
    trajectories = load(run, kind)
    measures = json.loads((run / "summary.json").read_text())["measures"]
    assert trajectories.frame_rate == 10
    assert sorted(trajectories.data.id.unique()) == list(range(1, 61))

    line = pedpy.MeasurementLine([(1.5, 3.4), (1.5, 4.6)])
    _, crossings = pedpy.compute_n_t(traj_data=trajectories, measurement_line=line)
    assert len(crossings) == measures["door"]["crossings"] == 60
    flow = 59 / ((crossings.frame.max() - crossings.frame.min()) / 10)
    assert flow == pytest.approx(measures["door"]["flow"], rel=0.01)

    area = pedpy.MeasurementArea(shapely.box(-2, 3, 0, 5))
    density = pedpy.compute_classic_density(traj_data=trajectories, measurement_area=area)
    assert density.density.mean() == pytest.approx(measures["front"]["mean_density"], rel=0.01)

    # Throng's mean is over people and time, so each frame counts by the people in it.
    speeds = pedpy.compute_individual_speed(
        traj_data=trajectories, frame_step=1, speed_calculation=pedpy.SpeedCalculation.BORDER_SINGLE_SIDED
    )
    per_frame = pedpy.compute_mean_speed_per_frame(
        traj_data=trajectories, individual_speed=speeds, measurement_area=area
    )
    speed = (per_frame.speed.to_numpy() * density.density.to_numpy()).sum() / density.density.sum()
    assert speed == pytest.approx(measures["front"]["mean_speed"], rel=0.02)


def test_geometry_holds_every_position(run: Path) -> None:
    walkable = pedpy.load_walkable_area_from_jupedsim_sqlite(trajectory_file=run / "trajectories.sqlite")
    assert walkable.area == pytest.approx(80 + 3.6 + 32 - 1)
    assert pedpy.is_trajectory_valid(traj_data=load(run, "sqlite"), walkable_area=walkable)
