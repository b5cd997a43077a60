"""A kernel that improves a set partitioning of logged routes by one ejection chain.

A route that comes into the plan ejects those that share a stop with it. Their other stops are then open, and the one
with the fewest routes left to cover it is covered next. A chain ends when none is open. It is followed only while the
reduced costs of the ejected routes exceed those of the new ones: the gain criterion of Lin and Kernighan (1973).
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hedgeroute.jit.bundle import Bundle
from hedgeroute.jit.compiling import kernel, kernel_inline, kernel_part
from hedgeroute.search.kernel.layout import Records, record

COLUMN = record(reduced="f8", price="f8", risk="f8", start="i4", end="i4", vehicle="i4", ejected="?")
# `owner` is the stop's route in the plan, or -1. It is `covered` by a route of the chain.
STOP = record(owner="i4", required="?", covered="?")
# A link of the chain, before its `route` is chosen among the first `words` of its choices, from `word` on.
STEP = record(gain="f8", ejected="i8", word="i8", words="i8", route="i8")
# `hope` is how far a route's reduced cost may exceed the gain so far, for the sake of those that it ejects.
LEDGER = record(hope="f8", spare_risk="f8", least_saving="f8", work="i8")


class Chain(Bundle):
    """`columns` are in rising order of reduced cost, and point into `paths`. A set of them is a row of bits.

    `covering` has a set for each stop. `free` and `choices` have one for each step: the routes that fit the chain so
    far, and those still to be tried there. `spare` counts the vehicles of each kind that the plan leaves unused.
    """

    ledger: Records
    columns: Records
    paths: NDArray[np.int32]
    stops: Records
    covering: NDArray[np.uint64]
    free: NDArray[np.uint64]
    choices: NDArray[np.uint64]
    steps: Records
    ejected: NDArray[np.int64]
    spare: NDArray[np.int64]


@kernel_inline
def _bit_count(bits: Any) -> Any:
    """LLVM makes this one instruction."""
    bits = bits - ((bits >> np.uint64(1)) & np.uint64(0x5555555555555555))
    bits = (bits & np.uint64(0x3333333333333333)) + ((bits >> np.uint64(2)) & np.uint64(0x3333333333333333))
    bits = (bits + (bits >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return np.int64((bits * np.uint64(0x0101010101010101)) >> np.uint64(56))


@kernel_part
def _list_choices(chain: Chain, depth: int) -> bool:
    """For the open stop that has fewest. False if no stop is open."""
    step, free, words = chain.steps[depth], chain.free[depth], 0
    while (
        64 * words < len(chain.columns)
        and chain.columns[64 * words].reduced <= step.gain + chain.ledger[0].hope
    ):
        words += 1
    chosen, least = -1, len(chain.columns) + 1
    for route in chain.ejected[: step.ejected]:
        column = chain.columns[route]
        for stop in chain.paths[column.start : column.end]:
            if least and chain.stops[stop].required and not chain.stops[stop].covered:
                count, covering = 0, chain.covering[stop]
                for word in range(words):
                    count += _bit_count(covering[word] & free[word])
                if count < least:
                    chosen, least = stop, count
    step.word, step.words, step.route = 0, words * (chosen >= 0), -1
    for word in range(step.words):
        chain.choices[depth, word] = chain.covering[chosen, word] & free[word]
    return chosen >= 0


@kernel_inline
def _next_choice(chain: Chain, depth: int) -> int:
    step, choices = chain.steps[depth], chain.choices[depth]
    while step.word < step.words:
        bits = choices[step.word]
        if bits:
            rest = choices[step.word] = bits & (bits - np.uint64(1))
            return 64 * step.word + _bit_count(bits - rest - np.uint64(1))
        step.word += 1
    return -1


@kernel_inline
def _bring_in(chain: Chain, depth: int) -> None:
    step, following = chain.steps[depth], chain.steps[depth + 1]
    following.gain, following.ejected = step.gain - chain.columns[step.route].reduced, step.ejected
    column = chain.columns[step.route]
    for stop in chain.paths[column.start : column.end]:
        owner, chain.stops[stop].covered = chain.stops[stop].owner, True
        if owner >= 0 and not chain.columns[owner].ejected:
            chain.columns[owner].ejected, chain.ejected[following.ejected] = True, owner
            following.gain += chain.columns[owner].reduced
            following.ejected += 1


@kernel_inline
def _take_back(chain: Chain, depth: int) -> None:
    column = chain.columns[chain.steps[depth].route]
    for stop in chain.paths[column.start : column.end]:
        chain.stops[stop].covered = False
    for route in chain.ejected[chain.steps[depth].ejected : chain.steps[depth + 1].ejected]:
        chain.columns[route].ejected = False


@kernel_inline
def _narrow(chain: Chain, depth: int) -> None:
    free, left = chain.free[depth], chain.free[depth + 1]
    for word in range(len(free)):
        left[word] = free[word]
    column = chain.columns[chain.steps[depth].route]
    for stop in chain.paths[column.start : column.end]:
        covering = chain.covering[stop]
        for word in range(len(left)):
            left[word] &= ~covering[word]


@kernel_part
def _pays(chain: Chain, length: int) -> bool:
    """Whether the ended chain saves something, within the fleet and the cap on risk."""
    saving, risk, fits, ejected = 0.0, 0.0, True, chain.ejected[: chain.steps[length].ejected]
    for route in ejected:
        column = chain.columns[route]
        saving, risk = saving + column.price, risk - column.risk
        chain.spare[column.vehicle] += 1
    for step in chain.steps[:length]:
        column = chain.columns[step.route]
        saving, risk = saving - column.price, risk + column.risk
        chain.spare[column.vehicle] -= 1
        fits &= chain.spare[column.vehicle] >= 0
    for route in ejected:
        chain.spare[chain.columns[route].vehicle] -= 1
    for step in chain.steps[:length]:
        chain.spare[chain.columns[step.route].vehicle] += 1
    return fits and saving > chain.ledger[0].least_saving and risk <= chain.ledger[0].spare_risk


@kernel
def find_chain(chain: Chain, first: int, longest: int, most_work: int) -> int:
    """One that begins by ejecting `first`, and uses only the routes of `free[0]`. Returns its length, or 0.

    The ledger has the work done. The marks on stops and columns are left for the caller to clear.
    """
    ledger, depth = chain.ledger[0], 0
    chain.ejected[0], chain.columns[first].ejected, ledger.work = first, True, 0
    chain.steps[0].gain, chain.steps[0].ejected = chain.columns[first].reduced, 1
    _list_choices(chain, depth)
    while depth >= 0 and ledger.work < most_work:
        step = chain.steps[depth]
        if step.route >= 0:
            _take_back(chain, depth)
        step.route = _next_choice(chain, depth)
        if step.route < 0:
            depth -= 1
            continue
        _bring_in(chain, depth)
        ledger.work += 1
        if chain.steps[depth + 1].gain > 0 and step.route != first:
            ledger.work += 20
            _narrow(chain, depth)
            if _list_choices(chain, depth + 1):
                depth += depth + 1 < longest
            elif _pays(chain, depth + 1):
                return depth + 1
    return 0
