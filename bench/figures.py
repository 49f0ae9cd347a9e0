"""What the figures add to a run: all that is counted beside the steps, with nothing recorded."""

from statistics import median

from runner import BENCH, CORES, threads_label, timing

EXAMPLES = BENCH.parent / "examples"
CASES = {
    "an open floor of 10,000": BENCH / "crowd.throng",
    "hall": EXAMPLES / "hall.throng",
    "jobs/theatre": EXAMPLES / "jobs/theatre.throng",
    "jobs/station": EXAMPLES / "jobs/station.throng",
    "jobs/tower": EXAMPLES / "jobs/tower.throng",
}
ROUNDS = 3


def table() -> None:
    print(f"| counting over stepping | {threads_label(1)} | {threads_label(CORES)} |\n|---|---|---|")
    for name, script in CASES.items():
        shares = []
        for threads in (1, CORES):
            runs = [timing(script, threads) for _ in range(ROUNDS)]
            shares.append(median(run["record_seconds"] / run["simulate_seconds"] for run in runs))
        print(f"| {name} | {shares[0]:.1%} | {shares[1]:.1%} |")
