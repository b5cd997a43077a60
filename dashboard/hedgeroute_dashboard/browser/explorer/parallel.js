// Parallel axes, each with its better end up. Dragging along one sets a limit, and dragging its name moves it.

import { button, element, fill, picker } from "../dom.js";
import { lookOf, shape, shareOf, ticksOf } from "./drawing.js";

/** @import {Explorer} from "./explorer.js" */
/** @import {Metric} from "./types.js" */

const [TOP, BOTTOM] = [10, 10];

export class Parallel {
  names = element("div", "names");
  chart = element("div", "chart");
  count = element("span", "summary");
  tools = element("header", "");
  node = element("section", "parallel", this.tools, this.names, this.chart);
  /** @type {(() => void)[]} */
  brushes = [];

  /** @param {Explorer} explorer */
  constructor(explorer) {
    this.explorer = explorer;
  }

  draw() {
    const { explorer } = this;
    const { metrics, plans } = explorer.figures;
    const { axes } = explorer.view;
    const { scales, beyond } = explorer.view.parallel;
    const others = Object.keys(metrics).filter((name) => !axes.includes(name));
    const add = picker(
      "Add an axis…",
      others.map((name) => [name, metrics[name].label]),
      (name) => explorer.send({ kind: "axes", names: [...axes, name] }),
    );
    fill(this.tools, element("b", "", "Drag along an axis to set a limit. Its top is best."), this.count, add);
    fill(this.names, ...axes.map((name) => this.#name(name)));
    const { clientWidth: width, clientHeight: height } = this.chart;
    const x = (/** @type {number} */ at) => ((at + 0.5) * width) / axes.length;
    const y = (/** @type {Metric} */ metric, /** @type {number} */ value) =>
      TOP + (height - TOP - BOTTOM) * (metric.maximise ? 1 - shareOf(metric, value) : shareOf(metric, value));
    const lines = plans
      .filter(({ id }) => !beyond.includes(id))
      .map((plan) => {
        const points = axes.map((name, at) => `${x(at)} ${y(scales[at], plan.values[name])}`);
        return shape("path", { class: `line ${lookOf(plan)}`, d: `M${points.join("L")}`, "data-plan": plan.id });
      });
    this.brushes = [];
    const drawn = axes.map((name, at) => this.#axis(name, scales[at], x(at), (value) => y(scales[at], value), height));
    fill(this.chart, shape("svg", { width, height }, shape("g", {}, ...lines), ...drawn));
  }

  /** @param {string} name */
  #name(name) {
    const { explorer } = this;
    const { axes, fixed } = explorer.view;
    const { label, help } = explorer.figures.metrics[name];
    const moveTo = (/** @type {number} */ to) => {
      const names = axes.filter((other) => other !== name);
      names.splice(Math.max(to, 0), 0, name);
      if (String(names) !== String(axes)) explorer.send({ kind: "axes", names });
    };
    const grip = element("button", "grip", label);
    grip.title = `${help}\nDrag it, or press an arrow key, to move the axis.`;
    grip.addEventListener("pointerdown", ({ pointerId }) => grip.setPointerCapture(pointerId));
    grip.addEventListener("pointerup", ({ clientX }) => {
      const { left, width } = this.names.getBoundingClientRect();
      moveTo(Math.floor((axes.length * (clientX - left)) / width));
    });
    grip.addEventListener("keydown", ({ key }) => {
      if (key === "ArrowLeft" || key === "ArrowRight") moveTo(axes.indexOf(name) + (key === "ArrowLeft" ? -1 : 1));
    });
    const remove = () => explorer.send({ kind: "axes", names: axes.filter((other) => other !== name) });
    const isSpare = !fixed.includes(name) && axes.length > 2;
    return element("div", "", grip, isSpare && button("✕", remove, "more", `Remove the axis ${label}`));
  }

  /**
   * @param {string} name
   * @param {Metric} metric
   * @param {number} x
   * @param {(value: number) => number} y
   * @param {number} height
   */
  #axis(name, metric, x, y, height) {
    const { explorer } = this;
    const steps = metric.maximise ? metric.steps.toReversed() : metric.steps;
    const nearest = (/** @type {number} */ pixel) =>
      Math.min(
        Math.max(Math.round(((steps.length - 1) * (pixel - TOP)) / (height - TOP - BOTTOM)), 0),
        steps.length - 1,
      );
    const present = () => (name in explorer.limits ? nearest(y(explorer.limits[name])) : steps.length - 1);
    // At the worse end there is no limit.
    const limitAt = (/** @type {number} */ at) => (at >= steps.length - 1 ? null : steps[Math.max(at, 0)][0]);
    const cut = shape("rect", { class: "cut", x: -7, width: 14 });
    const words = shape("text", { class: "limit", x: -12, y: 4 });
    const handle = shape(
      "g",
      { class: "handle" },
      shape("rect", { x: -10, y: -3, width: 20, height: 6, rx: 3 }),
      words,
    );
    const reach = shape("rect", {
      class: "reach",
      x: -16,
      width: 32,
      height,
      tabindex: 0,
      role: "slider",
      "aria-label": `Limit on ${metric.label}`,
    });
    const brush = (/** @type {PointerEvent} */ event) =>
      explorer.brush(name, limitAt(nearest(event.clientY - this.chart.getBoundingClientRect().top)));
    reach.addEventListener("pointerdown", (event) => {
      reach.setPointerCapture(event.pointerId);
      brush(event);
    });
    reach.addEventListener("pointermove", (event) => reach.hasPointerCapture(event.pointerId) && brush(event));
    reach.addEventListener("lostpointercapture", () => explorer.release());
    reach.addEventListener("keydown", (event) => {
      const step = { ArrowUp: -1, ArrowDown: 1, Delete: steps.length }[event.key];
      if (!step) return;
      event.preventDefault();
      explorer.brush(name, limitAt(present() + step));
    });
    reach.addEventListener("keyup", () => explorer.release());
    this.brushes.push(() => {
      const isLimited = name in explorer.limits;
      const top = isLimited ? y(explorer.limits[name]) : height - BOTTOM;
      handle.setAttribute("transform", `translate(0 ${top})`);
      cut.setAttribute("y", String(top));
      cut.setAttribute("height", String(height - BOTTOM - top));
      words.textContent = isLimited ? steps[present()][1] : "";
      reach.ariaValueText = words.textContent || "No limit";
    });
    const ticks = ticksOf(metric).map(([value, text]) =>
      shape("text", { class: "tick", x: 12, y: y(value) + 3 }, text),
    );
    const line = shape("line", { y1: TOP, y2: height - BOTTOM });
    return shape("g", { class: "axis-of", transform: `translate(${x} 0)` }, cut, line, ...ticks, handle, reach);
  }

  /** @param {number} passing */
  decorate(passing) {
    const all = this.explorer.figures.plans.length;
    const off = this.explorer.view.parallel.beyond.length;
    const plans = all > 1 ? `${all} plans${off ? `, ${off} off the chart` : ""}` : "1 plan";
    this.count.textContent = passing < all ? `${passing} of ${all} plans pass` : plans;
    for (const show of this.brushes) show();
  }
}
