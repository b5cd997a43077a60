"""Reads a file on trial, so that a user can see and correct how it was understood."""

import re
from typing import Any, NamedTuple

from hedgeroute.errors import InputError
from hedgeroute.intake.opening import open_customers
from hedgeroute.intake.read import read_problem
from hedgeroute.problem.problem import Problem
from hedgeroute.readers.assembly import NoDepot
from hedgeroute.readers.columns import Ambiguous
from hedgeroute.readers.customer_columns import CustomerContext, customer_columns
from hedgeroute.readers.headings import CUSTOMERS
from hedgeroute.readers.source import Source, open_source
from hedgeroute.readers.table import Dialect, Table
from hedgeroute.readers.workbook import sheet_names

# The page asks for these itself.
_SAID_ELSEWHERE = ("Columns read", "No capacity")
_IN_THE_PAGES_WORDS = {
    r"--column \"[^\"]*\"|--column(?: \S+=(?:\S*\w)?)?(?: --column \S+=\S*\w)?": "the column boxes",
    r"--decimal \. or --decimal ,": "the decimal mark under More files and options",
    r"--encoding": "the encoding under More files and options",
    r"--fleet": "the fleet table",
    r"--vehicles": "the Vehicles box",
    r"--depot": "the Depot box",
    r" \(set it with --history-full\)": "",
}


class Layout(NamedTuple):
    """`guesses` has the heading that each field would be read from."""

    table: Table
    guesses: dict[str, str]
    sheets: list[str]


class Preview(NamedTuple):
    problem: Problem | None
    error: InputError | None
    notices: list[str]
    depot_is_guessed: bool = False


def layout_of(source: Source, sheet: str | None, encoding: str | None, decimal: str | None) -> Layout | None:
    """None for a file that has no columns to choose from. `preview` says what is wrong with it, if anything."""
    try:
        table = open_customers(open_source(source), Dialect(encoding, decimal), sheet, {})
    except InputError:
        return None
    if not isinstance(table, Table):
        return None
    try:
        columns = customer_columns(table, {}, CustomerContext())[0]
    except Ambiguous:
        columns = {
            f: options[0].column for f, options in table.candidates(CUSTOMERS).items() if len(options) == 1
        }
    guesses = {field: table.header[at] for field, at in columns.items()}
    return Layout(table, guesses, sheet_names(source) if source.is_workbook else [])


def preview(source: Source, **options: Any) -> Preview:
    """`options` are `read_problem`'s. A missing depot is put in the middle, so that there is a map to place it on."""
    notices: list[str] = []
    try:
        problem = read_problem(source, on_notice=notices.append, **options)
    except NoDepot as error:
        if options.get("depot"):
            return Preview(None, error, [])
        return preview(source, **options | {"depot": "centre"})._replace(depot_is_guessed=True)
    except InputError as error:
        return Preview(None, error, [])
    return Preview(
        problem,
        None,
        [
            without_flags(getattr(text, "cause", text))
            for text in notices
            if not text.startswith(_SAID_ELSEWHERE)
        ],
    )


def without_flags(message: str) -> str:
    """A reader's message for someone who is not at the command line."""
    for flag, words in _IN_THE_PAGES_WORDS.items():
        message = re.sub(flag, words, message)
    return message
