"""What the board shows of a problem, whatever the plan: its places and its streets."""

import math
from collections.abc import Iterator

from hedgeroute.present.board.lanes import Data
from hedgeroute.present.maps import interactive
from hedgeroute.present.maps.scene import customer_scene
from hedgeroute.problem.places import Stop
from hedgeroute.problem.problem import Problem
from hedgeroute.problem.requests import amount_holder
from hedgeroute.problem.wording import formats


def ground(problem: Problem) -> Data:
    scene = customer_scene(problem)
    places = []
    for place, dot in zip(problem.places, scene.dots, strict=True):
        stop = problem.stop(place.id) if dot.kind == "stop" else None
        places.append(
            {
                "id": place.id,
                "kind": dot.kind,
                "label": place.label,
                "at": dot.at,
                "shift": dot.shift,
                "facts": [*dot.hint[1:], *(_facts(stop) if stop else ())],
                "amount": str(problem.stop(amount_holder(problem, stop.id)).demand) if stop else "",
                "sequence": stop and stop.sequence,
                "windows": [
                    [time if math.isfinite(time) else None for time in window]
                    for window in place.windows
                    if window != (-math.inf, math.inf)
                ],
            }
        )
    return {
        "geographic": scene.geographic,
        "sketched": scene.sketched,
        "tiles": interactive.tiles(scene),
        "credit": scene.credit,
        "amountLabel": formats.with_unit("Amount", problem.load_unit),
        "places": places,
        "pairs": problem.pairs,
    }


def _facts(stop: Stop) -> Iterator[str]:
    if stop.overdue:
        yield "Missed on an earlier day"
    if stop.skills:
        yield f"Needs {', '.join(stop.skills)}"
    if stop.sequence:
        yield f"Always the {stop.sequence} stop"
    if stop.driver or stop.zone:
        yield f"Usually with {stop.driver}" if stop.driver else f"Zone {stop.zone}"


def streets(problem: Problem) -> str | None:
    """As JSON text, for `assets/streets.js`."""
    return interactive.street_layer(problem.travel.streets.packed) if problem.travel.streets else None
