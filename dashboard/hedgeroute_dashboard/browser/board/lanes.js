// The lanes under their time axis, and the tray of stops that are not served.

import { button, element, fill, named } from "../dom.js";
import { laneElement, windowBands } from "./lane.js";
import { slotAfter, stopsOf } from "./scene.js";

/** @import {Attention} from "./attention.js" */
/** @import {LaneActions} from "./lane.js" */
/** @import {Scene} from "./scene.js" */
/** @import {Gesture, Offer, Spot} from "./types.js" */

const ROOMY_LANE_PIXELS = 64;
const IDLE_LANE_PIXELS = 28;
// As in board.css.
const [TRACK_MARGINS, COMPACT_HEADING] = [36, 250];
const MOST_IN_THE_TRAY = 300;

export class Lanes {
  axis = element("div", "axis");
  rows = element("div", "rows");
  tray = element("div", "tray");
  node = element("div", "lanes", this.axis, this.rows, this.tray);
  /** @type {Map<string, HTMLElement>} By all that it was drawn from. */
  drawn = new Map();
  /** @type {Map<string, HTMLElement>} */
  chips = new Map();
  /** @type {(() => void)[]} */
  undecorate = [];
  offersShown = "";
  scale = (/** @type {number} */ time) => time;

  /**
   * @param {Scene} scene
   * @param {Attention} attention
   * @param {LaneActions} actions
   */
  constructor(scene, attention, actions) {
    this.scene = scene;
    this.attention = attention;
    this.actions = actions;
    new ResizeObserver(() => {
      this.show(this.scene);
      this.decorate();
    }).observe(this.node);
  }

  /** @param {Scene} scene */
  show(scene) {
    this.scene = scene;
    this.#showTray();
    if (!this.rows.clientWidth) return;
    const { alone } = this.attention;
    const { ticks } = scene.view.axis;
    const [first, last] = [ticks[0][0], ticks[ticks.length - 1][0]];
    this.scale = (time) => Math.min(Math.max((100 * (time - first)) / (last - first), 0), 100);
    const roomy = scene.lanes.reduce(
      (sum, lane) => sum + (lane.calls.length ? ROOMY_LANE_PIXELS : IDLE_LANE_PIXELS),
      0,
    );
    const isCompact = !alone && roomy > 1.15 * this.node.clientHeight;
    this.node.className = `lanes ${alone ? "one" : isCompact ? "compact" : "roomy"}`;
    this.node.style.setProperty("--tick", `${100 / (ticks.length - 1)}%`);
    const width = this.rows.clientWidth - TRACK_MARGINS - (isCompact ? COMPACT_HEADING : 0);
    const every = Math.ceil((48 * ticks.length) / (alone ? width / 2 : width));
    fill(this.axis, ...ticks.map(([, label], at) => element("span", "", at % every ? "" : element("b", "", label))));
    this.#showNow();
    const drawn = new Map();
    scene.lanes.forEach((lane, at) => {
      const key = [scene.view.lanes[at], scene.view.ground, first, last, lane.vehicle === alone || width].join();
      const own = lane.vehicle === alone ? null : width;
      drawn.set(key, this.drawn.get(key) ?? laneElement(lane, scene, this.scale, own, this.actions));
      drawn.get(key).classList.toggle("alone", lane.vehicle === alone);
      drawn.get(key).classList.toggle("locked", scene.view.locked.includes(lane.vehicle));
    });
    // Lanes that stay are left where they are, so that they keep the keyboard's focus.
    for (const [key, node] of this.drawn) if (!drawn.has(key)) node.remove();
    [...drawn.values()].forEach((node, at) => {
      if (this.rows.children[at] !== node) this.rows.insertBefore(node, this.rows.children[at] ?? null);
    });
    this.drawn = drawn;
    const chips = /** @type {NodeListOf<HTMLElement>} */ (this.node.querySelectorAll("button[data-place]"));
    this.chips = new Map([...chips].map((chip) => [chip.dataset.place ?? "", chip]));
    this.offersShown = "";
  }

