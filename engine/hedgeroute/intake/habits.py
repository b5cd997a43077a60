"""Remembers how a customer file had to be read, so that tomorrow's file needs no options.

The note is an attribute of the first depot. A field of its own would make every result that was read with `--column`
a file that format version 1 cannot hold.
"""

import shlex
from contextlib import suppress
from dataclasses import replace

from hedgeroute.errors import InputError
from hedgeroute.intake.opening import open_customers
from hedgeroute.intake.options import ReadOptions
from hedgeroute.problem.problem import Problem
from hedgeroute.readers.columns import key_of, parse_choices
from hedgeroute.readers.source import Source
from hedgeroute.readers.table import Dialect, Table
from hedgeroute.readers.workbook import sheet_names

READ_WITH = "read with"
_PLAIN_OPTIONS = ("sheet", "encoding", "decimal")


def with_habits(problem: Problem, options: ReadOptions) -> Problem:
    words = [word for pair in parse_choices(options.columns).items() for word in ("--column", "=".join(pair))]
    for name in _PLAIN_OPTIONS:
        if value := getattr(options, name):
            words += [f"--{name}", value]
    first, *others = problem.depots
    attributes = {name: value for name, value in first.attributes.items() if name != READ_WITH}
    attributes |= {READ_WITH: shlex.join(words)} if words else {}
    if attributes == first.attributes:
        return problem
    return problem.replace(depots=[first.replace(attributes=attributes), *others])


def by_habit(options: ReadOptions, earlier: Problem, source: Source) -> ReadOptions:
    """The options, completed by those of the earlier file that suit this one."""
    pairs = _habits(earlier)
    plain = {name: value for name, value in pairs if name in _PLAIN_OPTIONS}
    if not source.is_workbook or key_of(plain.get("sheet", "")) not in map(key_of, sheet_names(source)):
        plain.pop("sheet", None)
    with suppress(UnicodeError):
        source.content.decode()
        plain.pop("encoding", None)
    options = replace(
        options,
        sheet=options.sheet or plain.get("sheet"),
        encoding=options.encoding or plain.get("encoding"),
        decimal=options.decimal or plain.get("decimal"),
    )
    before = parse_choices([value for name, value in pairs if name == "column" and "=" in value])
    if not before:
        return options
    own = _choices(options)
    headings = _headings(source, options, before | parse_choices(options.columns))
    free = headings - {key_of(heading) for heading in own.values()}
    kept = {field: heading for field, heading in before.items() if not heading or key_of(heading) in free}
    return replace(options, columns=kept | own)


def _choices(options: ReadOptions) -> dict[str, str]:
    """Those for every table, with their prefixes."""
    given = options.columns or {}
    if isinstance(given, str):
        given = [given]
    if isinstance(given, dict):
        return dict(given)
    return {field.strip().lower(): heading for field, _, heading in (text.partition("=") for text in given)}


def _habits(problem: Problem) -> list[tuple[str, str]]:
    notes = (depot.attributes[READ_WITH] for depot in problem.depots if READ_WITH in depot.attributes)
    try:
        words = shlex.split(str(next(notes, "")))
    except ValueError:
        return []
    return [(flag.removeprefix("--"), value) for flag, value in zip(words[::2], words[1::2], strict=False)]


def _headings(source: Source, options: ReadOptions, chosen: dict[str, str]) -> set[str]:
    try:
        table = open_customers(source, Dialect(options.encoding, options.decimal), options.sheet, chosen)
    except InputError:
        return set()
    return set(map(key_of, table.header)) if isinstance(table, Table) else set()
