"""What smoke adds to a step, against the same crowd in clear air."""

import math
import struct
import tempfile
from pathlib import Path

from runner import BENCH, speeds_in_turn

# The plan of crowd.throng with 10,000 people is 130 by 100 m.
COLUMNS = 260
ROWS = 200
CELL = 0.5
SECONDS = 10
# The name, the unit, the value in clear air, and what the thickest smoke adds.
QUANTITIES = [
    ("SOOT EXTINCTION COEFFICIENT", "1/m", 0.0, 0.2),
    ("TEMPERATURE", "C", 20.0, 20.0),
    ("CARBON MONOXIDE VOLUME FRACTION", "mol/mol", 0.0, 1e-3),
    ("CARBON DIOXIDE VOLUME FRACTION", "mol/mol", 0.0, 0.02),
    ("OXYGEN VOLUME FRACTION", "mol/mol", 0.19, -0.03),
]
SMOKES = {
    "none": "",
    "by hand, always changing": "smoke haze { extinction: time / 50 s * 1 /m, co: time / 1 s * 100 ppm, o2: 18% }",
    "FDS, five quantities on 52,000 cells, a frame each second": 'smoke fire { fds: "fire.smv" }',
}


def record(content: bytes) -> bytes:
    length = struct.pack("<i", len(content))
    return length + content + length


def write_fire(folder: Path) -> None:
    """Slices at a height of 2 m, in which waves of smoke drift over the plan."""
    smv = f"GRID mesh\n {COLUMNS} {ROWS} 4 0\n"
    for axis, cells in (("X", COLUMNS), ("Y", ROWS), ("Z", 4)):
        smv += f"TRN{axis}\n 0\n" + "".join(f" {node} {node * CELL}\n" for node in range(cells + 1))
    nodes = [(i, j) for j in range(ROWS + 1) for i in range(COLUMNS + 1)]
    waves = [[(math.sin(i / 9 + time) * math.cos(j / 7)) ** 2 for i, j in nodes] for time in range(SECONDS + 1)]
    for number, (name, unit, clear, added) in enumerate(QUANTITIES):
        smv += f"SLCF 1 & 0 {COLUMNS} 0 {ROWS} 4 4\n {number}.sf\n {name}\n q\n {unit}\n"
        records = [f"{text:30.30}".encode() for text in (name, "q", unit)]
        records.append(struct.pack("<6i", 0, COLUMNS, 0, ROWS, 4, 4))
        for time, wave in enumerate(waves):
            records.append(struct.pack("<f", time))
            records.append(struct.pack(f"<{len(wave)}f", *(clear + added * share for share in wave)))
        (folder / f"{number}.sf").write_bytes(b"".join(map(record, records)))
    (folder / "fire.smv").write_text(smv)


def write_scripts(folder: Path) -> list[Path]:
    write_fire(folder)
    scripts = [folder / f"{number}.throng" for number in range(len(SMOKES))]
    for script, smoke in zip(scripts, SMOKES.values(), strict=True):
        script.write_text((BENCH / "crowd.throng").read_text() + smoke)
    return scripts


def table() -> None:
    with tempfile.TemporaryDirectory() as folder:
        speeds = speeds_in_turn([(script, 1, []) for script in write_scripts(Path(folder))], rounds=9)
    print("| smoke, with 10,000 people on 1 thread | ns per agent-step | ratio |\n|---|---|---|")
    for name, speed in zip(SMOKES, speeds, strict=True):
        print(f"| {name} | {speed.nanoseconds:.0f} | {speed.nanoseconds / speeds[0].nanoseconds:.2f} |")
