"""A scene as a still SVG picture: for small maps and for print. It needs no script and no network."""

import math

from markupsafe import Markup

from hedgeroute.present import colours
from hedgeroute.present.positions import Point
from hedgeroute.present.scene import Scene
from hedgeroute.present.templating import render
from hedgeroute.problem.network import EARTH_RADIUS_KM
from hedgeroute.text import one_line
from hedgeroute.wording import formats

_MARGIN = 24
_FULL_SIZE = 640
_KM_A_DEGREE = math.radians(EARTH_RADIUS_KM)


def sketch(scene: Scene, width: int = 360, height: int = 280) -> Markup:
    (west, south), (east, north) = scene.bounds
    squeeze = max(math.cos(math.radians((south + north) / 2)), 0.01) if scene.geographic else 1.0
    extent = max((east - west) * squeeze / (width - 2 * _MARGIN), (north - south) / (height - 2 * _MARGIN))
    scale = 1 / extent if extent else 1.0
    size = min(1.0, max(0.55, width / _FULL_SIZE))

    def pixel(at: Point, shift: Point = (0, 0), step: float = 0) -> Point:
        x = width / 2 + (at[0] - (west + east) / 2) * squeeze * scale + shift[0] * step
        y = height / 2 - (at[1] - (south + north) / 2) * scale + shift[1] * step
        return round(x, 1), round(y, 1)

    def path(points: tuple[Point, ...]) -> str:
        return " ".join("{},{}".format(*pixel(point)) for point in points)

    return render(
        "sketch.svg",
        scene=scene,
        width=width,
        height=height,
        size=size,
        radius=round(scene.dot_radius * size * 0.85, 1),
        pixel=pixel,
        path=path,
        one_line=one_line,
        colours=colours,
        ruler=_ruler(scale / _KM_A_DEGREE, width / 4) if scene.geographic and extent else None,
    )


def _ruler(pixels_a_km: float, most_pixels: float) -> tuple[float, str]:
    most = most_pixels / pixels_a_km
    power = 10 ** math.floor(math.log10(most))
    length = max(step * power for step in (1, 2, 5) if step * power <= most * 1.000001)
    text = f"{formats.number(length)} km" if length >= 1 else f"{formats.number(length * 1000)} m"
    return round(length * pixels_a_km, 1), text
