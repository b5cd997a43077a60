"""Where a problem's roads come from, and its rush hours, as plain text."""

from itertools import zip_longest

from hedgeroute.problem.problem import Problem
from hedgeroute.problem.travel import Streets
from hedgeroute.text import listed
from hedgeroute.wording import formats

CREDIT = "© OpenStreetMap contributors"


def streets_source(streets: Streets) -> str:
    size = f" of {streets.tonnes:g} t and {streets.metres:g} m" * (streets.profile == "truck")
    source = "a made-up town" if streets.made_up else f"{streets.name} ({CREDIT})"
    return f"Distances and times follow the streets of {source}, for a {streets.profile}{size}."


def credit(problem: Problem) -> str:
    """For wherever the problem's streets are drawn. Empty where none is due."""
    streets = problem.travel.streets
    return CREDIT if (not streets.made_up if streets else problem.travel.osrm) else ""


def rush_hours(problem: Problem) -> str:
    """Empty where driving takes as long all day."""
    rows, spans = problem.travel.traffic, []
    for (start, factor), after in zip_longest(rows, rows[1:]):
        if factor != 1:
            until = f"to {formats.clock(after[0], problem)}" if after else "on"
            spans.append(f"{factor:g} times as long from {formats.clock(start, problem)} {until}")
    return f"Rush hours: driving takes {listed(spans)}." if spans else ""
