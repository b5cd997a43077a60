"""A small planned week in a project, whose figures can be checked by hand."""

from hedgeroute.problem.settings import Settings
from hedgeroute.problem.week import Week
from hedgeroute.projects.project import Project
from hedgeroute.projects.week import shelf
from tests.build import plan_of, problem_of

TERMS = Week(days=4)
VISITS = {"1": (1,), "2": (1, 3), "3": (2,), "4": (2,), "5": (3,)}
PLANS = {1: plan_of([1, 2]), 2: plan_of([3, 4]), 3: plan_of([2, 5])}


def table(**names):
    """2 is visited twice, 4 only on Tuesday, and 5 fills. Monday is 12 long, Tuesday 12, Wednesday 10."""
    stops = [{}, {"visits": 2}, {}, {"days": [2]}, {"fills": "poisson(1)", "container": 9}]
    stops = [own | {"name": names.get(f"stop{number}", "")} for number, own in enumerate(stops, 1)]
    points = [(0, 0), (0, 3), (4, 3), (-4, -3), (-4, 0), (2, 1.5)]
    return problem_of(points, [2, 3, 4, 1, 0], 20, stops=stops, vehicle={"count": 2}, week=TERMS)


def planned_week(**names):
    """Thursday has no visits."""
    project = Project(name="Rounds", problem=table(**names), settings=Settings(iterations=300))
    return shelf.with_week(project, TERMS, VISITS, PLANS)
