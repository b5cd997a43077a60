// Links the views of the plans on Solve. Whatever stands for a plan has its id in `data-plan`.

import { element, fill, named } from "../dom.js";
import { Outbox } from "../outbox.js";
import { card, Table } from "./lists.js";
import { Parallel } from "./parallel.js";
import { PlanMap } from "./plan_map.js";
import { Scatter } from "./scatter.js";
import { Similarity } from "./similarity.js";

/** @import {Scene} from "../board/scene.js" */
/** @import {Figures, Gesture, Plan, View} from "./types.js" */

// As in decide/advice/criteria.py.
const SLACK = 1e-9;

export class Explorer {
  node = element("div", "board explorer");
  news = element("div", "news");
  hint = element("div", "hint");
  about = element("p", "summary");
  cards = element("div", "cards");
  /** @type {Figures} */
  figures = { metrics: {}, plans: [] };
  /** @type {Map<string, Plan>} */
  plans = new Map();
  view = /** @type {View} */ ({});
  /** @type {Record<string, number>} The saved limits, with those that are on their way and the one being dragged. */
  limits = {};
  /** @type {Gesture | null} */
  brushing = null;
  /** @type {string | undefined} */
  pointed;
  /** @type {Map<string, string>} By part, what it was last drawn from. */
  drawnFrom = new Map();
  redraw = () => {};

  /**
   * @param {string} key
   * @param {Scene} scene
   */
  constructor(key, scene) {
    /** @type {Outbox<Gesture>} */
    this.outbox = new Outbox(key, this.node);
    this.parallel = new Parallel(this);
    this.scatter = new Scatter(this);
    this.planMap = new PlanMap(this, scene);
    this.map = this.planMap.map;
    this.similarity = new Similarity(this);
    this.table = new Table(this);
    const shortlist = element(
      "section",
      "shortlist",
      element("header", "", element("h3", "", "Shortlist")),
      this.cards,
      this.about,
    );
    fill(
      this.node,
      element("div", "first", this.parallel.node, this.scatter.node, this.planMap.node, shortlist),
      this.similarity.node,
      this.table.node,
      this.news,
      this.hint,
    );
    this.node.addEventListener("pointermove", (event) => this.#point(event));
    this.node.addEventListener("pointerleave", (event) => this.#point(event));
    this.node.addEventListener("click", (event) => {
      const id = planAt(event);
      fill(this.news);
      if (id && !(event.target instanceof HTMLInputElement)) this.send({ kind: "select", names: [id] });
    });
    new ResizeObserver(() => this.node.clientWidth && this.redraw()).observe(this.node);
  }

  /**
   * @param {Scene} scene
   * @param {View} view
   * @param {Map<string, any>} pieces
   */
  show(scene, view, pieces) {
    const said = this.outbox.settle(view.answers).findLast(({ text }) => text);
    if (said) fill(this.news, named(said.text)).classList.toggle("refusal", said.isRefusal);
    this.view = view;
    this.node.classList.toggle("folded", !view.isUnfolded);
    this.figures = pieces.get(view.figures);
    this.node.classList.toggle("alone", this.figures.plans.length === 1);
    this.plans = new Map(this.figures.plans.map((plan) => [plan.id, plan]));
    this.redraw = () => {
      const { figures, axes, fixed, scatter, layout, kinship, least, picks, marks } = view;
      if (view.isUnfolded && !this.brushing) {
        this.#draw("parallel", [figures, axes, fixed, view.parallel], () => this.parallel.draw());
      }
      this.#draw("scatter", [figures, scatter, view.frame, view.isUnfolded], () => this.scatter.draw());
      if (!view.isUnfolded) return this.decorate();
      this.#draw("table", [figures, axes], () => this.table.draw());
      this.#draw("similarity", [figures, layout, kinship, least, view.terms, picks.map(({ id }) => id)], () =>
        this.similarity.draw(pieces.get(layout), pieces.get(kinship)),
      );
      this.#draw("cards", [figures, picks, marks], () =>
        fill(this.cards, ...picks.map((pick) => card(this, pick, scene.ground))),
      );
      this.table.mark();
      this.decorate();
    };
    this.about.textContent = view.about;
    if (view.isUnfolded) this.similarity.showWeights(pieces.get(view.terms));
    this.planMap.show(scene);
    this.redraw();
  }

