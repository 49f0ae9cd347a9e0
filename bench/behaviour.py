"""What situations and inclinations cost, against plain walkers on the same map."""

from runner import CORES, throng_speed

ROWS = [
    ("plain walkers", ()),
    ("a draw each second", ("--set", "kind=shopper")),
    ("a draw at every step", ("--set", "kind=shopper", "--set", "act=0.1 s")),
]


def table() -> None:
    costs = [throng_speed("behaviour.throng", CORES, *row[1]).nanoseconds for row in ROWS]
    print("| 50,000 people on 512 x 512 cells | ns per agent-step | ratio |\n|---|---|---|")
    for (name, _), cost in zip(ROWS, costs, strict=True):
        print(f"| {name} | {cost:.0f} | {cost / costs[0]:.2f} |")
