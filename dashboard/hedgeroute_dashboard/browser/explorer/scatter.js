// Two figures against each other, and a third as colour.

import { element, fill } from "../dom.js";
import { lookOf, marker, shade, shape, shareOf, ticksOf } from "./drawing.js";
import { writeLabels } from "./labels.js";

/** @import {Explorer} from "./explorer.js" */

const [LEFT, RIGHT, TOP, BOTTOM] = [76, 34, 12, 24];
const DIAMOND = "M-9 0L0-9L9 0L0 9Z";
const SHAPES = { failing: "▽ fails on most days", faulty: "✕ leaves stops out or breaks a limit" };

export class Scatter {
  tools = element("header", "");
  chart = element("div", "chart");
  key = element("p", "summary");
  ring = shape("circle", { class: "ring", r: 11 });
  node = element("section", "scatter", this.tools, this.chart, this.key);

  /** @param {Explorer} explorer */
  constructor(explorer) {
    this.explorer = explorer;
  }

  draw() {
    const { metrics, plans: all } = this.explorer.figures;
    const { scatter, frame } = this.explorer.view;
    const { best, beyond } = frame;
    const plans = all.filter(({ id }) => !beyond.includes(id));
    const [across, up] = frame.scales;
    const colour = metrics[scatter[2]];
    fill(this.tools, ...["Across", "Up", "Colour"].map((title, at) => this.#choice(title, at)));
    const ends = colour && [0, colour.steps.length - 1].map((at) => colour.steps[at][1]);
    const ramp = element("i", "ramp");
    ramp.style.background = `linear-gradient(90deg, ${[0, 0.5, 1].map(shade)})`;
    const looks = plans.map(lookOf);
    const shapes = Object.entries(SHAPES).map(([look, words]) => looks.some((own) => own === look) && ` · ${words}`);
    const colours = ends ? [ends[0], ramp, ends[1]] : [`Blue: ${frame.blue}`];
    const faulty =
      beyond.length === 1
        ? "1 plan that fails or falls short is"
        : `${beyond.length} plans that fail or fall short are`;
    fill(this.key, "Click a plan. ", ...colours, ...shapes, beyond.length > 0 && ` · ${faulty} off the chart`);
    const { clientWidth: width, clientHeight: height } = this.chart;
    const x = (/** @type {number} */ value) => LEFT + (width - LEFT - RIGHT) * shareOf(across, value);
    const y = (/** @type {number} */ value) => height - BOTTOM - (height - TOP - BOTTOM) * shareOf(up, value);
    const grid = [
      ...ticksOf(across).flatMap(([value, text]) => [
        shape("line", { x1: x(value), x2: x(value), y1: TOP, y2: height - BOTTOM }),
        shape("text", { class: "tick middle", x: x(value), y: height - 7 }, text),
      ]),
      ...ticksOf(up).flatMap(([value, text]) => [
        shape("line", { x1: LEFT, x2: width - RIGHT, y1: y(value), y2: y(value) }),
        shape("text", { class: "tick end", x: LEFT - 8, y: y(value) + 3 }, text),
      ]),
    ];
    const marks = plans.map((plan) => {
      const node = marker(plan, x(plan.values[scatter[0]]), y(plan.values[scatter[1]]));
      if (colour) node.style.color = shade(shareOf(colour, plan.values[scatter[2]]));
      else node.classList.toggle("behind", !best.includes(plan.id));
      return node;
    });
    marks.sort((a, b) => Number(b.matches(".behind")) - Number(a.matches(".behind")));
    const spots = new Map(plans.map(({ id, values }) => [id, L.point(x(values[scatter[0]]), y(values[scatter[1]]))]));
    const { suggested } = this.explorer.view;
    const own = marks.find((mark) => mark.dataset.plan === suggested);
    if (own?.matches(".sound")) own.setAttribute("d", DIAMOND);
    own?.classList.add("suggested");
    const labels = shape("g", { class: "labels" });
    const layers = [shape("g", { class: "grid" }, ...grid), labels, shape("g", {}, ...marks), this.ring];
    fill(this.chart, shape("svg", { width, height }, ...layers));
    writeLabels(labels, frame.labels, spots, L.bounds([LEFT, 0], [width, height - BOTTOM]));
  }

  /** Rings the plan on the map. */
  decorate() {
    this.ring.setAttribute("transform", this.chart.querySelector(".shown")?.getAttribute("transform") ?? "scale(0)");
  }

  /**
   * @param {string} title
   * @param {number} at
   */
  #choice(title, at) {
    const { explorer } = this;
    const options = Object.entries(explorer.figures.metrics).map(([name, { label }]) => new Option(label, name));
    const list = element("select", "", at === 2 && new Option("None", ""), ...options);
    list.value = explorer.view.scatter[at] in explorer.figures.metrics ? explorer.view.scatter[at] : "";
    list.ariaLabel = title;
    list.addEventListener("change", () =>
      explorer.send({ kind: "scatter", names: explorer.view.scatter.with(at, list.value) }),
    );
    return element("label", "", title, list);
  }
}