  /**
   * @param {string} part
   * @param {unknown[]} inputs
   * @param {() => void} draw
   */
  #draw(part, inputs, draw) {
    const from = JSON.stringify([inputs, this.node.clientWidth, this.planMap.node.clientHeight, innerHeight]);
    if (from === this.drawnFrom.get(part)) return;
    const focused = this.node.contains(document.activeElement) && document.activeElement?.ariaLabel;
    draw();
    this.drawnFrom.set(part, from);
    if (!focused || this.node.contains(document.activeElement)) return;
    const named = /** @type {NodeListOf<HTMLElement>} */ (this.node.querySelectorAll("[aria-label]"));
    [...named].find((node) => node.ariaLabel === focused)?.focus({ preventScroll: true });
  }

  resume() {
    if (this.outbox.waiting.length) this.outbox.send();
  }

  /** @param {Gesture} gesture */
  send(gesture) {
    this.outbox.add(gesture);
    this.decorate();
  }

  /**
   * @param {string} name
   * @param {number | null} value
   */
  brush(name, value) {
    this.brushing = { kind: "limit", name, value };
    this.decorate();
  }

  release() {
    const { brushing } = this;
    this.brushing = null;
    if (brushing) this.send(brushing);
  }

  /** @param {string} id */
  planOf(id) {
    return /** @type {Plan} */ (this.plans.get(id));
  }

  /** Its cost, and its reliability where anything is uncertain. */
  brief(/** @type {string} */ id) {
    const { cost, average_cost, good_days } = this.planOf(id).texts;
    return good_days ? [`${average_cost} a day`, `${good_days} without trouble`] : [cost];
  }

  /** Fades what does not pass, and marks the plan in view and the one pointed at. */
  decorate() {
    const { view, figures } = this;
    const coming = [...this.outbox.waiting, ...(this.brushing ? [this.brushing] : [])];
    this.limits = { ...view.limits };
    for (const { name = "", value } of coming.filter(({ kind }) => kind === "limit")) {
      if (typeof value === "number") this.limits[name] = value;
      else delete this.limits[name];
    }
    const limits = Object.entries(this.limits).filter(([name]) => name in figures.metrics);
    const keeps = (/** @type {string} */ id) =>
      limits.every(([name, limit]) => {
        const excess = (this.planOf(id).values[name] - limit) * (figures.metrics[name].maximise ? -1 : 1);
        return excess <= SLACK * Math.max(1, Math.abs(limit));
      });
    const passing = new Set(view.allowed.filter(keeps));
    const shown = coming.findLast(({ kind }) => kind === "select")?.names?.at(-1) ?? view.shown;
    for (const node of /** @type {NodeListOf<HTMLElement>} */ (this.node.querySelectorAll("[data-plan]"))) {
      const id = node.dataset.plan ?? "";
      node.classList.toggle("ruled-out", !passing.has(id));
      node.classList.toggle("pointed", id === this.pointed);
      const isNew = id === shown && !node.classList.contains("shown");
      node.classList.toggle("shown", id === shown);
      if (isNew && node instanceof SVGElement) node.parentNode?.append(node);
    }
    this.scatter.decorate();
    if (view.isUnfolded) this.parallel.decorate(passing.size);
  }

  /** @param {PointerEvent} event */
  #point(event) {
    const id = event.type === "pointerleave" ? undefined : planAt(event);
    if (id !== this.pointed) {
      this.pointed = id;
      this.decorate();
    }
    const plan = id && event.target instanceof SVGElement && !event.target.closest(".card") && this.planOf(id);
    const figure = (/** @type {string} */ name) => plan && `${this.figures.metrics[name].label}: ${plan.texts[name]}`;
    const lines = plan ? [plan.title, plan.trouble, ...this.view.axes.map(figure)] : [];
    const { style } = fill(this.hint, ...lines.map((line) => line && element("div", "", named(line))));
    Object.assign(style, {
      left: `${event.clientX + 14}px`,
      top: `${Math.min(event.clientY + 16, innerHeight - 160)}px`,
    });
  }
}

const planAt = (/** @type {Event} */ { target }) =>
  (target instanceof Element && target.closest("[data-plan]")?.getAttribute("data-plan")) || undefined;
