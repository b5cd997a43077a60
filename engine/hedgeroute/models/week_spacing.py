"""Which sets of days a customer's visits may fall on. A set is the more even, the less its squared gaps add up to."""

from functools import cache, lru_cache
from itertools import combinations

from hedgeroute.problem.week import Week

Days = tuple[int, ...]

MOST_PATTERNS = 128
# With up to so many open days, a container may take any set of them that it lasts through.
_FEW_DAYS = 7


@lru_cache(maxsize=4096)
def spread(week: Week, open_days: Days, visits: int, longest: int) -> tuple[Days, ...]:
    """The most even sets of so many days, or of the fewest more that leave no gap above `longest`."""
    for count in range(min(visits, len(open_days)), len(open_days) + 1):
        if found := _most_even(week, open_days, count, longest):
            return found
    return ()


@lru_cache(maxsize=4096)
def lasting(week: Week, open_days: Days, longest: int) -> tuple[Days, ...]:
    """The sets with no gap above `longest`, the smallest first. Over several weeks, only even ones."""
    if len(open_days) <= _FEW_DAYS:
        every = (days for count in range(len(open_days)) for days in combinations(open_days, count + 1))
        return tuple(days for days in every if _lasts(week, open_days, days, longest))
    fewest = len(spread(week, open_days, 1, longest)[0])
    counts = {fewest, fewest + 1, *range(week.weeks, len(open_days) + 1, week.weeks), len(open_days)}
    wanted = sorted(count for count in counts if fewest <= count <= len(open_days))
    return tuple(days for count in wanted for days in _most_even(week, open_days, count, longest))


def _lasts(week: Week, open_days: Days, days: Days, longest: int) -> bool:
    """A gap with no open day in it cannot be helped, and is let pass."""
    least = dict(zip(open_days, week.gaps(open_days), strict=True))
    return all(gap <= max(longest, least[day]) for day, gap in zip(days, week.gaps(days), strict=True))


@lru_cache(maxsize=4096)
def _most_even(week: Week, open_days: Days, count: int, longest: int) -> tuple[Days, ...]:
    """Where it can, every week is like the first."""
    first_week = tuple(day for day in open_days if day <= 7)
    if week.weeks > 1 and count % week.weeks == 0 and open_days == _repeated(first_week, week):
        weekly = _most_even(Week(days=7), first_week, count // week.weeks, longest)
        return tuple(_repeated(days, week) for days in weekly)
    ring = (*open_days, *(day + week.length for day in open_days))

    @cache
    def onward(at: int, first: int, left: int) -> tuple[int, list[Days]]:
        """The least sum of squares from one visit, over so many more, round to the first; and the ways to it."""
        best, ways = 0, list[Days]()
        for then in range(at + 1, len(open_days) - left + 1) if left else [first + len(open_days)]:
            if (gap := ring[then] - ring[at]) > longest and then > at + 1:
                break
            squares, tails = onward(then, first, left - 1) if left else (0, [()])
            if tails and (not ways or squares + gap**2 <= best):
                ways = ways if squares + gap**2 == best else []
                best = squares + gap**2
                ways += [(ring[at], *tail) for tail in tails]
        return best, _thinned(ways, MOST_PATTERNS)

    starts = [onward(first, first, count - 1) for first in range(len(open_days) - count + 1)]
    least = min((squares for squares, ways in starts if ways), default=0)
    return tuple(
        _thinned([way for squares, ways in starts if squares == least for way in ways], MOST_PATTERNS)
    )


def _repeated(days: Days, week: Week) -> Days:
    return tuple(7 * number + day for number in range(week.weeks) for day in days)


def _thinned(ways: list[Days], most: int) -> list[Days]:
    return ways if len(ways) <= most else [ways[at * len(ways) // most] for at in range(most)]
