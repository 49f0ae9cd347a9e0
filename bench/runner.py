"""Runs Throng for the benchmarks."""

import json
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

BENCH = Path(__file__).parent
THRONG = BENCH.parent / "target" / "release" / "throng"


@dataclass(frozen=True)
class Speed:
    """Stepping alone: no compiling, placing or recording."""

    agent_steps: int
    seconds: float
    step: float

    @property
    def steps_per_second(self) -> float:
        return self.agent_steps / self.seconds

    @property
    def person_seconds_per_second(self) -> float:
        return self.steps_per_second * self.step


def throng(*arguments: str | Path) -> None:
    subprocess.run([THRONG, *arguments], check=True, stdout=subprocess.DEVNULL)


def throng_speed(script: str, threads: int, *arguments: str) -> Speed:
    """The median of five runs."""
    speeds = []
    for _ in range(5):
        with tempfile.TemporaryDirectory() as folder:
            throng("run", BENCH / script, "-o", folder, "--no-record", "--threads", str(threads), *arguments)
            timing = json.loads((Path(folder) / "timing.json").read_text())
        speeds.append(Speed(timing["agent_steps"], timing["simulate_seconds"], timing["step"]))
    return sorted(speeds, key=lambda speed: speed.steps_per_second)[2]
