"""Making, comparing and adopting a project's options."""

from collections.abc import Sequence
from typing import Any

from hedgeroute.decide.what_if.changing import changed
from hedgeroute.decide.what_if.options import TODAY, Change, Option
from hedgeroute.decide.what_if.study import Outcome, Study
from hedgeroute.decide.what_if.verdicts import answer
from hedgeroute.decide.what_if.work import usual_iterations
from hedgeroute.present.what_if.change_words import described
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.settings import SEARCH_FIELDS, WISHES, Settings
from hedgeroute.problem.uncertainty import has_uncertain_demands
from hedgeroute.projects import changes
from hedgeroute.projects.project import Project
from hedgeroute.projects.studies import KeptStudy, Subject
from hedgeroute.util.errors import InputError
from hedgeroute.util.text import one_line

MOST_OPTIONS = 12
LONGEST_NAME = 60
_UNNAMED = "New option"


def usual_options(problem: Problem) -> list[Option]:
    """The questions that managers ask most, where they make sense for this problem."""
    is_counted = all(vehicle.count is not None for vehicle in problem.fleet)
    has_spare = is_counted and sum(vehicle.count or 0 for vehicle in problem.fleet) > 1
    has_shifts = problem.geographic and any(vehicle.shift_end is not None for vehicle in problem.fleet)
    offers = {
        "One more vehicle: vehicles=+1": is_counted,
        "One vehicle fewer: vehicles=-1": has_spare,
        "Bigger vehicles: capacity=120%": any(vehicle.capacity for vehicle in problem.fleet),
        "An hour longer: shift_end=+60": has_shifts,
        "10% growth: demand=110%": any(problem.typical_demands),
        "Best site for the depot: depot=best": all(place.x is not None for place in problem.places),
        "Better knowledge: known=best 10": has_uncertain_demands(problem),
    }
    return [Option.parse(text) for text, makes_sense in offers.items() if makes_sense]


def with_entries(project: Project, **entries: Any) -> Project:
    """The comparison keeps the investment of an option that leaves the list."""
    if "listed" in entries and (study := project.what_if.options):
        now = _investments(project, study)
        outcomes = [
            own.replace(figures=own.figures | {"investment": now[name]})
            if (name := str(own.figures["name"])) in now
            else own
            for own in study.outcomes
        ]
        if outcomes != list(study.outcomes):
            entries["options"] = study.replace(outcomes=outcomes)
    return project.replace(what_if=project.what_if.replace(**entries))


def with_option(project: Project, option: Option | None = None) -> Project:
    """It comes last. By default it has no changes yet."""
    listed = project.what_if.listed
    if len(listed) >= MOST_OPTIONS:
        raise InputError(f"A comparison has room for {MOST_OPTIONS} options. Remove one first.")
    option = option or Option(name=_UNNAMED)
    changed(project.problem, option)
    return with_entries(project, listed=[*listed, option.replace(name=_free(option.name, listed))])


def without_option(project: Project, name: str) -> Project:
    return with_entries(project, listed=[own for own in project.what_if.listed if own.name != name])


def with_edit(project: Project, position: int, **fields: Any) -> Project:
    """A name that the user has not given follows the changes."""
    listed = list(project.what_if.listed)
    if position >= len(listed):
        raise InputError("That option has been removed.")
    before, others = listed[position], listed[:position] + listed[position + 1 :]
    name = one_line(fields.pop("name", before.name)).strip()
    after = before.replace(**fields)
    if not name or name in (_own_name(before, project.problem, others), _free(_UNNAMED, others)):
        name = _own_name(after, project.problem, others)
    elif name != _free(name, others):
        raise InputError(f"The name '{name}' is taken.")
    listed[position] = after.replace(name=name)
    return with_entries(project, listed=listed)


def with_change(project: Project, position: int, change: Change) -> Project:
    """A depot or tip that the option already moves is moved again, not twice."""
    earlier = [own for option in project.what_if.listed[position : position + 1] for own in option.changes]
    if change.what in ("depot", "tip"):
        earlier = [own for own in earlier if (own.what, own.where) != (change.what, change.where)]
    edited = with_edit(project, position, changes=[*earlier, change])
    changed(project.problem, edited.what_if.listed[position])
    return edited


