"""The tests of IMO MSC.1/Circ.1533, NIST TN 1822 and ISO 20414 under one model, where they differ from RiMEA's."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from simulate import Refused, Run, Verdict, each, run


@dataclass(frozen=True)
class Test:
    name: str
    target: str
    # Runs it under a model.
    judge: Callable[[str], Verdict]


def play(script: str, model: str, setting: dict[str, object] | None = None) -> Run:
    return run(f"validation/standards/{script}.throng", model, 1, tracks=False, **(setting or {}))


def sweep(script: str, model: str, param: str, values: Sequence[object]) -> list[Run]:
    return each(lambda value: play(script, model, {param: value}), values)


def all_hold(runs: Sequence[Run]) -> bool:
    return all(one.holds for one in runs)


def rises(values: Sequence[float]) -> bool:
    return all(before < after for before, after in pairwise(values))


def listed(values: Sequence[float], decimals: int) -> str:
    return ", ".join(f"{value:.{decimals}f}" for value in values)


def by_script(script: str, figures: Callable[[Run], str], model: str) -> Verdict:
    one = play(script, model)
    return Verdict(figures(one), one.holds)


def showing(script: str, text: str, *paths: str) -> Callable[[str], Verdict]:
    """A test that its script judges. `text` has a place for each figure."""
    return partial(by_script, script, lambda one: text.format(*(one[path] for path in paths)))


def up_and_down(one: Run) -> str:
    up = one["measures.head.first"] - one["measures.foot.first"]
    down = one["measures.foot.last"] - one["measures.head.last"]
    return f"{up:.1f}, {down:.1f} s"


def speeds(one: Run) -> str:
    return f"{one['vars.least']:.2f} to {one['vars.most']:.2f}, mean {one['vars.sum'] / 50:.2f}"


def group(one: Run) -> str:
    return f"{one['vars.last'] - one['vars.first']:.1f} s"


def corridor(model: str) -> Verdict:
    runs = sweep("corridor", model, "angle", ("0deg", "45deg"))
    times = [one["measures.finish.first"] - one["measures.entry.first"] for one in runs]
    return Verdict(f"{listed(times, 1)} s", all_hold(runs))


def counterflow(model: str) -> Verdict:
    runs = sweep("counterflow", model, "against", (0, 10, 50, 100))
    times = [one["vars.last_in"] for one in runs]
    return Verdict(f"{listed(times, 0)} s", all_hold(runs) and rises(times))


def exits(model: str) -> Verdict:
    runs = sweep("exits", model, "north_open", ("true", "false"))
    four, two = (one["simulated_time"] for one in runs)
    return Verdict(f"{four:.0f}, {two:.0f} s", all_hold(runs) and 1.7 < two / four < 2.3)


def flow_density(model: str) -> Verdict:
    runs = sweep("flow_density", model, "people", (60, 120, 240, 360, 480))
    flows = [one["measures.middle.mean_density"] * one["measures.middle.mean_speed"] for one in runs]
    return Verdict(listed(flows, 2), max(flows[0], flows[-1]) < 0.95 * max(flows[1:-1]))


def wide_person(model: str) -> Verdict:
    ordinary: dict[str, object] = {"speed": 1.25, "radius": 0.18, "pace_on_ramp": 1}
    runs = [play("wide_person", model, ordinary), play("wide_person", model)]
    times = [one["vars.last_out"] for one in runs]
    return Verdict(f"{listed(times, 1)} s", all_hold(runs) and rises(times))


def stair_flow(model: str) -> Verdict:
    def one_way(climbers: int) -> Verdict:
        widths = (1.0, 1.2, 1.4, 1.6, 1.8)
        runs = each(lambda width: play("stair_flow", model, {"width": width, "climbers": climbers}), widths)
        flows = [one["measures.foot.flow"] for one in runs]
        return Verdict(listed(flows, 2), all_hold(runs) and rises(flows))

    up = one_way(100)
    down = one_way(0)
    return Verdict(f"up {up.text}; down {down.text}", up.met and down.met)


def smoke_speed(model: str) -> Verdict:
    pairs = ((1, 1.25), (3, 1.0), (7.5, 0.75))
    runs = each(lambda pair: play("smoke_speed", model, {"thickness": pair[0], "speed": pair[1]}), pairs)
    times = [one["measures.finish.first"] - one["measures.entry.first"] for one in runs]
    return Verdict(f"{listed(times, 1)} s", all_hold(runs))


def incapacitation(model: str) -> Verdict:
    fds_check: dict[str, object] = {"co": "3241.86ppm", "co2": "3.430594%", "o2": "9.772709%"}
    runs = [play("incapacitation", model), play("incapacitation", model, fds_check)]
    return Verdict(f"{listed([one['simulated_time'] for one in runs], 1)} s", all_hold(runs))


def social_influence(model: str) -> Verdict:
    runs = sweep("social_influence", model, "with_other", ("false", "true"))
    counts = [one["vars.by_two"] for one in runs]
    return Verdict(listed(counts, 0), rises(counts))


def familiar_exit(model: str) -> Verdict:
    runs = sweep("familiar_exit", model, "is_familiar", ("false", "true"))
    counts = [one["goals.two.arrivals"] for one in runs]
    return Verdict(listed(counts, 0), rises(counts))


TESTS = (
    Test("IMO 1, NIST 2.1, ISO 2", "40 m at 1 m/s take 40 s within 5%, at 0° and 45°", corridor),
    Test(
        "IMO 2 and 3, NIST 2.2, ISO 3",
        "10 m of stairs at 1 m/s take 10 s within 5%, up and down",
        partial(by_script, "stair_speed", up_and_down),
    ),
    Test(
        "IMO 4, NIST 5.2, ISO 11",
        "an exit of 1 m passes at most 1.33 /s",
        showing("exit_flow", "{:.2f} /s", "measures.exit.flow"),
    ),
    Test(
        "IMO 6, NIST 2.3, ISO 4",
        "20 go round a corner at 1 m/s",
        showing("corner", "{:.0f}", "measures.corner.crossings"),
    ),
    Test("IMO 7, NIST 2.4, ISO 5", "speeds are even from 0.97 to 1.62 m/s", partial(by_script, "speeds", speeds)),
    Test("IMO 8, NIST 2.8, ISO 6", "100 take longer against 0, 10, 50 and 100", counterflow),
    Test("IMO 9", "shutting two of four exits takes 1.7 to 2.3 times as long", exits),
    Test(
        "IMO 10, NIST 3.1, ISO 8",
        "15 and 8 leave their cabins by the assigned exits",
        showing("cabins", "{:.0f}, {:.0f}", "measures.main_door.crossings", "measures.side_door.crossings"),
    ),
    Test(
        "IMO 11, NIST 5.1, ISO 10",
        "over 4 /m2 at a room's exit, less in the corridor, over 4 before the stair",
        showing(
            "stair_jam",
            "{:.1f}, {:.1f}, {:.1f}",
            *(f"measures.{place}.mean_density" for place in ("exit", "corridor", "foot")),
        ),
    ),
    Test("IMO 12, ISO 13", "flow (/m/s) at 0.5, 1, 2, 3 and 4 /m2 rises, then falls by 5% or more", flow_density),
    Test("NIST 2.5, ISO 18", "100 m in smoke of 1, 3 and 7.5 /m take 87.0, 132.0 and 338.0 s within 1%", smoke_speed),
    Test("NIST 2.6, ISO 19", "two mixtures of gases incapacitate after 981.6 and 166.8 s within 1%", incapacitation),
    Test("NIST 2.7, ISO 20", "one rides a lift, then leaves", showing("lift", "{:.0f} s", "evacuation_time")),
    Test("NIST 2.9, ISO 14", "a group arrives within 10 s", partial(by_script, "group", group)),
    Test("NIST 2.10, ISO 7", "24 are later behind a slow, wide person on a ramp", wide_person),
    Test("NIST 3.2, ISO 15", "of 100, more take the second exit if another person does", social_influence),
    Test("NIST 3.3, ISO 16", "of 100, more take the second exit if it is familiar", familiar_exit),
    Test(
        "NIST 4.1, ISO 9",
        "an exit that shuts is not used, and the other is",
        showing("exit_shuts", "{:.0f}, {:.0f}", "goals.one.arrivals", "goals.two.arrivals"),
    ),
    Test("ISO 12", "stair flow (/s) rises at each width from 1 to 1.8 m", stair_flow),
    Test(
        "ISO 21",
        "walking on an escalator takes 5.3 s within 5%, up and down",
        partial(by_script, "escalator", up_and_down),
    ),
)


def judge(test: Test, model: str) -> Verdict:
    try:
        return test.judge(model)
    except Refused:
        return Verdict("does not compile", False)
