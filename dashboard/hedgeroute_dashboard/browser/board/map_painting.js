// Paints the routes and the places on the map's canvas. Thousands of elements would be too slow to follow a drag.

import { pathOf, slotAfter } from "./scene.js";

/** @import {Attention} from "./attention.js" */
/** @import {Scene} from "./scene.js" */
/** @import {Lane, Point} from "./types.js" */
/**
 * @typedef {L.Point} Pixel
 * @typedef {{pixel: (at: Point) => Pixel, dots: Map<string, Pixel>, legs: Map<Lane, Pixel[][]>}} Layout
 * @typedef {CanvasRenderingContext2D} Pen
 */

export const [INK, MUTED, ALERT, WARNING, MOVED] = ["#1f2933", "#b4bcc4", "#c1121f", "#b45309", "#ffd43b"];
const NUMBERED_RADIUS = 8;
const ARROW_EVERY = 70;
const MOST_PAIRS = 12;

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Layout} layout
 * @param {Scene} scene
 * @param {Attention} attention
 * @param {Pixel[]} lasso
 */
export function paint(canvas, layout, scene, attention, lasso) {
  const pen = cleared(canvas);
  const { target, hovered, alone } = attention;
  const lit = target?.vehicle ?? (attention.carried.length ? null : hovered.vehicle) ?? alone;
  const litLast = (/** @type {Lane} */ lane) => Number(lane.vehicle === lit) * 2 + Number(lane.vehicle === alone);
  for (const [lane, legs] of [...layout.legs].sort(([a], [b]) => litLast(a) - litLast(b))) {
    if (alone && !litLast(lane)) continue;
    pen.globalAlpha = lit && !litLast(lane) ? 0.3 : 0.9;
    paintRoute(pen, lane, legs, litLast(lane) ? 3.5 : scene.lanes.length > 12 ? 1.5 : 2.2);
    pen.globalAlpha = 1;
    const aimedAt = target?.vehicle === lane.vehicle && legs.find((_, count) => isSlot(lane, count, target));
    if (aimedAt) stroke(pen, aimedAt, INK, 5);
  }
  paintPlaces(pen, layout, scene, attention, lit);
  paintPairs(pen, layout, scene, attention, lit);
  if (attention.orderAt) ring(pen, layout.pixel(attention.orderAt), 9, ALERT, 3);
  if (lasso.length) {
    pen.setLineDash([5, 4]);
    stroke(pen, [...lasso, lasso[0]], INK, 1.5);
    pen.fillStyle = "#1f293318";
    pen.fill();
  }
}

/** @param {HTMLCanvasElement} canvas */
export function cleared(canvas) {
  const { clientWidth, clientHeight } = canvas;
  [canvas.width, canvas.height] = [clientWidth * devicePixelRatio, clientHeight * devicePixelRatio];
  const pen = /** @type {Pen} */ (canvas.getContext("2d"));
  pen.scale(devicePixelRatio, devicePixelRatio);
  return Object.assign(pen, { lineJoin: "round", lineCap: "round", textAlign: "center", textBaseline: "middle" });
}

/**
 * @param {Lane} lane
 * @param {number} count
 * @param {import("./types.js").Spot} target
 */
function isSlot(lane, count, target) {
  if (target.after === undefined) return false;
  const { after, pastReload } = slotAfter(lane, count);
  return after === target.after && pastReload === Boolean(target.pastReload);
}

/**
 * What has been driven is grey, and the way home is dashed.
 * @param {Pen} pen
 * @param {Lane} lane
 * @param {Pixel[][]} legs
 * @param {number} width
 */
function paintRoute(pen, lane, legs, width) {
  const calls = pathOf(lane).length;
  const made = pathOf(lane).filter((call) => call.done).length;
  stroke(pen, legs.slice(0, made).flat(), MUTED, width);
  stroke(pen, legs.slice(made, calls).flat(), lane.colour, width);
  pen.setLineDash([4, 6]);
  stroke(pen, legs.slice(calls).flat(), lane.colour, width * 0.7);
  pen.setLineDash([]);
  pen.fillStyle = lane.colour;
  pen.beginPath();
  const points = legs.slice(made, calls).flat();
  const size = width + 2.5;
  for (let at = 1, since = ARROW_EVERY / 2; at < points.length; at++) {
    const step = points[at].subtract(points[at - 1]);
    const length = Math.hypot(step.x, step.y);
    since += length;
    if (since < ARROW_EVERY || length < 2) continue;
    since = 0;
    const [middle, x, y] = [points[at].subtract(step.divideBy(2)), (size * step.x) / length, (size * step.y) / length];
    pen.moveTo(middle.x + x, middle.y + y);
    pen.lineTo(middle.x - x - y, middle.y - y + x);
    pen.lineTo(middle.x - x + y, middle.y - y - x);
  }
  pen.fill();
}

