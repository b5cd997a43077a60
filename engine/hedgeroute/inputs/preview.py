"""Reads a file on trial, so that a user can see and correct how it was understood."""

import re
from typing import Any, NamedTuple

from hedgeroute.inputs.checks.start import NO_START
from hedgeroute.inputs.customers.assembly import NoDepot
from hedgeroute.inputs.customers.notes import with_guessed_depot
from hedgeroute.inputs.read import read_problem
from hedgeroute.inputs.tables.accounting import COLUMNS_READ
from hedgeroute.inputs.tables.source import Source
from hedgeroute.problem.problem import Problem
from hedgeroute.util.errors import InputError

# The page asks for these itself.
_SAID_ELSEWHERE = (COLUMNS_READ, "No capacity", NO_START)
_IN_THE_PAGES_WORDS = {
    r" Name any column by its number, .*": "",
    r"(?m)\n?^.* has no depot\. Write 'depot' in the 'type' column of its row, or give --depot \S+\.$": "",
    r"Name (?:one|it) with --column progress\.(\w+)=\w+": r"Give one the heading '\1'",
    r"--column \"[^\"]*\"|--column(?: \S+=(?:\S*\w)?)?(?: --column \S+=\S*\w)?": "the column boxes",
    r"(?:the column boxes,? (?:or )?)+the column boxes": "the column boxes",
    r"--decimal \. or --decimal ,": "the decimal mark under More files and options",
    r"--encoding": "the encoding under More files and options",
    r", or give --unit \S+=h or --unit \S+=min": ", or end the heading with (h) or (min)",
    r"Give --map FILE": "Load a map",
    r" for --date": " to pick from",
    r" \(--fleet\)| with --accept-doubtful| with --skip-bad-rows": "",
    r"give --depot \S+,[A-Z]+": "fill in the Depot box",
    r"give --capacity-of .*": "set one on the Fleet tab",
    r"--capacity-of": "the further capacities",
    r"give --capacity": "fill in the Capacity box",
    r"--capacity": "the Capacity box",
    r"--shift-start": "the Day starts box",
    r"with --distance-matrix or --arcs": "under More files and options",
    r" To take them on, give --add-missed\.": "",
    r"--add-missed needs an earlier day: give --carry-over": "Missed stops need an earlier day to carry over",
    r"--osrm-for": "a profile's server",
    r" with --osrm\b": "",
    r"--speed": "the speed",
    r"--fleet": "the fleet table",
    r"--vehicles": "the Vehicles box",
    r"--depot": "the Depot box",
    r" \(set it with --history-full\)": "",
}


class Preview(NamedTuple):
    """`notices` are the reader's own, so that each `Doubt` has its remedies. They may explain an error too."""

    problem: Problem | None
    error: InputError | None
    notices: list[str]
    depot_is_guessed: bool = False


def preview(source: Source, **options: Any) -> Preview:
    """`options` are `read_problem`'s. A missing depot is put in the middle, so that there is a map to place it on."""
    notices: list[str] = []
    problem = error = None
    try:
        problem = read_problem(source, on_notice=notices.append, **options)
    except InputError as refusal:
        if isinstance(refusal, NoDepot) and not options.get("depot"):
            seen = preview(source, **options | {"depot": "centre"})
            return seen._replace(
                problem=seen.problem and with_guessed_depot(seen.problem), depot_is_guessed=True
            )
        error = refusal
    return Preview(problem, error, worth_showing(notices))


def worth_showing(notices: list[str]) -> list[str]:
    return [notice for notice in dict.fromkeys(notices) if not notice.startswith(_SAID_ELSEWHERE)]


def without_flags(message: str) -> str:
    """A reader's message for someone who is not at the command line."""
    for flag, words in _IN_THE_PAGES_WORDS.items():
        message = re.sub(flag, words, message)
    return message