def fault_of(problem: Problem, option: Option) -> str:
    """Why the option cannot be tried on the problem as it is now; empty if it can."""
    try:
        changed(problem, option)
    except InputError as error:
        return str(error)
    return ""


def kept(project: Project, subject: Subject) -> KeptStudy | None:
    return getattr(project.what_if, subject)


def is_outdated(project: Project, study: KeptStudy) -> bool:
    """Whether the customers, the fleet or what is asked of a plan have changed since."""
    ignored = set(SEARCH_FIELDS).difference(WISHES)
    now, then = (own.settings.model_dump(exclude=ignored) for own in (project, study))
    return now != then or project.conditions != study.conditions or project.problem != study.problem


def with_twice_the_work(project: Project, study: KeptStudy) -> Settings:
    last = study.settings.iterations or usual_iterations(study.problem, study.study.today.result.settings)
    return project.settings.replace(iterations=2 * last, time_limit=None)


def has_the_options(project: Project, study: KeptStudy) -> bool:
    return list(map(_as_searched, study.asked)) == list(map(_as_searched, project.what_if.listed))


def outcome_of(project: Project, option: Option) -> Outcome | None:
    """None unless it was compared just as it is now."""
    study = project.what_if.options
    if not study or is_outdated(project, study) or _as_searched(option) not in map(_as_searched, study.asked):
        return None
    return next((own for own in study.study.options if own.name == option.name), None)


def with_investments(project: Project, study: KeptStudy) -> Study:
    """An investment changes no route, so one that is entered later needs no new search."""
    now = _investments(project, study)
    options = [own.replace(investment=now.get(own.name, own.investment)) for own in study.study.options]
    if study.study.curve or not any(own.investment for own in (*options, *study.asked)) or not options[1:]:
        return study.study.replace(options=options)
    best, finding = answer(options, project.what_if.terms.working_days)
    return study.study.replace(options=options, best=best, answer=finding)


def _investments(project: Project, study: KeptStudy) -> dict[str, float | None]:
    asked = list(map(_as_searched, study.asked))
    return {own.name: own.investment for own in project.what_if.listed if _as_searched(own) in asked}


def _as_searched(option: Option) -> Option:
    return option.replace(investment=None)


def obstacle_to_adopting(project: Project, study: KeptStudy, outcome: Outcome) -> str:
    if is_outdated(project, study):
        return "The project has changed since, and adopting would take that back. Compare again first."
    if project.week and outcome.result.problem != project.problem:
        return (
            "This was compared on one day of the week. Make the change on Customers, and plan the week again."
        )
    if any(change.what == "known" for change in outcome.changes):
        return "Knowledge cannot be adopted: enter the demands each day, as you learn them."
    return ""


def adopted(project: Project, subject: Subject, name: str) -> Project:
    """With the option's problem, and its plan as the chosen one. The option leaves the list, as it is now so."""
    if not (study := kept(project, subject)):
        raise InputError("That comparison is gone, so nothing was adopted.")
    outcome = study.study.outcome(name)
    if obstacle := obstacle_to_adopting(project, study, outcome):
        raise InputError(obstacle)
    if outcome.result.problem != project.problem:
        project = changes.with_assumptions(project, outcome.result.problem, project.settings)
    project = without_option(project, name) if subject == "options" else project
    return _with_plan_of(project, outcome)


def on_its_own(outcome: Outcome) -> Project:
    """A project that holds only the option, for the board."""
    result = outcome.result
    return _with_plan_of(
        Project(name=outcome.name, problem=result.problem, settings=result.settings), outcome
    )


def _with_plan_of(project: Project, outcome: Outcome) -> Project:
    project, [plan_id] = changes.with_plans(
        project, [outcome.suggestion.replace(name=outcome.name)], "What if"
    )
    return project.replace(chosen=plan_id)


def _own_name(option: Option, problem: Problem, others: Sequence[Option]) -> str:
    words = described(option, problem, briefly=True) or _UNNAMED
    return _free(words if len(words) <= LONGEST_NAME else words[: LONGEST_NAME - 1] + "…", others)


def _free(name: str, others: Sequence[Option]) -> str:
    taken = {TODAY, *(own.name for own in others)}
    return next(own for own in (name, *(f"{name} ({n + 2})" for n in range(len(taken)))) if own not in taken)
