// Holds the board's parts together, and talks to the server.

import { button, element, fill } from "../dom.js";
import { Outbox } from "../outbox.js";
import { Strip } from "../week/strip.js";
import { Attention } from "./attention.js";
import { Events } from "./events.js";
import { Footer } from "./footer.js";
import { fitWindow, News } from "./frame.js";
import { Lanes } from "./lanes.js";
import { RouteMap } from "./map.js";
import { openMenu } from "./menu.js";
import { Pointer } from "./pointer.js";
import { Toolbar } from "./toolbar.js";

/** @import {Scene} from "./scene.js" */
/** @import {Gesture} from "./types.js" */

const DOUBLE_CLICK_MS = 400;
/** @type {Record<string, string>} */
const SLOW = {
  improve: "Improving the rest…",
  reorder: "Looking for a better order…",
  breakdown: "Sharing out its stops…",
  "share out": "Sharing out its stops…",
  order: "Taking the order…",
  cancel: "Cancelling…",
  zone: "Saving…",
  sequence: "Saving…",
  "zones as planned": "Saving…",
};
// After these the stops are put down. After the others she may well go on with them.
const PUTS_DOWN = [
  "move",
  "place",
  "swap",
  "leave out",
  "cancel",
  "choose",
  "drop reload",
  "untick",
  "done up to",
  "move to day",
];

