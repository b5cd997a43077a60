"""Ejection chains against enumeration, and inflated prizes against the exact pricer."""

import itertools
import math
import random
import threading

import numpy as np
import pytest
from pytest import approx
from scipy import sparse

from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.settings import Level
from hedgeroute.search.kernel.ejection import COLUMN
from hedgeroute.search.kernel.layout import COST
from hedgeroute.search.running.encoding import Encoding
from hedgeroute.search.running.task import Budget, Task
from hedgeroute.search.running.worker import Worker
from hedgeroute.search.strategies.chains import Chains
from tests.build import problem_of, random_points


@pytest.mark.parametrize("seed", range(20))
def test_chains_keep_every_limit_and_gain_wherever_two_other_routes_would(seed):
    rng, first = random.Random(seed), [{0, 1, 2}, {3, 4, 5}, {6, 7, 8}]
    routes = first + [set(rng.sample(range(10), rng.randint(2, 4))) for _ in range(150)]
    required, counts, most_risk = np.arange(10) < 9, np.array([3, 1]), 2.5
    columns = np.zeros(len(routes), COLUMN)
    for route in range(3, len(routes)):
        columns[["price", "risk", "vehicle"]][route] = rng.uniform(1, 10), rng.random(), rng.randrange(2)
    # With these reduced costs, the gain criterion holds no chain from the first plan back.
    columns["price"][:3] = columns["reduced"][:3] = 10

    def price(plan):
        stops, chosen = sorted(stop for route in plan for stop in routes[route]), columns[list(plan)]
        fits = (np.bincount(chosen["vehicle"], minlength=2) <= counts).all() and chosen[
            "risk"
        ].sum() <= most_risk
        return chosen["price"].sum() if fits and stops in (list(range(9)), list(range(10))) else math.inf

    visits = sparse.csc_array([[stop in route for route in routes] for stop in range(10)])
    chains = Chains(visits, required, columns, counts, most_risk)
    plan = chains.improved(np.arange(3), math.inf, math.inf)
    swaps = [
        (kept, *two)
        for kept in range(3)
        for two in itertools.combinations([r for r, stops in enumerate(routes) if not stops & first[kept]], 2)
    ]
    assert price(plan) < math.inf
    assert (price(plan) < 30) >= (min(map(price, swaps)) < 30)


@pytest.mark.parametrize("iterations", [1, 3000])
@pytest.mark.parametrize("seed", range(3))
def test_a_task_that_inflates_prizes_reports_the_true_cost(seed, iterations):
    rng = random.Random(seed)
    stops = [{"prize": rng.uniform(1, 25)} for _ in range(30)]
    encoding = Encoding(Pricer(problem_of(random_points(rng, 30), [1] * 30, 8, stops=stops)))
    prizes = encoding.instance(Level()).nodes["prize"].tolist()
    task = Task(Level(), inflates=True)
    found = Worker(encoding).run(task, Budget(iterations=iterations), (seed,), threading.Event()).best
    plan = encoding.pricer.plan(encoding.plan(found.routes))
    assert found.objectives[COST] == approx(plan.metrics["cost"], rel=1e-5)
    assert plan.unserved or iterations == 1
    assert encoding.instance(Level()).nodes["prize"].tolist() == prizes