/**
 * A dotted arc from each collection to its delivery. Where there are many, only those of the lit route show.
 * @param {Pen} pen
 * @param {Layout} layout
 * @param {Scene} scene
 * @param {Attention} attention
 * @param {string | null} lit
 */
function paintPairs(pen, layout, scene, attention, lit) {
  const inHand = new Set([...attention.held, attention.hovered.place]);
  const hasFew = scene.ground.pairs.length <= MOST_PAIRS && !attention.alone;
  for (const pair of scene.ground.pairs) {
    const [from, to] = pair.map((stop) => layout.dots.get(stop));
    const isInHand = pair.some((stop) => inHand.has(stop));
    const isLit = !attention.hovered.place && scene.visits.get(pair[0])?.lane.vehicle === lit;
    if (!from || !to || !(isInHand || hasFew || isLit) || from.distanceTo(to) < 3 * NUMBERED_RADIUS) continue;
    const step = to.subtract(from);
    const bend = from.add(step.divideBy(2)).add([step.y / 4, -step.x / 4]);
    const along = to.subtract(bend).divideBy(to.distanceTo(bend));
    const tail = from.add(bend.subtract(from).multiplyBy((NUMBERED_RADIUS + 2) / from.distanceTo(bend)));
    const tip = to.subtract(along.multiplyBy(NUMBERED_RADIUS + 2));
    const barb = (/** @type {number} */ side) =>
      tip.subtract(along.multiplyBy(7)).add([side * along.y, -side * along.x]);
    const width = isInHand ? 2.5 : 1.5;
    pen.setLineDash([1, 2 * width + 1]);
    pen.beginPath();
    pen.moveTo(tail.x, tail.y);
    pen.quadraticCurveTo(bend.x, bend.y, tip.x, tip.y);
    Object.assign(pen, { strokeStyle: INK, lineWidth: width }).stroke();
    pen.setLineDash([]);
    stroke(pen, [barb(4), tip, barb(-4)], INK, width);
  }
}

/**
 * A stop shows its number where there is room for it. Those that are picked or lit have the first claim.
 * @param {Pen} pen
 * @param {Layout} layout
 * @param {Scene} scene
 * @param {Attention} attention
 * @param {string | null} lit
 */
