// One view from the server, indexed for drawing.

/** @import {Call, Ground, Lane, View} from "./types.js" */

export class Scene {
  /**
   * @param {View} view
   * @param {Map<string, any>} pieces
   */
  constructor(view, pieces) {
    this.view = view;
    /** @type {Ground} */
    this.ground = pieces.get(view.ground);
    /** @type {string | null} */
    this.streets = pieces.get(view.streets);
    /** @type {Lane[]} */
    this.lanes = view.lanes.map((name) => pieces.get(name));
    this.laneOf = new Map(this.lanes.map((lane) => [lane.vehicle, lane]));
    this.places = new Map(this.ground.places.map((place) => [place.id, place]));
    this.deliveryOf = new Map(this.ground.pairs);
    this.otherEnd = new Map([
      ...this.ground.pairs,
      ...this.ground.pairs.map(([from, to]) => /** @type {const} */ ([to, from])),
    ]);
    this.unserved = new Map(view.tray.map((left) => [left.place, left]));
    this.pinned = new Set(view.pinned);
    this.moved = new Set(view.editing?.moved);
    /** @type {Map<string, {lane: Lane, call: Call}>} */
    this.visits = new Map();
    for (const lane of this.lanes) {
      for (const call of lane.calls) if (call.kind === "visit") this.visits.set(call.place, { lane, call });
    }
  }

  /**
   * The other ends of those that are in a pair.
   * @param {(string | undefined)[]} stops
   */
  otherEnds(stops) {
    return stops.flatMap((stop) => this.otherEnd.get(stop ?? "") ?? []).filter((other) => !stops.includes(other));
  }

  /** @param {string} place */
  label(place) {
    return this.places.get(place)?.label ?? place;
  }

  /**
   * What there is to say of a place, a line each, with its name first.
   * @param {string} id
   */
  lines(id) {
    const visit = this.visits.get(id);
    const lines = [this.label(id)];
    if (visit) {
      const { lane, call } = visit;
      lines.push(`Route ${lane.number} (${lane.title}), stop ${call.order}`, ...call.faults, when(call));
      if (call.wait) lines.push(`Waits ${call.wait}`);
      lines.push(...call.warnings);
    }
    const left = this.unserved.get(id);
    if (left) lines.push(`Not served. ${left.reason}`);
    if (this.pinned.has(id)) lines.push("Pinned to this vehicle");
    return [...lines, ...(this.places.get(id)?.facts ?? [])];
  }
}

export const when = (/** @type {Call} */ call) => call.done?.text ?? `Arrives ${call.arrives}`;

/** The stops and reloads, each of which a leg leads to. */
export const pathOf = (/** @type {Lane} */ lane) => lane.calls.filter((call) => call.kind !== "break");

export const reloadsOf = (/** @type {Lane} */ lane) => lane.calls.filter((call) => call.kind === "reload");

export const stopsOf = (/** @type {Lane} */ lane) =>
  lane.calls.filter((call) => call.kind === "visit").map((call) => call.place);

/**
 * The exact place after so many calls of a lane's path.
 * @param {Lane} lane
 * @param {number} count
 */
export function slotAfter(lane, count) {
  const before = pathOf(lane).slice(0, count);
  const after = before.findLast((call) => call.kind === "visit")?.place ?? null;
  return { vehicle: lane.vehicle, after, pastReload: before.at(-1)?.kind === "reload" };
}
