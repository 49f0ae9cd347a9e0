"""The measured runs on their true rigs: which are fitted, what is compared, and how it is taken from a simulation."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from simulate import Run, data, rows, run, starts_file

# The split was made before any fitting, and stays. Every other run is checked.
FITTED = frozenset(
    {
        "uo-145-240-240",
        "uo-240-240-240",
        "uo-240-240-130",
        "bo-360-120-120",
        "bot-360-160-160",
        "ko-240-120-240",
        "ao-300",
        "b090",
        "b120",
        "b200",
    }
)
# People to a square metre from which a run is loaded. In a thinner one the flow is only that of the arrivals.
LOADED = 1.4
SIDES = {"+y/-x": "north_west", "+y/+x": "north_east", "-y/-x": "south_west", "-y/+x": "south_east"}

FLOW = "flow (/s)"
TIME = "travel time (s)"


@dataclass(frozen=True)
class Quantity:
    name: str
    measured: float
    of: Callable[[Run], float]

    @property
    def is_flow(self) -> bool:
        return self.name == FLOW


@dataclass(frozen=True)
class Trial:
    """One measured run."""

    rig: str
    name: str
    script: str
    params: dict[str, object]
    quantities: list[Quantity]
    is_loaded: bool

    @property
    def is_fitted(self) -> bool:
        return self.name in FITTED

    def simulate(self, model: str, seed: int, tuning: dict[str, float] | None = None) -> Run:
        script = f"validation/measured/{self.script}.throng"
        return run(script, model, seed, tracks=False, tuning=tuning, **self.params)


def ranks(people: int) -> dict[str, object]:
    """The steady flow lies between the 10% and the 90% passage."""
    return {"first_rank": round(0.1 * people), "last_rank": round(0.9 * people)}


def flow(measured: str, params: dict[str, object]) -> Quantity:
    """If the last rank never finishes, the flow is taken up to the end of the run."""
    first = float(str(params["first_rank"]))
    last = float(str(params["last_rank"]))

    def of(one: Run) -> float:
        end = one["vars.last_time"] or one["simulated_time"]
        return (min(last, one["vars.finished"]) - first) / (end - one["vars.first_time"])

    return Quantity(FLOW, float(measured), of)


def travel_time(measured: float, area: float) -> Quantity:
    """The mean time in the script's `section`, which has this area, by Little's law."""

    def of(one: Run) -> float:
        return one["measures.section.mean_density"] * area * one["simulated_time"] / one["agents.spawned"]

    return Quantity(TIME, measured, of)


def files(folder: str) -> dict[str, object]:
    """A run's walls, and where and when each person was first seen."""
    starts = rows(data(f"rigs/{folder}/start.csv"))
    people = [{key: start[key] for key in ("x", "y", "time")} for start in starts]
    if starts[0]["goal"] in SIDES:
        people = [person | {"goal": SIDES[start["goal"]]} for person, start in zip(people, starts, strict=True)]
    return {"geometry": data(f"rigs/{folder}/geometry.wkt"), "starts": starts_file(people)} | ranks(len(people))


def summary(rig: str) -> list[dict[str, str]]:
    return rows(data(f"rigs/{rig}/summary.csv"))


def corridors() -> Iterator[Trial]:
    for row in summary("corridor_wide"):
        params = files(f"corridor_wide/{row['run']}")
        quantities = [flow(row["exit_flow_steady"], params), travel_time(float(row["time_over_8m_mean_s"]), 8 * 2.4)]
        yield Trial("corridor", row["run"], "wide_corridor", params, quantities, float(row["density"]) >= LOADED)
    for row in summary("counterflow"):
        params = files(f"counterflow/{row['run']}")
        quantities = [flow(row["flow_steady"], params), travel_time(float(row["time_over_8m_mean_s"]), 8 * 3.6)]
        yield Trial("counterflow", row["run"], "two_way", params, quantities, float(row["density"]) >= LOADED)


def bends() -> Iterator[Trial]:
    for row in summary("t_junction"):
        params = files(f"t_junction/{row['run']}") | {"width": 2.4, "west": -4.4, "east": 2, "end": 2}
        left = float(row["from_left"]) / float(row["people"])
        time = left * float(row["time_left_to_y2_s"]) + (1 - left) * float(row["time_right_to_y2_s"])
        quantities = [flow(row["flow_steady"], params), travel_time(time, 2.4 * (6.4 + 2))]
        yield Trial("junction", row["run"], "bend", params, quantities, float(row["density_front"]) >= LOADED)
    for row in summary("corner"):
        params = files("corner")
        quantities = [flow(row["flow_steady"], params), travel_time(float(row["time_x3_to_y3_mean_s"]), 3 * (6 + 3))]
        yield Trial("corner", "corner", "bend", params, quantities, float(row["density_before"]) >= LOADED)


def openings() -> Iterator[Trial]:
    for row in summary("wide_exit"):
        name = f"ao-{float(row['width_m']) * 100:.0f}"
        params = ranks(int(row["people"])) | {"geometry": data(f"rigs/wide_exit/{name}/geometry.wkt")}
        yield Trial("wide exit", name, "wide_exit", params, [flow(row["flow_steady"], params)], is_loaded=True)
    for row in summary("bottleneck"):
        walls = data(f"rigs/bottleneck/{row['run']}/geometry.wkt")
        params = {"geometry": walls, "people": row["people"], "first_rank": 20, "last_rank": 150}
        yield Trial("passage", row["run"], "passage", params, [flow(row["flow_20th_to_150th"], params)], is_loaded=True)


def trials() -> list[Trial]:
    return [*corridors(), *bends(), *openings()]


def drill() -> Trial:
    """The office drill, which is checked."""
    measured = {row["quantity"]: float(row["value"]) for row in summary("office_drill")}

    def leaving(number: int) -> Quantity:
        time = measured[f"time_of_person_{number}_s"]
        return Quantity(
            f"person {number} out (s)", time, lambda one: one[f"vars.out_{number}"] or one["simulated_time"]
        )

    people = [
        {"x": start["x"], "y": start["y"], "time": start["time"], "map": f"level[{start['floor']}]"}
        for start in rows(data("rigs/office_drill/start.csv"))
    ]
    quantities = [leaving(number) for number in (50, 150, 250)]
    return Trial("office", "drill", "office_drill", {"starts": starts_file(people)}, quantities, is_loaded=True)