  #showNow() {
    const { day } = this.scene.view;
    if (!day) return;
    this.node.style.setProperty("--now", `${this.scale(day.now)}%`);
    this.axis.append(element("div", "clock", element("b", "", day.clock)));
  }

  #showTray() {
    const { tray, editing } = this.scene.view;
    const items = tray.slice(0, MOST_IN_THE_TRAY).map(({ place, reason, isOptional }) => {
      const item = element(
        "button",
        isOptional ? "optional" : "",
        named(this.scene.label(place)),
        named(reason, "summary"),
      );
      item.dataset.place = place;
      return item;
    });
    const hint = tray.length ? `${tray.length} not served` : "Every stop is on a route.";
    fill(
      this.tray,
      element("strong", tray.some((left) => !left.isOptional) ? "low" : "summary", hint),
      !tray.length && editing && element("span", "summary", "Drop one here to leave it out."),
      ...items,
      tray.length > items.length && element("span", "summary", "The map's crosses show the others."),
    );
  }

  /** Marks what is pointed at, picked, carried and on its way. */
  decorate() {
    for (const undo of this.undecorate.splice(0)) undo();
    const { hovered, held, target, landing, pickedReload } = this.attention;
    const mark = (/** @type {Element | null | undefined} */ node, /** @type {string} */ name) => {
      node?.classList.add(name);
      this.undecorate.push(() => node?.classList.remove(name));
    };
    const inHand = [...held, hovered.place];
    for (const [name, places] of Object.entries({
      picked: held,
      pointed: [hovered.place ?? ""],
      tied: this.scene.otherEnds(inHand),
      pinned: this.scene.pinned,
      moved: this.scene.moved,
      leaving: landing.keys(),
      ticking: this.#beingTicked(),
    })) {
      for (const place of places) mark(this.chips.get(place), name);
    }
    for (const tie of /** @type {NodeListOf<HTMLElement>} */ (this.rows.querySelectorAll(".tie"))) {
      const { collection = "" } = tie.dataset;
      if (inHand.includes(collection) || inHand.includes(this.scene.deliveryOf.get(collection))) mark(tie, "lit");
    }
    mark(this.#lane(hovered.vehicle), "pointed");
    if (pickedReload) mark(this.#reloadChip(pickedReload.vehicle, pickedReload.reload), "picked");
    if (target) mark(target.isTray ? this.tray : this.#lane(target.vehicle), "target");
    if (target?.after !== undefined)
      mark(this.#chipBefore(target), target.after || target.pastReload ? "then" : "foremost");
    for (const [place, gesture] of landing) this.#showLanding(place, gesture);
    const timed = held.length === 1 ? held[0] : hovered.place;
    if (timed) {
      const lanes = held.length === 1 ? this.rows : this.#lane(hovered.vehicle);
      for (const holder of lanes?.querySelectorAll(".windows") ?? []) {
        fill(holder, ...windowBands(this.scene, timed, this.scale));
        this.undecorate.push(() => fill(holder));
      }
    }
    this.#showOffers();
  }

  /** The stops of the ticks that have no answer yet, so that a click shows at once. */
  #beingTicked() {
    return this.attention.waiting.flatMap(({ kind, stops = [] }) => {
      const visit = kind === "done up to" && this.scene.visits.get(stops[0]);
      return visit ? stopsOf(visit.lane).slice(0, visit.call.order) : kind === "tick" ? stops : [];
    });
  }

  /**
   * @param {string} place
   * @param {Gesture} gesture
   */
  #showLanding(place, { vehicle, after, past_reload }) {
    const ghost = element("span", "chip landing", vehicle ? "" : this.scene.label(place));
    const beside = after === undefined ? null : this.#chipBefore({ vehicle, after, pastReload: past_reload });
    if (beside?.style.left) {
      ghost.style.left = `calc(${beside.style.left} + var(--chip) / ${after ? 2 : -2})`;
      beside.after(ghost);
    } else {
      (vehicle ? this.#lane(vehicle)?.querySelector(".offers") : this.tray)?.append(ghost);
    }
    this.undecorate.push(() => ghost.remove());
  }

  #showOffers() {
    const { held, waiting } = this.attention;
    const { editing, locked } = this.scene.view;
    const isPriced = !waiting.length && JSON.stringify(editing?.held) === JSON.stringify(held);
    const shown = JSON.stringify([held, isPriced, waiting.length]);
    if (!editing || shown === this.offersShown) return;
    this.offersShown = shown;
    this.node.classList.toggle("offering", held.length > 0);
    const isDone = held.some((stop) => this.scene.visits.get(stop)?.call.done);
    for (const { vehicle, isBroken } of this.scene.lanes) {
      const holder = this.#lane(vehicle)?.querySelector(".offers");
      for (const old of holder?.querySelectorAll("button") ?? []) old.remove();
      if (!held.length || isDone || isBroken || locked.includes(vehicle)) continue;
      const offers = isPriced ? editing.offers.filter((offer) => offer.vehicle === vehicle) : [];
      const areHere = held.every((stop) => this.scene.visits.get(stop)?.lane.vehicle === vehicle);
      holder?.append(
        ...(offers.length || areHere ? offers : [null]).map((offer) => this.#offerButton(vehicle, held, offer)),
      );
    }
  }

  /**
   * @param {string} vehicle
   * @param {string[]} stops
   * @param {Offer | null} offer
   */
  #offerButton(vehicle, stops, offer) {
    const { send } = this.actions;
    if (offer?.partner) {
      const swap = { kind: "swap", stops: [...stops, offer.partner] };
      const help = `Swap it with ${this.scene.label(offer.partner)}`;
      const order = this.scene.visits.get(offer.partner)?.call.order;
      return button(`Swap with ${order}: ${offer.text}`, () => send(swap), "offer swap safe", help);
    }
    const sign = { safe: "✓", risky: "⚠", breaks: "✕", refused: "⊘" };
    const text = offer ? `${sign[offer.verdict]} ${offer.text}` : "Move here";
    const help = offer?.broken.join("\n") || "Move to the best place on this route";
    return button(text, () => send({ kind: "move", stops, vehicle }), `offer ${offer?.verdict ?? ""}`, help);
  }

  /** @param {string | undefined} vehicle */
  #lane(vehicle) {
    return [...this.drawn.values()].find((node) => node.dataset.vehicle === vehicle);
  }

  /**
   * @param {string} vehicle
   * @param {number} reload
   */
  #reloadChip(vehicle, reload) {
    return this.#lane(vehicle)?.querySelector(`button[data-reload="${reload}"]`);
  }

  /**
   * The chip after which an exact place lies, or for the very first place the chip that it is before.
   * @param {Spot} spot
   */
  #chipBefore({ vehicle, after, pastReload }) {
    const chips = /** @type {HTMLElement[]} */ ([...(this.#lane(vehicle)?.querySelectorAll("button.chip") ?? [])]);
    return chips[Math.max(chips.findIndex((chip) => chip.dataset.place === after) + Number(Boolean(pastReload)), 0)];
  }

  /** @param {string} place */
  reveal(place) {
    this.chips.get(place)?.scrollIntoView({ block: "nearest" });
  }

  /**
   * @param {Element} under
   * @returns {Spot}
   */
  spotOf(under) {
    const { place, reload } =
      /** @type {HTMLElement | null} */ (under.closest("[data-place], [data-reload]"))?.dataset ?? {};
    const vehicle = /** @type {HTMLElement | null} */ (under.closest(".lane"))?.dataset.vehicle;
    return { place, vehicle, reload: reload === undefined ? undefined : Number(reload) };
  }

  /**
   * On a lane's day it is an exact place, and on the rest of the lane the vehicle.
   * @param {Element} under
   * @param {MouseEvent} event
   * @returns {Spot | null}
   */
  targetAt(under, event) {
    if (under.closest(".tray")) return { isTray: true };
    const lane = this.scene.laneOf.get(this.spotOf(under).vehicle ?? "");
    const day = under.closest(".track, .list");
    if (!lane || lane.isBroken) return null;
    if (!day) return { vehicle: lane.vehicle };
    const passed = [...day.querySelectorAll("button.chip")].filter((chip) => {
      const { x, y, width, height } = chip.getBoundingClientRect();
      return day.matches(".list") ? y + height / 2 < event.clientY : x + width / 2 < event.clientX;
    });
    return slotAfter(lane, passed.length);
  }

  /** Scrolls while something is carried near an end. */
  nudge(/** @type {MouseEvent} */ { clientX, clientY }) {
    const { left, top, bottom } = this.rows.getBoundingClientRect();
    const step = Number(Math.abs(clientY - bottom + 8) < 12) - Number(Math.abs(clientY - top) < 16);
    if (clientX > left && step) this.rows.scrollBy(0, 14 * step);
  }
}