export class Board {
  node = element("div", "board");
  news = new News();
  attention = new Attention(() => this.#redrawSoon());
  asked = "[]";
  lastRelease = { at: 0, x: 0, y: 0 };
  fit = fitWindow(this.node);
  frame = 0;

  /**
   * @param {string} key
   * @param {Scene} scene
   */
  constructor(key, scene) {
    const { attention } = this;
    this.scene = scene;
    /** @type {Outbox<Gesture>} */
    this.outbox = new Outbox(key, this.node);
    this.map = new RouteMap(scene, attention);
    this.lanes = new Lanes(scene, attention, {
      send: (gesture) => this.send(gesture),
      showAlone: (vehicle) => this.#showAlone(vehicle === attention.alone ? null : vehicle),
      openMenu: (vehicle, opener) => {
        const lane = this.scene.laneOf.get(vehicle);
        if (lane) openMenu(this, lane, opener);
      },
    });
    this.toolbar = new Toolbar(this);
    this.footer = new Footer(this);
    this.map.node.append(this.#mapButtons());
    this.strip = new Strip(attention, (gesture) => this.send(gesture), this.outbox);
    this.events = scene.view.day && new Events((gesture) => this.send(gesture));
    const stage = element("div", "stage", this.map.node, this.events?.node, this.lanes.node, this.news.node);
    stage.classList.toggle("under-way", Boolean(this.events));
    fill(this.node, this.strip.node, this.toolbar.node, stage, scene.view.editing && this.footer.node);
    this.pointer = new Pointer(this);
    this.#listen();
  }

  #mapButtons() {
    const { attention, map } = this;
    this.lasso = button("Lasso", () => attention.set({ tool: attention.tool === "lasso" ? null : "lasso" }));
    this.showAll = button("Show all routes", () => this.#showAlone(null), "primary");
    return element(
      "div",
      "map-buttons",
      button("+", () => map.map.zoomIn(), "repeats", "Zoom in"),
      button("−", () => map.map.zoomOut(), "repeats", "Zoom out"),
      button("Fit", () => map.fit()),
      this.scene.view.editing && this.lasso,
      this.showAll,
    );
  }

  #listen() {
    addEventListener("keydown", (event) => this.node.isConnected && this.#key(event));
    // Clicks on the buttons count too, so that a double click's second half does not pick what lies beneath.
    this.node.addEventListener("click", (event) => event.detail === 1 && this.#noteRelease(event), true);
    document.addEventListener("hedgeroute-step", (event) => {
      if (!this.node.isConnected || !this.scene.view.editing) return;
      event.preventDefault();
      const other = this.outbox.waiting.length ? "" : this.scene.view.editing.step;
      this.send({ kind: /** @type {CustomEvent<string>} */ (event).detail, other });
    });
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    const { attention } = this;
    if (document.querySelector("[role=dialog], .menu:popover-open")) return;
    if (event.key === "Escape") {
      const { picked, pickedReload, tool } = attention;
      this.toolbar.close();
      if (this.pointer.press) this.pointer.cancel();
      else if (picked.length || pickedReload || tool) attention.pick([]);
      else if (attention.alone) this.#showAlone(null);
    } else if (event.target instanceof Element && !event.target.matches("input, textarea, select")) {
      if (event.key === "/") {
        event.preventDefault();
        this.toolbar.box.focus();
      }
      if (event.key === "Delete" && attention.picked.length) this.send({ kind: "leave out", stops: attention.picked });
    }
  }

  /** @param {MouseEvent} event */
  #noteRelease({ timeStamp, clientX, clientY }) {
    this.lastRelease = { at: timeStamp, x: clientX, y: clientY };
  }

  /** Whether a release is the second half of a double click. */
  isEcho(/** @type {MouseEvent} */ { timeStamp, clientX, clientY }) {
    const { at, x, y } = this.lastRelease;
    return timeStamp - at < DOUBLE_CLICK_MS && Math.hypot(clientX - x, clientY - y) < 3;
  }

  /** @param {Scene} scene */
  show(scene) {
    const { attention } = this;
    const known = this.scene.places;
    const isAnotherDay = scene.view.week?.open !== this.scene.view.week?.open;
    this.scene = scene;
    const answers = this.outbox.settle(scene.view.editing?.answers ?? {});
    this.news.answer(answers);
    if (answers.some(({ gesture, isRefusal }) => gesture.kind === "order" && !isRefusal)) {
      attention.pick([...scene.places.keys()].filter((id) => !known.has(id)));
    }
    if (answers.some(({ gesture, isRefusal }) => gesture.kind === "tick" && !isRefusal)) attention.pick([]);
    attention.set({
      waiting: this.outbox.waiting,
      picked: attention.picked.filter((stop) => scene.places.has(stop)),
      alone: scene.laneOf.has(attention.alone ?? "") ? attention.alone : null,
    });
    this.toolbar.show();
    this.events?.show(scene.view.day?.events ?? []);
    this.strip.show(scene.view.week);
    this.fit();
    this.map.show(scene);
    if (isAnotherDay) this.map.fit();
    this.lanes.show(scene);
    this.pointer.sayAgain();
  }

  /** Sends what a reload, or a visit to another page, has left unanswered. */
  resume() {
    this.asked = "[]";
    if (this.outbox.waiting.length) this.outbox.send();
  }

  /** @param {Gesture} gesture */
  send(gesture) {
    const { editing } = this.scene.view;
    if (!editing) return;
    this.outbox.add({ origin: editing.origin, ...gesture });
    if (PUTS_DOWN.includes(gesture.kind)) this.attention.pick([]);
    this.attention.set({ waiting: this.outbox.waiting });
    this.news.tell((!this.scene.view.day && SLOW[gesture.kind]) || "", false, true);
    this.asked = "[]";
  }

  /** @param {string} place */
  reveal(place) {
    const { alone } = this.attention;
    if (alone && this.scene.visits.get(place)?.lane.vehicle !== alone) this.#showAlone(null);
    this.attention.pick([place]);
    this.map.reveal(place);
    this.lanes.reveal(place);
  }

  /** @param {string | null} alone */
  #showAlone(alone) {
    this.attention.set({ alone });
    this.lanes.show(this.scene);
    this.lanes.rows.querySelector(".alone")?.scrollIntoView({ block: "nearest" });
    this.map.fit();
  }

  #redrawSoon() {
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      this.#redraw();
    });
  }

  #redraw() {
    const { halves, tool, waiting, carried, held, alone } = this.attention;
    this.node.className = `board show-${halves} ${tool ? `tool-${tool}` : ""} ${carried.length ? "carrying" : ""}`;
    if (this.lasso) this.lasso.ariaPressed = String(tool === "lasso");
    if (this.showAll) this.showAll.hidden = !alone;
    this.toolbar.decorate();
    this.footer.decorate();
    this.strip.decorate();
    this.lanes.decorate();
    this.map.draw();
    // Offers are asked for only once every gesture has its answer, which they would hold up.
    if (held.length && !waiting.length && this.scene.view.editing && JSON.stringify(held) !== this.asked) {
      this.asked = JSON.stringify(held);
      this.outbox.send({ held });
    }
  }
}
