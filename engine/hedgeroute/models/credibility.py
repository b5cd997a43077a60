"""Credibility that a fuzzy load fits (Carmona et al., equation 15), for triangles and flat ranges."""

from typing import Any

import numpy as np

# Sums of decimals such as 0.1 + 0.2 must still fit a capacity of 0.3.
LOAD_TOLERANCE = 1e-11


def credibility(corners: Any, capacity: float) -> float:
    least, first_peak, last_peak, most = (float(corner) for corner in corners)
    room = capacity * (1 + LOAD_TOLERANCE)
    if room >= most:
        return 1.0
    if room >= last_peak:
        return 0.5 + max(0.0, capacity - last_peak) / (most - last_peak) / 2
    if room >= first_peak:
        return 0.5
    return (capacity - least) / (first_peak - least) / 2 if capacity > least else 0.0


def demand_at(corners: Any, level: float) -> Any:
    """The plain demands whose sum fits exactly when the fuzzy load has this credibility. One row a stop."""
    least, first_peak, last_peak, most = np.asarray(corners, dtype=np.float64).T
    if level == 0:
        return np.zeros_like(least)
    if level <= 0.5:
        return least + 2 * level * (first_peak - least)
    return most - (2 - 2 * level) * (most - last_peak)
