// Writes labels on a chart where they cover neither its marks nor each other.

import { shape } from "./drawing.js";

// In pixels. A mark may have a ring round it, which the least gap clears.
const [MARK, HALF_LINE] = [6, 7];
const GAPS = [14, 24, 38, 56];
const WAYS = [
  [0, -1],
  [0, 1],
  [1, 0],
  [-1, 0],
  [0.7, -0.7],
  [-0.7, -0.7],
  [0.7, 0.7],
  [-0.7, 0.7],
];

/**
 * @param {SVGElement} layer It is on the page already, so that texts can be measured.
 * @param {[string, string][]} labels Each plan's id and text.
 * @param {Map<string, L.Point>} spots Of all marks.
 * @param {L.Bounds} room
 */
export function writeLabels(layer, labels, spots, room) {
  const around = (/** @type {L.Point} */ at, /** @type {L.Point} */ half) => L.bounds(at.subtract(half), at.add(half));
  const taken = [...spots.values()].map((spot) => around(spot, L.point(MARK, MARK)));
  for (const [id, words] of labels) {
    const spot = /** @type {L.Point} */ (spots.get(id));
    const text = /** @type {SVGTextElement} */ (layer.appendChild(shape("text", { class: "tick middle best" }, words)));
    const half = L.point(text.getComputedTextLength() / 2, HALF_LINE);
    const places = GAPS.flatMap((gap) =>
      WAYS.map(([across, down]) => {
        const edge = spot.add([across * gap, down * gap]);
        const box = around(edge.add([Math.sign(across) * half.x, Math.sign(down) * half.y]), half);
        const leader = L.bounds(spot.add([across * (MARK + 3), down * (MARK + 3)]), edge);
        const covered = taken.filter((other) => other.overlaps(box) || other.overlaps(leader));
        return { edge, box, faults: room.contains(box) ? covered.length : 1e6 };
      }),
    );
    const { edge, box } = places.reduce((best, place) => (place.faults < best.faults ? place : best));
    text.setAttribute("x", String(box.getCenter().x));
    text.setAttribute("y", String(box.getCenter().y + 4));
    layer.prepend(shape("line", { x1: spot.x, y1: spot.y, x2: edge.x, y2: edge.y }));
    taken.push(box, L.bounds(spot, edge));
  }
}
