// The bar under the board: what is picked, and all that can be done with it without dragging.

import { button, element, fill, named, picker } from "../dom.js";
import { openKey } from "./menu.js";
import { reloadsOf, stopsOf, when } from "./scene.js";
import { tickControls } from "./ticking.js";

/** @import {Board} from "./board.js" */
/** @import {Child} from "../dom.js" */
/** @import {Gesture, Lane, Point} from "./types.js" */

const HINT = "Drag a stop onto a lane or a route, or click it for prices. Shift-drag on the map picks many.";
const DAY_HINT =
  "The ✓ under a stop says: done up to here. Click a stop for its time and amount, or drag it to move it.";
const TOOL_HINTS = {
  lasso: "Draw round the stops on the map.",
  order: "Click the map where the new customer is. For a known customer, pick its stop and change its amount.",
  place: "Click the stop that it should follow.",
};

const ALSO_ON_THE_ROAD = ["Put after another stop", "Reload after it", "Change the amount", "Cancel the order"];

/** @param {Record<string, false | undefined | (() => void)>} actions By name; those that do not apply are left out. */
const morePicker = (actions) =>
  picker(
    "More…",
    Object.keys(actions).flatMap((name) => (actions[name] ? [[name, name]] : [])),
    (name) => /** @type {() => void} */ (actions[name])(),
  );

export class Footer {
  node = element("div", "footer");
  shown = "";
  about = "";
  /** @type {string | null} The stop whose amount is being changed. */
  amountOf = null;

  /** @param {Board} board */
  constructor(board) {
    this.board = board;
  }

