"""The Berkeley bins, from their two exports to plans, and those plans against the days held back."""

from hedgeroute import Settings, read_problem, solve
from hedgeroute.analysis.simulation.replay import replay
from hedgeroute.inputs.history.records import read_history
from hedgeroute.problem.editing import remove_places
from tests.benchmarks.harness import SHARED

FOLDER = SHARED / "real-files" / "berkeley-bins"
VISITS = FOLDER / "collections-2023-jan-jun.csv"
HOLD_BACK = 0.25
# The exports name no depot and no vehicle: here a cart from the middle of the campus takes 20 full bins.
FLEET = {"depot": "centre", "capacity": 2000}
LEVELS = (0.5, 0.8, 0.95)
RUNS = (
    ("masses", {"min_belief": LEVELS}),
    ("frequencies", {"min_belief": LEVELS}),
    ("masses", {"demand_model": "typical"}),
)


def table(only_recorded):
    rows = []
    for method, model in RUNS:
        problem = read_problem(
            FOLDER / "assets.csv", history=VISITS, history_as=method, hold_back=HOLD_BACK, **FLEET
        )
        if only_recorded:
            learnt_from = read_history(VISITS, problem).split(HOLD_BACK)[0]
            problem = remove_places(problem, problem.index_of.keys() - learnt_from.by_stop.keys())
        result = solve(problem, Settings(iterations=50_000, workers=1, variety=0, **model))
        best = [plan for plan in result.plans if plan.best_at] or result.plans[:1]
        outcome = replay(result.replace(plans=tuple(best)), read_history(VISITS, problem), HOLD_BACK)
        for plan, row in zip(best, outcome.rows(), strict=True):
            del row["Plan"]
            asked = (
                ", ".join(f"{level:.0%}" for level in plan.best_at)
                if "min_belief" in model
                else "typical loads"
            )
            rows.append({"Learnt as": method, "Asked": asked} | row)
    print(f"\n{len(problem.stops)} bins. {' '.join(outcome.notices)}\n")
    for cells in (rows[0], ["---"] * len(rows[0]), *(row.values() for row in rows)):
        print(f"| {' | '.join(cells)} |")


def berkeley(options):
    table(only_recorded=False)
    table(only_recorded=True)
