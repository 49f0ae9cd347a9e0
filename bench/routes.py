"""What the choice of ways costs: per agent-step beside the hall, and for a door that closes."""

import statistics
import tempfile
from pathlib import Path

from runner import BENCH, speeds_in_turn, timing

EXAMPLES = BENCH.parent / "examples"
ROUNDS = 7


def per_step() -> None:
    names = ["hall", "fire", "station", "jobs/station"]
    speeds = speeds_in_turn([(EXAMPLES / f"{name}.throng", 1, []) for name in names], ROUNDS)
    print("| example | ns per agent-step | times the hall |\n|---|---|---|")
    for name, speed in zip(names, speeds, strict=True):
        print(f"| {name} | {speed.nanoseconds:.0f} | {speed.nanoseconds / speeds[0].nanoseconds:.1f} |")


def changed(script: Path, folder: Path, name: str, changes: dict[str, str]) -> Path:
    text = script.read_text()
    for old, new in changes.items():
        assert old in text, f"{script} no longer holds {old}"
        text = text.replace(old, new)
    path = folder / f"{name}.throng"
    path.write_text(text)
    return path


def beside_shortest(folder: Path) -> None:
    print("| scenario | `quickest`, ns | `shortest`, ns | ratio |\n|---|---|---|---|")
    stadium = changed(EXAMPLES / "stadium.throng", folder, "stadium", {"duration: 15 min": "duration: 1 min"})
    for name, script in {"open floor": BENCH / "crowd.throng", "stadium, first minute": stadium}.items():
        shortest = changed(script, folder, "shortest", {"duration:": "routing: shortest, duration:"})
        by_time, by_distance = speeds_in_turn([(script, 1, []), (shortest, 1, [])])
        ratio = by_time.nanoseconds / by_distance.nanoseconds
        print(f"| {name} | {by_time.nanoseconds:.0f} | {by_distance.nanoseconds:.0f} | {ratio:.2f} |")


def closing(folder: Path) -> None:
    """The tower's first three seconds with everyone under way, with and without doors that close after two."""
    doors = {"none": "true", "one door": "n != 6 or time < 2 s", "a door on every floor": "time < 2 s"}
    scripts = {
        name: changed(
            EXAMPLES / "jobs/tower.throng",
            folder,
            name,
            {"90 min": "3 s", "delay: premove, ": "", "open: not west_lost": f"open: {condition}"},
        )
        for name, condition in doors.items()
    }
    rounds = [{name: timing(script, 1) for name, script in scripts.items()} for _ in range(ROUNDS)]
    compiling = statistics.median(runs["none"]["compile_seconds"] for runs in rounds)
    print(f"| closed in the tower | ms | share of its compile ({1e3 * compiling:.0f} ms) |\n|---|---|---|")
    for name in list(doors)[1:]:
        extra = statistics.median(runs[name]["simulate_seconds"] - runs["none"]["simulate_seconds"] for runs in rounds)
        print(f"| {name} | {1e3 * extra:.0f} | {extra / compiling:.1%} |")


def table() -> None:
    per_step()
    with tempfile.TemporaryDirectory() as folder:
        for part in (beside_shortest, closing):
            print()
            part(Path(folder))