  decorate() {
    const { scene, attention } = this.board;
    const { picked, pickedReload, tool, orderAt } = attention;
    if (picked.length !== 1 || picked[0] !== this.amountOf) this.amountOf = null;
    // A form is left alone while the page changes, as that would wipe what is typed.
    const form = this.amountOf ?? Boolean(orderAt);
    const facts = picked.length === 1 && scene.lines(picked[0]);
    const isTyping = scene.view.day && this.node.querySelector(".ticking:focus-within") && picked.join() === this.about;
    const shown = JSON.stringify(form || [picked, facts, pickedReload, tool, scene.view.lanes, scene.view.pinned]);
    if (isTyping) return;
    this.about = picked.join();
    if (shown === this.shown) return;
    this.shown = shown;
    const focused = this.node.contains(document.activeElement) ? document.activeElement?.textContent : null;
    fill(this.node, ...this.#content());
    const again = [...this.node.querySelectorAll("button")].find((node) => node.textContent === focused);
    (form ? this.node.querySelector("input") : again)?.focus();
  }

  /** @returns {Child[]} */
  #content() {
    const { picked, pickedReload, tool, orderAt } = this.board.attention;
    const close = button("✕", () => this.board.attention.pick([]), "more", "Put it down (Esc)");
    if (orderAt || this.amountOf) return [this.#orderForm(), close];
    if (tool) return [element("span", "about", TOOL_HINTS[tool]), close];
    if (pickedReload) return [...this.#reload(pickedReload), close];
    const usual = this.#does("Make these the usual routes", { kind: "zones as planned" });
    const { day } = this.board.scene.view;
    if (picked.length) return [...this.#stops(picked), close];
    return [
      element("span", "about summary", day ? DAY_HINT : HINT),
      button("Key", () => openKey(this.board)),
      !day && usual,
    ];
  }

  /**
   * @param {string} label
   * @param {Gesture} gesture
   */
  #does(label, gesture, className = "") {
    return button(label, () => this.board.send(gesture), className);
  }

  /**
   * @param {string[]} stops
   * @returns {Child[]}
   */
  #stops(stops) {
    const { scene, attention } = this.board;
    const [title, ...facts] = stops.length > 1 ? [`${stops.length} stops`] : scene.lines(stops[0]);
    const about = element("span", "about in-full", named(title, "title"), " ", named(facts.join(" · "), "summary"));
    const [areServed, arePinned] = [scene.visits, scene.pinned].map((own) => stops.every((stop) => own.has(stop)));
    const one = stops.length === 1 ? scene.visits.get(stops[0]) : undefined;
    const vehicle = one?.lane.vehicle;
    const sequence = scene.places.get(stops[0])?.sequence ?? "";
    const sequenced = (/** @type {string} */ other) =>
      stops.length === 1 && other !== sequence && (() => this.board.send({ kind: "sequence", stops, other }));
    /** @type {Record<string, false | undefined | (() => void)>} */
    const rarer = {
      "Put after another stop": () => attention.set({ tool: "place" }),
      "Reload after it":
        Boolean(one?.lane.reloadPlaces.length) &&
        (() => this.board.send({ kind: "add reload", vehicle, after: stops[0] })),
      "Split the route from here": one && (() => this.board.send({ kind: "split", vehicle, stops })),
      "Always the first stop": sequenced("first"),
      "Always the last stop": sequenced("last"),
      "In any order": sequenced(""),
      "Change the amount": stops.length === 1 && (() => this.#askAmount(stops[0])),
      "Cancel the order": () => this.board.send({ kind: "cancel", stops }),
    };
    const vehicles = scene.lanes.filter((lane) => !lane.isBroken);
    about.title = facts.join("\n");
    if (scene.view.day) return [about, ...tickControls(this.board, stops), ...this.#onTheRoad(stops, rarer)];
    return [
      about,
      picker(
        "Move to…",
        vehicles.map((lane) => [lane.vehicle, `${lane.number} ${lane.title}`]),
        (to) => this.board.send({ kind: "move", stops, vehicle: to }),
      ),
      picker(
        "Usual for…",
        vehicles.map((lane) => [lane.vehicle, `${lane.number} ${lane.title}`]),
        (to) => this.board.send({ kind: "zone", stops, vehicle: to }),
      ),
      one && this.#does("Earlier", { kind: "earlier", stops }, "repeats"),
      one && this.#does("Later", { kind: "later", stops }, "repeats"),
      areServed && stops.length === 2 && this.#does("Swap", { kind: "swap", stops }),
      areServed && this.#does(arePinned ? "Unpin" : "Pin", { kind: "pin", stops, on: !arePinned }),
      stops.some((stop) => scene.visits.has(stop)) && this.#does("Leave out", { kind: "leave out", stops }),
      morePicker(rarer),
    ];
  }

  /**
   * @param {string[]} stops
   * @param {Record<string, false | undefined | (() => void)>} rarer
   * @returns {Child[]}
   */
  #onTheRoad(stops, rarer) {
    const { scene } = this.board;
    const to = (/** @type {string} */ prompt, /** @type {string} */ kind, /** @type {Lane[]} */ lanes) =>
      picker(
        prompt,
        lanes.map((lane) => [lane.vehicle, `${lane.number} ${lane.title}`]),
        (vehicle) => this.board.send({ kind, stops, vehicle }),
      );
    const servedBy = to("Served by…", "tick", scene.lanes);
    if (stops.some((stop) => scene.visits.get(stop)?.call.done)) return [servedBy];
    const does = (/** @type {string} */ kind) => () => this.board.send({ kind, stops });
    const isOnARoute = stops.length === 1 && scene.visits.has(stops[0]);
    /** @type {typeof rarer} */
    const more = {
      Earlier: isOnARoute && does("earlier"),
      Later: isOnARoute && does("later"),
      "Leave out": stops.some((stop) => scene.visits.has(stop)) && does("leave out"),
      ...Object.fromEntries(ALSO_ON_THE_ROAD.map((name) => [name, rarer[name]])),
    };
    return [
      servedBy,
      to(
        "Move to…",
        "move",
        scene.lanes.filter((lane) => !lane.isBroken),
      ),
      morePicker(more),
    ];
  }

  /** @param {string} stop */
  #askAmount(stop) {
    this.amountOf = stop;
    this.decorate();
  }

  /**
   * @param {{vehicle: string, reload: number}} which
   * @returns {Child[]}
   */
  #reload(which) {
    const { scene } = this.board;
    const lane = scene.laneOf.get(which.vehicle);
    const call = lane && reloadsOf(lane)[which.reload];
    if (!lane || !call) return [element("span", "about summary", "That reload is gone.")];
    const [earlier, now, later] = [-2, -1, 0].map((step) => stopsOf(lane)[call.order + step]);
    const moved = { kind: "move reload", ...which, other: call.place };
    const elsewhere = lane.reloadPlaces.filter((place) => place !== call.place);
    const about = element("span", "about", named(call.title, "title"), element("span", "summary", when(call)));
    if (call.done) return [about, this.#does("Untick", { kind: "untick", ...which })];
    return [
      about,
      scene.view.day && this.#does("Done up to here", { kind: "done up to", ...which }, "primary"),
      earlier && this.#does("Earlier", { ...moved, after: earlier }),
      later && this.#does("Later", { ...moved, after: later }),
      elsewhere.length > 0 &&
        picker(
          "Another place…",
          elsewhere.map((place) => [place, scene.label(place)]),
          (other) => this.board.send({ ...moved, after: now, other }),
        ),
      this.#does("Drop the reload", { kind: "drop reload", ...which }),
    ];
  }

  /** It stays until the order is taken, so that a refusal loses nothing. */
  #orderForm() {
    const { scene, attention } = this.board;
    const known = scene.places.get(this.amountOf ?? "");
    const amount = scene.ground.amountLabel;
    const labels = known ? { amount } : { name: "Name", amount, opens: "Opens", closes: "Closes" };
    const fields = Object.entries(labels).map(([name, label]) =>
      element(
        "label",
        "",
        label,
        Object.assign(element("input", name), {
          name,
          value: known?.amount ?? "",
          maxLength: 200,
          autocomplete: "off",
        }),
      ),
    );
    const submit = element("button", "primary", known ? "Change it" : "Add the order");
    const form = element("form", "about", named(known?.label ?? "A late order", "title"), ...fields, submit);
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      if (attention.waiting.some(({ kind }) => kind === "order")) return;
      const entries = /** @type {Record<string, string>} */ (Object.fromEntries(new FormData(form)));
      const where = known ? { stops: [known.id] } : { at: /** @type {Point} */ (attention.orderAt) };
      this.board.send({ kind: "order", entries, ...where });
    });
    return form;
  }
}
