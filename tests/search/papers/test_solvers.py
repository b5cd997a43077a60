import importlib
import pkgutil
import random
import threading

import pytest
from numba.extending import is_jitted

from hedgeroute import Conditions, InputError, Result, Settings, evaluate, solve
from hedgeroute.cli import main
from hedgeroute.decide.advice.race import race, standings
from hedgeroute.present.charts.solver_charts import convergence_chart
from hedgeroute.problem.result import Lap
from hedgeroute.search import papers
from hedgeroute.search.papers.stability import stability
from hedgeroute.search.papers.support import METHODS
from tests.build import cheapest_by_enumeration, plan_of, problem_of, random_points

DEMANDS = {
    "typical": ("{0}", {}),
    "credibility": ("triangle(1, {0}, 9)", {"levels": (0.3, 0.9)}),
    "belief": ("{0}: 0.8 | {0}..9: 0.2", {"min_belief": (0.5, 0.9)}),
    "recourse": ("poisson({0})", {}),
}
SUPPORTED = [
    (solver, demand, time)
    for solver, method in METHODS.items()
    for demand in method.demand_models
    for time in method.time_models
]


def example(demand="typical", time=None, size=12, **vehicle):
    rng, (form, settings) = random.Random(size), DEMANDS[demand]
    demands = [form.format(rng.randint(2, 7)) for _ in range(size)]
    service = "5: 0.7 | 5..40: 0.3" if time == "skip" else 5
    stops = [{"opens": (at := rng.uniform(0, 250)), "closes": at + 150, "service": service} for _ in demands]
    problem = problem_of(random_points(rng, size), demands, 20, stops=time and stops, vehicle=vehicle)
    gamma = {"travel_gamma": (1, 0.5, 0.5)} if time == "soft" else {}
    return problem, settings | gamma | {"demand_model": demand, "time_model": time}


def run(problem, solver, iterations=200, **settings):
    return solve(problem, Settings(solver=solver, iterations=iterations, workers=1, **settings))


@pytest.mark.parametrize(("solver", "demand", "time"), SUPPORTED)
def test_every_solvers_plans_pass_evaluate(solver, demand, time):
    problem, settings = example(demand, time, count=6, fixed_cost=20, cost_per_distance=2)
    if "longest" in METHODS[solver].objectives:
        settings["objectives"] = ("cost", "window_penalty" if time == "soft" else "longest")
    result = run(problem, solver, **settings)
    assert {level for plan in result.plans for level in plan.best_at} == set(
        result.settings.levels or result.settings.min_belief
    )
    for plan, again in zip(result.plans, evaluate(problem, result.plans, result.settings).plans, strict=True):
        assert not again.violations and not again.unserved and plan.source == solver
        assert again.metrics.items() <= plan.metrics.items() or again.metrics == pytest.approx(plan.metrics)


@pytest.fixture(scope="module")
def small_optimum():
    problem, _ = example(size=6)
    return problem, cheapest_by_enumeration(problem)


@pytest.mark.parametrize("solver", METHODS)
def test_a_small_optimum_is_found(solver, small_optimum):
    problem, cost = small_optimum
    assert run(problem, solver, 1000).plans[0].metrics["cost"] == pytest.approx(cost)


@pytest.mark.parametrize("solver", METHODS)
def test_the_seed_and_the_iterations_fix_the_result(solver):
    problem, _ = example(size=40)
    first, again, other = (
        solve(problem, Settings(solver=solver, iterations=100, seed=seed, workers=workers))
        for seed, workers in ((1, 1), (1, 2), (2, 1))
    )
    assert (first.plans, first.convergence, first.iterations) == (
        again.plans,
        again.convergence,
        again.iterations,
    )
    assert first.plans != other.plans


@pytest.mark.parametrize("solver", METHODS)
def test_stop_ends_a_long_run_with_the_plans_so_far(solver):
    stop, reports = threading.Event(), []

    def watch(progress):
        reports.append(progress)
        if progress.result:
            stop.set()

    result = solve(
        example()[0], Settings(solver=solver, time_limit=3600, workers=1), on_progress=watch, stop=stop
    )
    assert result.plans[0].metrics["cost"] <= reports[-1].result.plans[0].metrics["cost"] + 1e-3
    assert "Stopped early" in " ".join(result.notices) and not result.plans[0].unserved


@pytest.mark.parametrize("solver", METHODS)
def test_a_time_limit_too_short_for_any_search_still_gives_a_plan(solver):
    assert not solve(example()[0], Settings(solver=solver, time_limit=0.001)).plans[0].violations


@pytest.mark.parametrize("solver", METHODS)
@pytest.mark.parametrize(
    ("demands", "count", "left"), [([3], 1, 0), ([30, 3, 3], 2, 1), ([9] * 5, 2, 3), ([30], 1, 1)]
)
def test_stops_that_cannot_be_served_are_left_out(solver, demands, count, left):
    problem = problem_of(random_points(random.Random(0), len(demands)), demands, 10, vehicle={"count": count})
    plan = run(problem, solver, 20).plans[0]
    assert len(plan.unserved) == left and not plan.violations


def test_start_plans_are_never_beaten_by_worse_ones():
    problem, _ = example()
    best = run(problem, "tabu", 1000).plans[0]
    result = solve(problem, Settings(solver="annealing", iterations=1), start=[best])
    assert result.plans[0].metrics["cost"] <= best.metrics["cost"]


