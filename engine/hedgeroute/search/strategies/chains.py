"""Improves a plan of logged routes by the ejection chains of `kernel.ejection`, short ones first."""

import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hedgeroute.search.kernel.ejection import COLUMN, LEDGER, STEP, STOP, Chain, find_chain

# The most routes that a chain brings in.
_LENGTHS = 3, 5, 8, 12, 30
# A route may be dearer than the gain so far by the reduced cost of so many usual routes of the plan.
_HOPE = 2.0
# The work on the chains from one route, in each round. A million takes about 40 ms.
_ROUNDS = 20_000, 80_000, 320_000, 1_280_000


def _chain_over(columns: NDArray[Any], paths: NDArray[Any], required: NDArray[np.bool_], kinds: int) -> Chain:
    stops, words, depth = np.zeros(len(required), STOP), len(columns) // 64 + 1, _LENGTHS[-1] + 1
    stops["required"] = required
    routes = np.repeat(np.arange(len(columns), dtype=np.uint64), columns["end"] - columns["start"])
    covering = np.zeros((len(stops), words), np.uint64)
    np.bitwise_or.at(covering, (paths, routes // 64), 1 << routes % 64)
    free, choices = np.zeros((2, depth, words), np.uint64)
    tables = np.zeros(1, LEDGER), columns, paths.astype(np.int32), stops, covering, free, choices
    return Chain(
        *tables, np.zeros(depth, STEP), np.zeros(len(stops) + 1, np.int64), np.zeros(kinds, np.int64)
    )


def warm_up() -> None:
    find_chain(_chain_over(np.zeros(1, COLUMN), np.zeros(0, int), np.zeros(1, bool), 1), 0, 1, 0)


class Chains:
    """`visits` is a sparse matrix of stops by routes, and `columns` describe those routes, but for their paths.

    A plan covers the `required` stops once and the others at most once, within the fleet's `counts` and `most_risk`.
    """

    def __init__(
        self,
        visits: Any,
        required: NDArray[np.bool_],
        columns: NDArray[Any],
        counts: NDArray[Any],
        most_risk: float,
    ) -> None:
        self._order = np.argsort(columns["reduced"], kind="stable")
        visits, columns = visits.tocsc()[:, self._order], columns[self._order]
        columns["start"], columns["end"] = visits.indptr[:-1], visits.indptr[1:]
        self._chain = _chain_over(columns, visits.indices, required, len(counts))
        self._counts, self._most_risk = counts, most_risk

    def improved(self, plan: NDArray[Any], work: float, deadline: float) -> NDArray[Any]:
        """It ends with the `work`, at the `deadline`, or when no chain is left to try."""
        self._work, self._deadline = work, deadline
        self._take(set(np.argsort(self._order)[plan].tolist()))
        for each in _ROUNDS:
            are_open = [self._sweep(length, each) for length in _LENGTHS]
            if not any(are_open):
                break
        return self._order[sorted(self._plan)]

    def _path(self, route: int) -> NDArray[np.int32]:
        return self._chain.paths[self._chain.columns["start"][route] : self._chain.columns["end"][route]]

    def _take(self, plan: set[int]) -> None:
        chain, self._plan = self._chain, plan
        columns, chain.stops["owner"] = chain.columns[sorted(plan)], -1
        for route in plan:
            chain.stops["owner"][self._path(route)] = route
        chain.spare[:] = self._counts - np.bincount(columns["vehicle"], minlength=len(chain.spare))
        hope, least = _HOPE * columns["reduced"].mean(), 1e-8 * np.abs(columns["price"]).sum()
        chain.ledger[0] = hope, self._most_risk - columns["risk"].sum(), least, 0

    def _sweep(self, length: int, each: int) -> bool:
        """Tries each route of the plan, and leaves it alone afterwards. False if another sweep would be in vain."""
        chain, is_open = self._chain, False
        chain.free[0] = np.iinfo(np.uint64).max
        for route in sorted(self._plan, reverse=True):
            if self._work <= 0 or time.monotonic() > self._deadline:
                return False
            if route not in self._plan:
                continue
            chain.stops["covered"] = chain.columns["ejected"] = False
            found = find_chain(chain, route, length, int(min(each, self._work)))
            done = int(chain.ledger["work"][0])
            self._work -= done
            is_open |= found > 0 or done >= each
            if found:
                ejected = chain.ejected[: chain.steps["ejected"][found]].tolist()
                self._take(self._plan.difference(ejected).union(chain.steps["route"][:found].tolist()))
            elif done < each:
                chain.free[0] &= ~np.bitwise_or.reduce(chain.covering[self._path(route)])
        return is_open
