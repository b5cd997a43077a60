"""Builds the tables of the overflow kernel, from the laws that the simulation draws from."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hedgeroute.analysis.simulation.days import correlation, whole_draws
from hedgeroute.analysis.simulation.drawn_laws import drawn_law
from hedgeroute.models.pricer import Pricer
from hedgeroute.problem.fleet import VehicleType
from hedgeroute.problem.network import Floats
from hedgeroute.problem.quantity import Normal, Quantity, Triangle, known
from hedgeroute.problem.route.driving import SLACK
from hedgeroute.search.pricing.overflow import (
    AMOUNT,
    COLLECTED,
    DELIVERED,
    OVERFLOW_MODE,
    PICKED,
    ROOM,
    TILT,
    TILTED,
    UNLOADED,
    OverflowTables,
)

_TILTS = 16
# The tilts run from the first figure over a trip's largest deviation to the second over a stop's smallest.
_GENTLEST, _STEEPEST, _WIDEST_SPREAD = 0.3, 6.0, 200
# The heaviest kinds of day are given up, while they take no more than this share of the bad days allowed.
_WRITTEN_OFF = 0.8
# At 1 the amounts would have no doubt left of their own, and the risk no slope.
_MOST_TOGETHER = 0.9
_USUAL_QUANTILE = 0.75


class Overflows(NamedTuple):
    """A plan's risk by the `tables` grows as its true -log(share of good days), to the power of `steepness`.

    For each stop, `usual` is a demand that any reliable trip has room for, and `padded` one with its share of the
    margin that such a trip needs.
    """

    tables: OverflowTables
    steepness: float
    usual: Floats
    padded: Floats


class _CommonFactor(NamedTuple):
    """Where demands move together, the search plans for the one `value` of their factor at which days turn bad."""

    value: float = 0.0
    weight: float = 1.0
    steepness: float = 1.0


def no_overflows() -> OverflowTables:
    """Arrays of the right types, for a search that never reads them."""
    rows, flat = np.zeros((0, 0, 0, 0), np.int32), (0, 0)
    laws = np.zeros(0, AMOUNT), np.zeros(flat, TILT), np.zeros(flat, TILTED)
    mode, rooms = np.zeros(1, OVERFLOW_MODE), np.zeros(flat, ROOM)
    nodes = np.zeros(0, np.int32)
    return OverflowTables(mode, np.zeros(0), rows, *laws, rooms, np.zeros(flat), nodes, nodes)


def overflows(pricer: Pricer, kinds: Sequence[VehicleType], prices: Floats) -> Overflows:
    """`prices` has the cost of an overflow, by kind of vehicle and node."""
    from scipy.special import ndtri

    problem, wanted = pricer.problem, min(max(pricer.settings.good_days, 0.5), 0.999)
    masses, cases = _cases(pricer)
    rows, amounts = _rows(pricer, cases)
    values, chances = _laws([drawn_law(amount, whole) for amount, _, whole in amounts])
    stops = rows[:, 0, :, len(problem.depots) :][..., : len(problem.stops)]
    demands = stops[:, DELIVERED]
    means = (values * chances).sum(1)
    quantiles = values[np.arange(len(values)), (chances.cumsum(1) < _USUAL_QUANTILE).sum(1)]

    carried = (means[demands].sum(1) + means[stops[:, COLLECTED:UNLOADED]].sum((1, 2))).max()
    trips = max(1.0, carried / min(np.mean([kind.room for kind in kinds]), max(carried, 1e-12)))
    size, together = max(1.0, len(problem.stops) / trips), correlation(problem, pricer.settings)
    factor = _common_factor(min(together, _MOST_TOGETHER), size, trips, wanted)
    if together:
        chances = _given_factor(chances, min(together, _MOST_TOGETHER), factor.value)

    moments = np.zeros(len(amounts), AMOUNT)
    moments["mean"] = (values * chances).sum(1)
    moments["variance"] = ((values - moments["mean"][:, None]) ** 2 * chances).sum(1)
    moments["most"] = [amount.most for amount, _, _ in amounts]
    measures = np.array([measure for _, measure, _ in amounts])
    tilts, rooms = np.zeros((len(problem.measures), _TILTS), TILT), np.zeros((len(kinds), len(rows[0])), ROOM)
    for measure, name in enumerate(problem.measures):
        capacities = np.array([problem.capacities(kind)[measure] for kind in kinds])
        carrying = np.minimum([kind.carrying.get(name, 0.0) for kind in kinds], capacities)
        is_whole = not (carrying % 1).any() and all(_is_whole(a, w) for a, m, w in amounts if m == measure)
        rooms["capacity"][:, measure] = np.floor(capacities) + 0.5 if is_whole else capacities * (1 + SLACK)
        rooms["carrying"][:, measure] = carrying
        tilts["tilt"][measure] = own = _tilts(moments["variance"][measures == measure], size)
        tilts["stride"][measure] = 2 * np.sinh(np.minimum(own, 40) / 2) if is_whole else own

    mode = np.zeros(1, OVERFLOW_MODE)
    mode[0] = (
        len(problem.depots),
        len(problem.depots) + len(problem.stops) - 1,
        pricer.loads.cargo.has_pickups,
    )
    tilted, aboard = _tilted(values, chances, tilts["tilt"][measures]), np.zeros(0, np.int32)
    goes_to = np.array(
        [problem.node_of.get(problem.delivery_of.get(p, ""), -1) for p in problem.node_of], np.int32
    )
    weights = factor.weight * masses
    tables = OverflowTables(mode, weights, rows, moments, tilts, tilted, rooms, prices, goes_to, aboard)
    variances, out = moments["variance"][demands], ndtri(wanted ** (1 / factor.weight / trips))
    margins = out * variances / math.sqrt(max(size * variances.mean(), 1e-18))
    padded = np.clip(moments["mean"][demands] + margins, 0, moments["most"][demands]).max(0)
    return Overflows(tables, factor.steepness, np.minimum(means, quantiles)[demands].min(0), padded)


def _cases(pricer: Pricer) -> tuple[Floats, list[Sequence[Quantity]]]:
    """The demands in each case of each kind of day that is planned for, with their masses."""
    cases = [(day.mass / len(day.cases), case) for day in pricer.problem.days for case in day.cases]
    cases.sort(key=lambda one: sum(demand.typical for demand in one[1]))
    spare = _WRITTEN_OFF * (1 - max(pricer.settings.good_days, 0.9))
    while len(cases) > 1 and cases[-1][0] <= spare:
        spare -= cases.pop()[0]
    return np.array([mass for mass, _ in cases]), [case for _, case in cases]


def _rows(
    pricer: Pricer, cases: Sequence[Sequence[Quantity]]
) -> tuple[np.ndarray, list[tuple[Quantity, int, bool]]]:
    """Each distinct amount comes with its measure, and with whether the simulation draws whole numbers for it."""
    problem, cargo = pricer.problem, pricer.loads.cargo
    demands_whole, others_whole = whole_draws(problem)
    row_of: dict[tuple[Quantity, int, bool], int] = {(known(0), 0, True): 0}
    rows = np.zeros(
        (len(cases), len(problem.measures), 4 if problem.pairs else 2, len(problem.places)), np.int32
    )
    stops = rows[..., len(problem.depots) :][..., : len(problem.stops)]

    def rows_for(amounts: Sequence[Quantity], measure: int, whole: bool) -> list[int]:
        return [row_of.setdefault((amount, measure, whole), len(row_of)) for amount in amounts]

    own = [
        collected if collects else delivered
        for delivered, collected, collects in zip(
            cargo.deliveries, cargo.collections, cargo.collects, strict=True
        )
    ]
    stops[:, 0, DELIVERED] = [rows_for(case, 0, demands_whole) for case in cases]
    for measure, whole in enumerate(others_whole):
        if measure:
            stops[:, measure, DELIVERED] = rows_for([row[measure] for row in own], measure, whole)
        if cargo.has_pickups:
            stops[:, measure, PICKED] = rows_for([row[measure] for row in cargo.pickups], measure, whole)
    for collection, delivery in cargo.goes_to.items():
        stops[..., COLLECTED, collection] = stops[..., UNLOADED, delivery] = stops[..., DELIVERED, collection]
    stops[..., DELIVERED, cargo.collects] = 0
    return rows, list(row_of)


def _is_whole(amount: Quantity, whole: bool) -> bool:
    if amount.is_known:
        return float(amount.typical).is_integer()
    return whole and not isinstance(amount, Triangle | Normal)


def _laws(laws: Sequence[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    """A row for each. Short ones repeat their last value, with no chance."""
    values, chances = np.zeros((2, len(laws), max(len(own) for own, _ in laws)))
    for row, (own, own_chances) in enumerate(laws):
        values[row], values[row, : len(own)], chances[row, : len(own)] = own[-1], own, own_chances
    return values, chances


def _common_factor(together: float, size: float, trips: float, wanted: float) -> _CommonFactor:
    """Worked out for so many like trips of `size` stops, with normal loads and just the share of good days wanted."""
    from scipy.special import log_ndtr

    if not together:
        return _CommonFactor()
    shared = size * together / (size * together + 1 - together)
    factors, margins = np.linspace(-5, 5, 401), np.linspace(-1, 6, 141)
    chances = np.exp(-(factors**2) / 2) / np.exp(-(factors**2) / 2).sum()

    def risks(margin: Floats | float, factor: Floats | float) -> Floats:
        return -trips * log_ndtr((margin - math.sqrt(shared) * factor) / math.sqrt(1 - shared))

    good_days = np.exp(-risks(margins[:, None], factors)) @ chances
    margin, wider = np.interp([wanted, wanted**0.8], good_days, margins)
    turning = chances * (np.exp(-risks(wider, factors)) - np.exp(-risks(margin, factors)))
    value = float(turning @ factors / turning.sum())
    steepness = math.log(risks(wider, value) / risks(margin, value)) / math.log(0.8)
    return _CommonFactor(value, -math.log(wanted) / float(risks(margin, value)), steepness)


def _given_factor(chances: Floats, together: float, factor: float) -> Floats:
    """Under the simulation's Gaussian copula."""
    from scipy.special import ndtr, ndtri

    edges = ndtri(np.minimum(chances.cumsum(1)[:, :-1], 1.0))
    return np.diff(
        ndtr((edges - math.sqrt(together) * factor) / math.sqrt(1 - together)), prepend=0, append=1
    )


def _tilts(variances: Floats, size: float) -> Floats:
    doubts = variances[variances > 1e-18]
    if not len(doubts):
        return np.ones(_TILTS)
    largest = math.sqrt(2 * size * doubts.mean() + 2 * doubts.max())
    smallest = max(math.sqrt(np.quantile(doubts, 0.25)), largest / _WIDEST_SPREAD)
    return np.geomspace(_GENTLEST / largest, _STEEPEST / smallest, _TILTS)


def _tilted(values: Floats, chances: Floats, tilts: Floats) -> np.ndarray:
    tilted = np.zeros(tilts.shape, TILTED)
    top = np.where(chances > 0, values, -np.inf).max(1, keepdims=True)
    below = np.minimum(values - top, 0.0)  # counted down from the largest value, so that nothing overflows
    for step, tilt in enumerate(tilts.T):
        weights = chances * np.exp(tilt[:, None] * below)
        total = weights.sum(1)
        mean = (weights * below).sum(1) / total
        tilted["mean"][:, step] = top[:, 0] + mean
        tilted["variance"][:, step] = (weights * (below - mean[:, None]) ** 2).sum(1) / total
        tilted["divergence"][:, step] = np.maximum(tilt * mean - np.log(total), 0.0)
    return tilted
