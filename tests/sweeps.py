"""Wide sweeps, which only `pytest --everything` runs at their full size."""

import pytest

# Two in five. Generators pick their rules by a seed's remainders, but never by that of five.
_PERIOD, _USUAL = 5, (0, 3)


def sweep(cases):
    """For `parametrize`. A case that once found a fault belongs beside the sweep, not in it."""
    return [
        pytest.param(case, marks=() if number % _PERIOD in _USUAL else pytest.mark.full_size)
        for number, case in enumerate(cases)
    ]
