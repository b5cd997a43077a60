"""The words for a way of travelling."""

from hedgeroute.inputs.tables.words import says
from hedgeroute.problem.travel import USUAL_SIZE
from hedgeroute.util.errors import InputError


def profile_in(text: str) -> str | None:
    return next((profile for profile in USUAL_SIZE if says(text, profile)), None)


def parse_profile(text: str) -> str:
    if not (profile := profile_in(text)):
        raise InputError(f"'{text[:40]}' is no way of travelling. Write car, truck or bike")
    return profile
