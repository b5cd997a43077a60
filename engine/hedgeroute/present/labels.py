"""Where to write names on a chart, so that they cover neither each other nor the marks."""

from collections.abc import Mapping
from typing import NamedTuple

from hedgeroute.present.positions import Point

LETTER_WIDTH = 0.6
_LONGEST = 28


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
) -> list[Label]:
    """By id, each text gets the nearest free place to its mark, within the `box`'s least and most corner.

    The chart may be stretched to `widest` times this width, which moves the marks but not a text from its own.
    """
    (left, top), (right, bottom) = box
    line = 1.4 * font_size
    labels: list[Label] = []

    def half_width(text: str) -> float:
        return len(text) * LETTER_WIDTH * font_size / 2

    def faults(label: Label, lines_away: int) -> tuple[bool, int, int]:
        (x, y), half = label.at, half_width(label.text)
        on_labels = sum(
            abs(x - other.at[0]) < half + half_width(other.text) + 4 and abs(y - other.at[1]) < line
            for other in labels
        )
        own = marks[label.id][0]
        spans = (
            sorted((at[0], own + widest * (at[0] - own)))
            for at in marks.values()
            if abs(y - at[1]) < font_size
        )
        on_marks = sum(near - half - 6 < x < far + half + 6 for near, far in spans)
        outside = not (left + half <= x <= right - half and top <= y <= bottom)
        return outside, on_labels, 2 * min(on_marks, 2) + lines_away

    for mark, full_text in texts.items():
        (x, y), text = marks[mark], shortened(full_text)
        aside = half_width(text) + 16
        choices = [
            (Label(mark, text, (x + across, y + down * line)), away)
            for away in range(len(texts) + 2)
            for across, down in ((-aside, -away), (aside, away), (0, -away - 1.3), (0, away + 1.3))
        ]
        labels.append(min(choices, key=lambda choice: faults(*choice))[0])
    return labels
