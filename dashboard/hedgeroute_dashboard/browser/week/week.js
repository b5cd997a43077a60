// The whole week: the strip of days, a map coloured by day, the calendar, and cost against overflows.

import { Attention } from "../board/attention.js";
import { fitWindow, News } from "../board/frame.js";
import { button, element, fill, named } from "../dom.js";
import { Outbox } from "../outbox.js";
import { Calendar } from "./calendar.js";
import { FrontChart } from "./front.js";
import { Strip } from "./strip.js";
import { WeekMap } from "./week_map.js";
import { WeekPointer } from "./week_pointer.js";

/** @import {Scene} from "../board/scene.js" */
/** @import {Customer, WeekGesture, WeekView} from "./types.js" */

const HOW = "Drag a customer to a day, or pick some and click the day. Shift and drag picks an area.";

export class Week {
  node = element("div", "board week");
  about = element("div", "about");
  news = new News();
  attention = new Attention(() => {
    this.frame ||= requestAnimationFrame(() => this.#redraw());
  });
  frame = 0;
  asked = "[]";
  step = "";

  /**
   * @param {string} key
   * @param {Scene} scene
   */
  constructor(key, scene) {
    const { attention } = this;
    /** @type {Outbox<WeekGesture>} */
    this.outbox = new Outbox(key, this.node);
    this.strip = new Strip(attention, (gesture) => this.send(gesture), this.outbox);
    this.map = new WeekMap(scene, attention);
    this.map.addZoomButtons();
    this.lasso = button("Lasso", () => attention.set({ tool: attention.tool ? null : "lasso" }));
    this.map.node.querySelector(".map-buttons")?.append(this.lasso);
    this.calendar = new Calendar(attention);
    this.front = new FrontChart((point) => this.send({ kind: "take week", point }));
    const side = element("div", "side", this.front.node, this.calendar.node);
    const handOver = button("Hand over the week", () => this.send({ kind: "hand over" }), "primary");
    const stage = element("div", "stage", this.map.node, side, this.news.node);
    fill(this.node, this.strip.node, stage, element("div", "footer", this.about, handOver));
    this.pointer = new WeekPointer(this);
    this.fit = fitWindow(this.node);
    addEventListener("keydown", (event) => this.node.isConnected && this.#key(event));
    document.addEventListener("hedgeroute-step", (event) => {
      if (!this.node.isConnected) return;
      event.preventDefault();
      const other = this.outbox.waiting.length ? "" : this.step;
      this.send({ kind: /** @type {CustomEvent<string>} */ (event).detail, other });
    });
  }

  #key(/** @type {KeyboardEvent} */ event) {
    if (event.key === "Escape") this.pointer.press ? this.pointer.cancel() : this.attention.pick([]);
    if (event.key === "/" && event.target instanceof Element && !event.target.matches("input, textarea")) {
      event.preventDefault();
      this.calendar.box.focus();
    }
  }

  /**
   * @param {Scene} scene
   * @param {WeekView} view
   * @param {Map<string, any>} pieces
   */
  show(scene, view, pieces) {
    /** @type {Customer[]} */
    const customers = pieces.get(view.customers);
    const { map, attention } = this;
    this.step = view.step;
    this.news.answer(this.outbox.settle(view.answers));
    map.customers = new Map(customers.map((own) => [own.id, own]));
    map.colours = new Map(view.week.days.map(({ day, colour }) => [day, colour]));
    map.show(scene);
    attention.set({ picked: attention.picked.filter((id) => map.customers.has(id)) });
    this.strip.show(view.week);
    this.calendar.show(scene, customers, view.week.days);
    this.front.show(view.front);
    this.pointer.sayAgain();
    this.fit();
  }

  /** Sends what a reload, or a visit to another page, has left unanswered. */
  resume() {
    this.asked = "[]";
    if (this.outbox.waiting.length) this.outbox.send();
  }

  /** @param {WeekGesture} gesture */
  send(gesture) {
    this.outbox.add(gesture);
    this.news.tell("");
    this.asked = "[]";
    this.attention.pick([]);
  }

  #redraw() {
    const { held, carried, tool } = this.attention;
    this.frame = 0;
    this.node.className = `board week ${tool ? "tool-lasso" : ""} ${carried.length ? "carrying" : ""}`;
    this.lasso.ariaPressed = String(Boolean(tool));
    const title = held.length > 1 ? `${held.length} customers` : held.length > 0 && this.map.scene.label(held[0]);
    const lines = held.length === 1 ? this.map.customers.get(held[0])?.lines : [HOW];
    fill(this.about, title && named(title, "title"), named(lines?.join(" · ") ?? "", "summary"));
    this.strip.decorate();
    this.calendar.decorate();
    this.map.draw();
    if (held.length && !this.outbox.waiting.length && JSON.stringify(held) !== this.asked) {
      this.asked = JSON.stringify(held);
      this.outbox.send({ held });
    }
  }
}
