// Turns the pointer's presses, moves and releases, on the map and in the lanes alike, into picks, drags and lassos.

import { element, fill } from "../dom.js";
import { DRAG_FROM_PIXELS, sayAt } from "./frame.js";
import { stopsOf, when } from "./scene.js";

/** @import {Board} from "./board.js" */
/** @import {Gesture, Spot} from "./types.js" */

const NUDGE_MS = 30;

export class Pointer {
  hint = element("div", "hint");
  /** @type {{event: PointerEvent, spot: Spot, isLasso: boolean, hasMoved: boolean} | null} */
  press = null;
  /** @type {PointerEvent | null} */
  latest = null;
  nudging = 0;

  /** @param {Board} board */
  constructor(board) {
    this.board = board;
    this.attention = board.attention;
    const { node } = board;
    node.append(this.hint);
    node.addEventListener("pointerdown", (event) => this.#down(event), true);
    node.addEventListener("pointerleave", () => this.press || this.#hover(null));
    node.addEventListener("pointermove", (event) => this.press || this.#hover(event));
    // The second half of a double click would land on whatever the first has put there.
    node.addEventListener(
      "click",
      (event) => event.detail > 1 && !this.#repeats(event) && event.stopPropagation(),
      true,
    );
    node.addEventListener("click", (event) => event.detail === 0 && this.#pressed(event));
    addEventListener("pointermove", (event) => this.press && this.#drag(event));
    addEventListener("pointerup", (event) => this.#up(event));
    addEventListener("pointercancel", () => this.cancel());
  }

  #repeats(/** @type {Event} */ event) {
    return event.target instanceof Element && event.target.closest(".repeats");
  }

  /** By the keyboard. */
  #pressed(/** @type {MouseEvent} */ event) {
    if (!(event.target instanceof Element && event.target.closest(".tick"))) this.#click(event, this.#spotAt(event));
  }

  /** Lets go of whatever is carried, and changes nothing. */
  cancel() {
    clearInterval(this.nudging);
    this.press = null;
    this.board.map.lasso = [];
    this.board.map.map.dragging.enable();
    fill(this.hint);
    this.attention.set({ carried: [], target: null });
  }

  /** Offers may arrive while it rests on a target. */
  sayAgain() {
    if (this.attention.target && this.latest) sayAt(this.hint, this.latest, this.#dropLines());
  }

  /** @param {Event} event */
  #isOnMap(event) {
    return event.target instanceof Element && Boolean(event.target.closest(".ground"));
  }

  /**
   * @param {MouseEvent} event
   * @returns {Spot}
   */
  #spotAt(event) {
    if (this.#isOnMap(event)) return this.board.map.spotAt(event);
    return event.target instanceof Element ? this.board.lanes.spotOf(event.target) : {};
  }

  /** @param {Spot} spot */
  #isStop(spot) {
    return this.board.scene.places.get(spot.place ?? "")?.kind === "stop";
  }

  /** @param {PointerEvent} event */
  #down(event) {
    const [spot, isOnMap] = [this.#spotAt(event), this.#isOnMap(event)];
    if (event.target instanceof Element && event.target.closest(".tick")) return;
    const isGrip = this.#isStop(spot) || spot.reload !== undefined;
    fill(this.hint);
    if (event.button || !(isOnMap || isGrip)) return;
    const canEdit = Boolean(this.board.scene.view.editing);
    const isLasso = canEdit && isOnMap && (event.shiftKey || this.attention.tool === "lasso");
    this.press = { event, spot, isLasso, hasMoved: false };
    if (isLasso || (canEdit && isGrip)) this.board.map.map.dragging.disable();
    if (isLasso) this.board.map.lasso = [this.board.map.pixelOf(event)];
  }

  /** @param {PointerEvent} event */
  #drag(event) {
    const { press, attention, board } = this;
    if (!press) return;
    const far = Math.hypot(event.clientX - press.event.clientX, event.clientY - press.event.clientY);
    if (!press.hasMoved && far < DRAG_FROM_PIXELS) return;
    const isFirst = !press.hasMoved;
    const { place = "", reload } = press.spot;
    press.hasMoved = true;
    this.latest = event;
    if (press.isLasso) {
      board.map.lasso.push(board.map.pixelOf(event));
      attention.set({});
    } else if (board.scene.view.editing && (this.#isStop(press.spot) || reload !== undefined)) {
      if (isFirst) {
        const carried = reload !== undefined ? [] : attention.picked.includes(place) ? attention.picked : [place];
        attention.set({ carried, hovered: {} });
        this.nudging = setInterval(() => this.latest && board.lanes.nudge(this.latest), NUDGE_MS);
      }
      attention.set({ target: this.#targetAt(event) });
      sayAt(this.hint, event, this.#dropLines());
    } else fill(this.hint);
  }

  /**
   * On the map, a leg is an exact place, and so is the place after a stop of its own route.
   * A stop of another route stands for that vehicle.
   * @param {MouseEvent} event
   * @returns {Spot | null}
   */
  #targetAt(event) {
    const { map, lanes, scene } = this.board;
    const under = document.elementFromPoint(event.clientX, event.clientY);
    const from = this.press?.spot ?? {};
    if (!under || !this.board.node.contains(under)) return null;
    if (from.reload !== undefined) {
      const target = lanes.targetAt(under, event);
      return target?.isTray || (target?.after && target.vehicle === from.vehicle) ? target : null;
    }
    const day = this.board.strip.dayAt(under);
    if (day) return day === scene.view.week?.open ? null : { day };
    if (!under.closest(".ground")) return lanes.targetAt(under, event);
    const { place, ...spot } = map.spotAt(event);
    if (!spot.vehicle) return null;
    const isOwnRoute = this.attention.carried.every((stop) => scene.visits.get(stop)?.lane.vehicle === spot.vehicle);
    return place && isOwnRoute ? { ...spot, after: place } : spot;
  }

  #dropLines() {
    const { scene } = this.board;
    const { carried, target } = this.attention;
    const names = (/** @type {string[]} */ stops) =>
      stops.length > 1 ? `${stops.length} stops` : scene.label(stops[0]);
    const others = scene.otherEnds(carried).filter((stop) => !scene.visits.get(stop)?.call.done);
    const what = carried.length
      ? `${names(carried)}${others.length ? `, along with ${names(others)}` : ""}`
      : "The reload";
    if (target?.day) return [what, ...this.board.strip.dropLines(target.day)];
    const lane = scene.laneOf.get(target?.vehicle ?? "");
    if (!target || !lane) return [what, target ? "Leave out" : "Let go here, and nothing moves"];
    if (target.after !== undefined) {
      const before = target.pastReload ? "the reload" : target.after && scene.label(target.after);
      return [
        what,
        `To route ${lane.number}, ${before ? `after ${before}` : "first"}`,
        "This exact place is priced when you let go",
      ];
    }
    const { editing } = scene.view;
    const offer =
      String(editing?.held) === String(carried) && editing?.offers.find((own) => own.vehicle === lane.vehicle);
    return [what, `To its best place on route ${lane.number}`, ...(offer ? [offer.text, ...offer.broken] : [])];
  }

  /** @param {PointerEvent} event */
  #up(event) {
    const { press, attention, board } = this;
    if (!press) return;
    const { carried, target, picked } = attention;
    const lassoed = press.isLasso && press.hasMoved ? board.map.lassoed() : null;
    this.cancel();
    if (lassoed) attention.pick([...new Set([...picked, ...lassoed])]);
    else if (target?.day) board.send(board.strip.move(carried, target.day));
    else if (target) board.send(dropped(press.spot, carried, target));
    else if (!press.hasMoved && !board.isEcho(event)) this.#click(press.event, press.spot);
  }

  /**
   * @param {MouseEvent} event
   * @param {Spot} spot
   */
  #click(event, spot) {
    const { attention, board } = this;
    const { picked, tool } = attention;
    const { place = "", vehicle = "", reload } = spot;
    if (tool === "order" && this.#isOnMap(event)) attention.set({ orderAt: board.map.pointOf(event) });
    else if (tool === "place" && vehicle && this.#isStop(spot) && !picked.includes(place)) {
      board.send({ kind: "place", stops: picked, vehicle, after: place });
    } else if (this.#isStop(spot)) {
      const others = picked.filter((own) => own !== place);
      const adds = event.shiftKey || event.ctrlKey || event.metaKey;
      const run = event.shiftKey && !this.#isOnMap(event) ? this.#between(picked.at(-1), place) : [];
      if (run.length > 1) attention.pick([...new Set([...picked, ...run])]);
      else attention.pick(adds ? (picked.includes(place) ? others : [...others, place]) : [place]);
      if (this.#isOnMap(event)) board.lanes.reveal(place);
      else board.map.reveal(place);
    } else if (reload !== undefined) attention.set({ picked: [], pickedReload: { vehicle, reload }, tool: null });
    else if (this.#isOnMap(event) && !event.shiftKey) attention.pick([]);
  }

  /**
   * The stops from one to the other, if they are on one route.
   * @param {string | undefined} one
   * @param {string} other
   */
  #between(one, other) {
    const [from, to] = [one ?? "", other].map((stop) => this.board.scene.visits.get(stop));
    if (!from || from.lane !== to?.lane) return [];
    const orders = [from.call.order, to.call.order];
    return stopsOf(from.lane).slice(Math.min(...orders) - 1, Math.max(...orders));
  }

  /** @param {PointerEvent | null} event */
  #hover(event) {
    const { scene } = this.board;
    const { place, vehicle, reload } = event ? this.#spotAt(event) : /** @type {Spot} */ ({});
    const { hovered } = this.attention;
    if (place !== hovered.place || vehicle !== hovered.vehicle) this.attention.set({ hovered: { place, vehicle } });
    const lane = scene.laneOf.get(vehicle ?? "");
    const call = lane?.calls.filter(({ kind }) => kind === "reload")[reload ?? -1];
    const isOnRoute =
      event && (this.#isOnMap(event) || (event.target instanceof Element && event.target.closest(".name")));
    if (!event) fill(this.hint);
    else if (place) sayAt(this.hint, event, scene.lines(place));
    else if (call) sayAt(this.hint, event, [call.title, when(call), ...call.faults]);
    else if (lane && isOnRoute)
      sayAt(this.hint, event, [`Route ${lane.number}`, lane.title, lane.summary, ...lane.facts, ...lane.faults]);
    else fill(this.hint);
  }
}

/**
 * @param {Spot} from
 * @param {string[]} stops
 * @param {Spot} target
 * @returns {Gesture}
 */
function dropped({ vehicle: own, reload }, stops, { vehicle, after, pastReload, isTray }) {
  if (reload !== undefined) return { kind: isTray ? "drop reload" : "move reload", vehicle: own, reload, after };
  if (isTray) return { kind: "leave out", stops };
  return after === undefined
    ? { kind: "move", stops, vehicle }
    : { kind: "place", stops, vehicle, after, past_reload: pastReload };
}
