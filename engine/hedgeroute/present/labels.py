"""Where to write names on a chart, so that they cover neither each other nor the marks."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from hedgeroute.present.positions import Point

LETTER_WIDTH = 0.6
_LONGEST = 28
# In pixels. A mark may have a ring round it.
_MARK_RADIUS, _STEP = 12, 4
_OUTSIDE, _COVERING = 1e4, 1e6


class Label(NamedTuple):
    """`at` is the middle of the text, in pixels."""

    id: str
    text: str
    at: Point


def shortened(text: str) -> str:
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"


def place_labels(
    texts: Mapping[str, str],
    marks: Mapping[str, Point],
    box: tuple[Point, Point],
    font_size: float,
    widest: float = 1.0,
    tallest: float = 1.0,
) -> list[Label]:
    """By id, each text gets the place nearest its mark that covers no mark and no other text.

    That is within the `box`'s least and most corner, or above it where it is full. The chart may be stretched to
    `widest` times this width and `tallest` times this height, which moves the marks but not a text from its own.
    """
    (left, top), (right, bottom) = box
    spots, stretch = np.array(list(marks.values()), dtype=float), np.array([widest, tallest])
    # What to keep clear of, a row each: the mark that it moves with, its offset from that, and half its size.
    anchors, offsets, halves = spots, np.zeros_like(spots), np.full_like(spots, _MARK_RADIUS)
    line, labels = 1.3 * font_size, []
    for mark, full_text in texts.items():
        own, text = np.array(marks[mark], dtype=float), shortened(full_text)
        half = np.array([len(text) * LETTER_WIDTH * font_size, line]) / 2
        across = np.arange(left + half[0], max(right - half[0], left + half[0]) + 1, _STEP) - own[0]
        down = np.arange(top - (tallest * len(texts) + 1) * line - _MARK_RADIUS, bottom + 1, _STEP) - own[1]
        nearest, farthest = np.sort([anchors - own, (anchors - own) * stretch], axis=0) + offsets
        low, high = nearest - halves - half, farthest + halves + half
        in_column, in_row = (
            ((low[:, axis] < steps[:, None]) & (steps[:, None] < high[:, axis])).astype(np.float32)
            for axis, steps in enumerate((across, down))
        )
        gaps = np.hypot(
            np.maximum(np.abs(across) - half[0], 0)[:, None], np.maximum(np.abs(down) - half[1], 0)
        )
        faults = (
            gaps + 0.01 * np.abs(down) + _OUTSIDE * (down + own[1] < top) + _COVERING * (in_column @ in_row.T)
        )
        column, row = np.unravel_index(faults.argmin(), faults.shape)
        offset = np.array([across[column], down[row]])
        labels.append(
            Label(mark, text, (round(float(own[0] + offset[0]), 1), round(float(own[1] + offset[1]), 1)))
        )
        anchors, offsets, halves = (
            np.vstack([anchors, own]),
            np.vstack([offsets, offset]),
            np.vstack([halves, half]),
        )
    return labels
