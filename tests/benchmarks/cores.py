"""What a second core, or a second Dask worker, buys on one large plan."""

import tempfile

from hedgeroute import Settings, advise, solve
from hedgeroute.inputs.read import read_problem
from tests.benchmarks.harness import files, find, gap, mean, table
from tests.benchmarks.large_sweeps import city
from tests.benchmarks.scale import scattered
from tests.local_cluster import local_cluster

_SUGGESTION = "1,000 fuzzy, the suggestion"
CASES = {
    "X-n1001-k43": lambda: read_problem(find("X-n1001-k43")),
    "R1_10_1": lambda: read_problem(files("large", "R1_10_1.*")[0]),
    _SUGGESTION: lambda: city(1000, widths=(), seed=1),
    "4,000 scattered": lambda: scattered(4000),
    "Antwerp1": lambda: read_problem(find("Antwerp1")),
}


def _cost(name, seconds, seed, workers, scheduler=None):
    """The cost, and the iterations. A suggestion costs its average day."""
    settings = Settings(time_limit=seconds, seed=seed, workers=workers)
    result = solve(CASES[name](), settings, scheduler=scheduler)
    plan = advise(result).plan if name == _SUGGESTION else result.front[0]
    assert not (plan.violations or plan.unserved), (name, result.notices)
    assert not any("on this machine" in notice for notice in result.notices)
    return plan.metrics["average_cost" if name == _SUGGESTION else "cost"], result.iterations


def cores(options):
    rows, seeds = [], range(1, 1 + (options.seeds or 2))
    long, short = 18 * options.scale, 10 * options.scale
    with tempfile.TemporaryDirectory() as folder, local_cluster(folder) as (address, _, _):
        for name in options.chosen(CASES):
            one = options.run(_cost, [(name, long, seed, 1) for seed in seeds])
            two = options.run(_cost, [(name, short, seed, 2) for seed in seeds], 2)
            dask = options.run(_cost, [(name, short, seed, None, address) for seed in seeds], 2)
            costs, iterations = zip(
                *(map(mean, zip(*runs, strict=True)) for runs in (one, two, dask)), strict=True
            )
            spread = gap(max(one)[0], min(one)[0])
            gaps, work = (
                [gap(cost, costs[0]) for cost in costs[1:]],
                [n / iterations[0] for n in iterations[1:]],
            )
            rows.append([name, costs[0], spread, *gaps, *work])
    header = ["", f"One core, {long:g} s", "Its spread, %", "Two cores, %", "Two Dask workers, %"]
    title = f"Cost in {short:g} s above that of one core in {long:g} s, over {len(seeds)} seeds"
    table(title, [*header, "Iterations, cores", "Iterations, Dask"], rows)