function paintPlaces(pen, layout, scene, attention, lit) {
  const { alone, landing, hovered } = attention;
  const picked = new Set([...attention.picked, ...attention.carried]);
  const showsPairs = !lit && scene.ground.pairs.length <= MOST_PAIRS;
  const tied = new Set(scene.otherEnds([...picked, hovered.place]));
  const { clientWidth, clientHeight } = pen.canvas;
  const dots = [...layout.dots]
    .filter(([, { x, y }]) => x > -20 && y > -20 && x < clientWidth + 20 && y < clientHeight + 20)
    .map(([id, at]) => {
      const visit = scene.visits.get(id);
      const lane = landing.has(id) ? scene.laneOf.get(landing.get(id)?.vehicle ?? "") : visit?.lane;
      const isOut =
        picked.has(id) || tied.has(id) || id === hovered.place || !lane || Boolean(visit?.call.faults.length);
      const rank = isOut
        ? 2
        : Number(lane.vehicle === lit || lane.vehicle === alone || (showsPairs && scene.otherEnd.has(id)));
      return { id, at, lane, call: landing.has(id) ? undefined : visit?.call, rank, isNumbered: false };
    })
    .sort((a, b) => b.rank - a.rank);
  const claim = roomKeeper();
  for (const dot of dots) dot.isNumbered = (dot.rank > 0 || !alone) && (claim(dot.at) || dot.rank === 2);
  dots.sort((a, b) => a.rank - b.rank || Number(a.isNumbered) - Number(b.isNumbered));
  pen.font = "700 9.5px system-ui, sans-serif";
  for (const { id, at, lane, call, rank, isNumbered } of dots) {
    const radius = isNumbered ? NUMBERED_RADIUS : dots.length > 600 ? 3 : 4;
    const kind = scene.places.get(id)?.kind;
    pen.globalAlpha = lit && !rank && !alone ? 0.45 : 1;
    if (scene.moved.has(id) && (rank || !alone)) ring(pen, at, radius + 2, MOVED, 4);
    if (kind !== "stop") paintBase(pen, at, kind === "reload");
    else if (!lane) paintDot(pen, at, radius - 1, "#fff", ALERT, "✕");
    else {
      const colour = alone && !rank ? MUTED : lane.colour;
      if (call?.done) paintDot(pen, at, radius - 1, "#fff", colour, isNumbered ? "✓" : "");
      else paintDot(pen, at, radius, colour, "#fff", isNumbered ? call?.order : "");
      if (call?.isAway) paintDot(pen, at.add([1 - radius, radius - 1]), 2, "#fff", colour);
    }
    if (call?.faults.length) ring(pen, at, radius + 2.5, ALERT, 2.5);
    else if (call?.warnings.length && (rank || !alone)) ring(pen, at, radius + 2, WARNING, 1.5);
    if (scene.pinned.has(id)) paintDot(pen, at.add([radius - 1, 1 - radius]), 3, INK, "#fff");
    if (picked.has(id) || id === hovered.place) ring(pen, at, radius + 4, INK, 2);
    else if (tied.has(id)) ring(pen, at, radius + 4, INK, 1);
  }
  pen.globalAlpha = 1;
}

/** Gives a function that says whether a numbered dot fits at a pixel, and then keeps others from it. */
function roomKeeper() {
  const size = 2 * NUMBERED_RADIUS - 1;
  /** @type {Map<number, Pixel[]>} */
  const cells = new Map();
  const NEAR = [-1001, -1000, -999, -1, 0, 1, 999, 1000, 1001];
  return (/** @type {Pixel} */ at) => {
    const cell = 1000 * Math.floor(at.x / size) + Math.floor(at.y / size);
    if (NEAR.some((step) => cells.get(cell + step)?.some((other) => other.distanceTo(at) < size))) return false;
    cells.set(cell, [...(cells.get(cell) ?? []), at]);
    return true;
  };
}

/**
 * @param {Pen} pen
 * @param {Pixel} at
 * @param {number} radius
 * @param {string} colour
 * @param {string} edge
 * @param {string | number} [text]
 */
export function paintDot(pen, at, radius, colour, edge, text = "") {
  ring(pen, at, radius, edge, 2);
  pen.fillStyle = colour;
  pen.fill();
  pen.fillStyle = edge;
  if (text) pen.fillText(String(text), at.x, at.y + 0.5);
}

/**
 * A square for a depot, and a diamond for a place to reload.
 * @param {Pen} pen
 * @param {Pixel} at
 * @param {boolean} isReload
 */
export function paintBase(pen, at, isReload) {
  pen.save();
  pen.translate(at.x, at.y);
  pen.rotate(isReload ? Math.PI / 4 : 0);
  Object.assign(pen, { fillStyle: INK, strokeStyle: "#fff", lineWidth: 2 });
  pen.fillRect(-7, -7, 14, 14);
  pen.strokeRect(-7, -7, 14, 14);
  pen.restore();
}

/**
 * @param {Pen} pen
 * @param {Pixel} at
 * @param {number} radius
 * @param {string} colour
 * @param {number} width
 */
export function ring(pen, at, radius, colour, width) {
  pen.beginPath();
  pen.arc(at.x, at.y, radius, 0, 2 * Math.PI);
  Object.assign(pen, { strokeStyle: colour, lineWidth: width }).stroke();
}

/**
 * @param {Pen} pen
 * @param {Pixel[]} points
 * @param {string} colour
 * @param {number} width
 */
export function stroke(pen, points, colour, width) {
  pen.beginPath();
  for (const { x, y } of points) pen.lineTo(x, y);
  Object.assign(pen, { strokeStyle: colour, lineWidth: width }).stroke();
}
