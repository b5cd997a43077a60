// Turns the pointer's presses on the week's map and calendar into picks, lassos and drags to a day.

import { DRAG_FROM_PIXELS, sayAt } from "../board/frame.js";
import { element, fill } from "../dom.js";

/** @import {Week} from "./week.js" */

export class WeekPointer {
  hint = element("div", "hint");
  /** @type {{event: PointerEvent, place?: string, isLasso: boolean, hasMoved: boolean} | null} */
  press = null;
  /** @type {PointerEvent | null} */
  latest = null;

  /** @param {Week} week */
  constructor(week) {
    this.week = week;
    const { node } = week;
    node.append(this.hint);
    node.addEventListener("pointerdown", (event) => this.#down(event), true);
    node.addEventListener("pointermove", (event) => this.press || this.#hover(event));
    node.addEventListener("pointerleave", (event) => this.press || this.#hover(event));
    // By the keyboard.
    node.addEventListener("click", (event) => event.detail || this.#pick(event, this.#customerAt(event)));
    addEventListener("pointermove", (event) => this.#drag(event));
    addEventListener("pointerup", () => this.#up());
    addEventListener("pointercancel", () => this.cancel());
  }

  #isOnMap(/** @type {Event} */ { target }) {
    return target instanceof Element && Boolean(target.closest(".ground"));
  }

  #customerAt(/** @type {MouseEvent} */ event) {
    const { map } = this.week;
    const row = event.target instanceof Element && event.target.closest("[data-place]");
    const place = row instanceof HTMLElement ? row.dataset.place : this.#isOnMap(event) && map.spotAt(event).place;
    return place && map.customers.has(place) ? place : undefined;
  }

  #down(/** @type {PointerEvent} */ event) {
    const { map, attention } = this.week;
    const [place, isOnMap] = [this.#customerAt(event), this.#isOnMap(event)];
    if (event.button || !(place || isOnMap)) return;
    const isLasso = isOnMap && (event.shiftKey || attention.tool === "lasso");
    this.press = { event, place, isLasso, hasMoved: false };
    if (isLasso || place) map.map.dragging.disable();
    if (isLasso) map.lasso = [map.pixelOf(event)];
  }

  #drag(/** @type {PointerEvent} */ event) {
    const [press, { map, attention, strip }] = [this.press, this.week];
    if (!press) return;
    this.latest = event;
    const far = Math.hypot(event.clientX - press.event.clientX, event.clientY - press.event.clientY);
    press.hasMoved ||= far >= DRAG_FROM_PIXELS;
    if (press.hasMoved && press.isLasso) {
      map.lasso.push(map.pixelOf(event));
      attention.set({});
    } else if (press.hasMoved && press.place) {
      const carried = attention.picked.includes(press.place) ? attention.picked : [press.place];
      const day = strip.dayAt(document.elementFromPoint(event.clientX, event.clientY));
      attention.set({ carried, hovered: {}, target: day ? { day } : null });
      const who = carried.length > 1 ? `${carried.length} customers` : map.scene.label(carried[0]);
      sayAt(this.hint, event, [who, ...(day ? strip.dropLines(day) : ["Let go on a day above"])]);
    }
  }

  /** Offers may arrive while it rests on a day. */
  sayAgain() {
    if (this.week.attention.target && this.latest) this.#drag(this.latest);
  }

  #up() {
    const [press, { map, attention, strip }] = [this.press, this.week];
    if (!press) return;
    const { carried, target, picked } = attention;
    const lassoed = press.isLasso && press.hasMoved ? map.lassoed() : null;
    this.cancel();
    if (lassoed) attention.pick([...new Set([...picked, ...lassoed])]);
    else if (target?.day) this.week.send(strip.move(carried, target.day));
    else if (!press.hasMoved) this.#pick(press.event, press.place);
  }

  /** Lets go of whatever is carried, and changes nothing. */
  cancel() {
    const { map, attention } = this.week;
    this.press = null;
    map.lasso = [];
    map.map.dragging.enable();
    fill(this.hint);
    attention.set({ carried: [], target: null });
  }

  /**
   * @param {MouseEvent} event
   * @param {string | undefined} place
   */
  #pick(event, place) {
    const { map, attention, calendar } = this.week;
    const adds = event.shiftKey || event.ctrlKey || event.metaKey;
    if (!place) return this.#isOnMap(event) && !adds && attention.pick([]);
    const others = attention.picked.filter((own) => own !== place);
    attention.pick(adds ? (others.length < attention.picked.length ? others : [...others, place]) : [place]);
    (this.#isOnMap(event) ? calendar : map).reveal(place);
  }

  #hover(/** @type {PointerEvent} */ event) {
    const { map, attention, strip } = this.week;
    const [place, day] = [this.#customerAt(event), strip.dayAt(event.target)];
    if (place !== attention.hovered.place || day !== attention.hovered.day) attention.set({ hovered: { place, day } });
    if (place) sayAt(this.hint, event, [map.scene.label(place), ...(map.customers.get(place)?.lines ?? [])]);
    else fill(this.hint);
  }
}
