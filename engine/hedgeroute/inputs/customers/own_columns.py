"""Which of the planner's own columns an editor shows, and which only repeat a field."""

from hedgeroute.inputs.customers import notes
from hedgeroute.inputs.customers.week_columns import week_meaning
from hedgeroute.inputs.remembered_options import READ_WITH
from hedgeroute.problem.editing import ESTIMATED
from hedgeroute.problem.places import Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.quantity import number_text

_NOT_THE_USERS = (READ_WITH, ESTIMATED, notes.MOVED_FROM, notes.GUESSED_AT)


def own_headings(problem: Problem) -> list[str]:
    """With room for an address and for notes, where the file had none."""
    repeats = repeated_fields(problem)
    headings = [heading for heading in _headings(problem) if heading not in repeats]
    if problem.geographic and not any(map(notes.is_address, headings)):
        headings.append("Address")
    return headings if any(map(notes.is_notes, headings)) else [*headings, "Notes"]


def repeated_fields(problem: Problem) -> dict[str, str]:
    """A file's drivers, zones, week and further loads are also kept as attributes, to group stops by. By heading."""
    repeats = {}
    for column in ("driver", "zone", *(f"load:{measure}" for measure in problem.measures[1:])):
        filled = [(stop, text) for stop in problem.stops if (text := _cell(stop, column))]
        for heading in _headings(problem) if filled else ():
            if notes.meaning_of(heading) == column or (
                not notes.is_address(heading)
                and not notes.is_notes(heading)
                and all(notes.note_text(stop, heading) == text for stop, text in filled)
            ):
                repeats[heading] = column
                break
    for heading in _headings(problem):
        if (field := week_meaning(heading)) and any(
            getattr(s, field) not in (None, ()) for s in problem.stops
        ):
            repeats[heading] = field
    return repeats


def _cell(stop: Stop, column: str) -> str:
    if measure := column.partition(":")[2]:
        return number_text(load.typical) if (load := stop.loads.get(measure)) and load.most else ""
    return getattr(stop, column)


def _headings(problem: Problem) -> list[str]:
    places = (*problem.stops, *problem.depots, *problem.reloads)
    headings = dict.fromkeys(heading for place in places for heading in place.attributes)
    return [heading for heading in headings if heading not in _NOT_THE_USERS]