def test_the_virtual_capacity_sets_the_planned_load():
    problem = problem_of([(0, 0), (50, 0), (50, 1), (51, 1)], ["binomial(8, 0.5)"] * 3, 11.5)
    assert [run(problem, "grasp", max_load=most).plans[0].metrics["vehicles"] for most in (0.5, 1, 1.1)] == [
        3,
        2,
        1,
    ]


@pytest.mark.parametrize(
    ("solver", "change", "arguments", "cause"),
    [
        ("annealing", {"objectives": "cost,longest"}, {}, "objective 'longest'"),
        ("tabu", {"demand_model": "belief"}, {}, "belief demand model"),
        ("memetic", {"travel_gamma": (1, 1, 1)}, {}, "soft time model"),
        ("nsga2", {"objectives": "cost,longest,range"}, {}, "three objectives"),
        ("grasp", {"scenarios": 10}, {}, "sampled scenarios"),
        ("auto", {"scenarios": 10}, {}, "for the grasp solver"),
        ("tabu", {"crossover": "ox"}, {}, "for the memetic solver"),
        ("tabu", {}, {"conditions": Conditions(apart=[("1", "2")])}, "together or apart"),
        ("tabu", {}, {"like": plan_of([1])}, "like or unlike"),
        ("grasp", {}, {"fleet": [{"name": "van"}, {"name": "truck"}]}, "several vehicle types"),
        ("tabu", {}, {"fleet": [{"trips": 2, "break_length": 5}]}, "several trips a day or a break"),
        ("memetic", {}, {"fleet": [{"max_stops": 3}]}, "a limit on stops"),
        ("memetic", {"time_model": "on-time"}, {}, "on-time time model"),
        ("annealing", {"min_day_belief": 0.9}, {}, "belief for the whole day"),
    ],
)
def test_what_is_not_supported_is_refused_before_the_start(solver, change, arguments, cause):
    problem, arguments = example(time="typical")[0], dict(arguments)
    problem = problem.replace(fleet=arguments.pop("fleet", problem.fleet))
    with pytest.raises(InputError, match=cause):
        solve(problem, Settings(solver=solver, **change), on_progress=pytest.fail, **arguments)


def test_the_memetic_threshold_rises_and_its_best_never_worsens_within_a_level():
    problem, _ = example("credibility")
    result = run(problem, "memetic", 2000, levels=(0.2, 0.6, 1), crossover="pmx", local_search="2-opt")
    generations = Result.from_json(result.to_json()).convergence
    assert list(dict.fromkeys(generation.level for generation in generations)) == [0.2, 0.6, 1]
    for before, after in zip(generations, generations[1:], strict=False):
        assert after.level > before.level or after.best <= before.best + 1e-6
    figure = convergence_chart(generations, problem)
    assert figure.data[1].y == tuple(generation.best for generation in generations)
    assert len(figure.layout.shapes) == 2


def test_more_scenarios_hold_up_better_out_of_sample():
    settings = Settings(objectives="range,cost", iterations=800, workers=1)
    few, many = stability(example("recourse", size=8)[0], settings, (2, 400), 4)
    assert few.objectives["cost"] > 2 * many.objectives["cost"] > 0
    assert few.out_of_sample > many.out_of_sample and few.in_sample > 0


def test_the_stability_command(tmp_path, capsys):
    stops = tmp_path / "stops.csv"
    stops.write_text("id,type,x,y,demand\n0,depot,0,0,\n1,,5,5,poisson(4)\n2,,-5,5,poisson(5)\n", "utf-8")
    command = ["stability", str(stops), "--capacity", "10", "--iterations", "20", "--sets", "2", "--sizes"]
    assert main([*command, "5,10"]) == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == ["Scenarios", "5", "10"]
    assert main([*command, "many"]) == main([*command, "1"]) == 2


def test_a_race_pools_the_solvers_fronts():
    problem, settings = example()[0], Settings(objectives="cost,range", iterations=300, workers=1)
    result, laps = race(problem, settings, ["auto", "tabu", "nsga2"])
    assert [lap.solver for lap in laps] == ["auto", "tabu", "nsga2"]
    assert result.plans[0].metrics["cost"] == pytest.approx(
        min(min(lap.moments[-1].points)[0] for lap in laps)
    )
    with pytest.raises(InputError, match="annealing"):
        race(problem, settings, ["tabu", "annealing"], on_progress=pytest.fail)


def test_standings_by_hand():
    def lap(solver, *fronts):
        return Lap(
            solver=solver, moments=[{"seconds": n, "points": points} for n, points in enumerate(fronts)]
        )

    laps = [lap("auto", [(10, 10)], [(0, 10), (10, 0)]), lap("tabu", [(0, 10)]), lap("grasp", [])]
    auto, tabu, grasp = standings(laps, ("cost", "range"))
    assert auto.volumes == pytest.approx([1 / 21, 1]) and tabu.volumes == pytest.approx([11 / 21])
    assert (auto.covers, tabu.covers, grasp.volumes) == ({"tabu": 1}, {"auto": 0.5}, [0])


def test_no_kernel_was_compiled_twice():
    """A second signature would be compiled during a run, within its time limit."""
    modules = [
        importlib.import_module(f"{papers.__name__}.{m.name}") for m in pkgutil.iter_modules(papers.__path__)
    ]
    kernels = [value for module in modules for value in vars(module).values() if is_jitted(value)]
    assert kernels
    assert {k: k.signatures for k in kernels if k.stats.cache_path and len(k.signatures) > 1} == {}
