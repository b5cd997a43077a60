// The plans by their Tversky distances, their families, the slider that thins them, and the weights.

import { element, fill, named, picker } from "../dom.js";
import { marker, shape } from "./drawing.js";
import { writeLabels } from "./labels.js";

/** @import {Explorer} from "./explorer.js" */
/** @import {Gesture, Kinship, Term, Weight} from "./types.js" */

const FAMILY_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#aa4499", "#e69f00"];
const MARGIN = 22;

export class Similarity {
  chart = element("div", "chart");
  slider = element("input", "");
  left = element("span", "summary");
  families = element("ul", "");
  weights = element("div", "weights");
  /** @type {Kinship} */
  kinship = { families: [], thinned: [] };
  termsShown = "";

  /** @param {Explorer} explorer */
  constructor(explorer) {
    this.explorer = explorer;
    const about =
      "Near plans are alike. The coloured ones are nearly as good as the suggestion, and the named ones are the shortlist.";
    this.node = element(
      "section",
      "similarity",
      element(
        "header",
        "",
        element("h3", "", "Which plans are alike? Tversky distance"),
        element("span", "summary", about),
      ),
      element("div", "picture", this.chart, element("label", "", "At least this far apart", this.slider, this.left)),
      element(
        "div",
        "beside",
        element("details", "", element("summary", "", "Set what counts as different"), this.weights),
        element("div", "families", element("b", "", "What the plans of each colour share"), this.families),
      ),
    );
    Object.assign(this.slider, { type: "range", min: 0, step: 1 });
    this.slider.addEventListener("input", () => this.#thin());
    this.slider.addEventListener("change", () => explorer.send({ kind: "thin", value: this.#thinned()[0] }));
  }

  #thinned() {
    return this.kinship.thinned[Number(this.slider.value)];
  }

  /**
   * @param {Record<string, [number, number]>} layout
   * @param {Kinship} kinship
   */
  draw(layout, kinship) {
    const { explorer } = this;
    this.kinship = kinship;
    const colours = new Map(
      kinship.families.flatMap(({ members }, at) => members.map((id) => [id, FAMILY_COLOURS[at]])),
    );
    this.#showFamilies();
    const { clientWidth: width, clientHeight: height } = this.chart;
    const box = L.bounds(Object.values(layout).map((point) => L.point(point)));
    const [size, middle] = [box.getSize(), box.getCenter()];
    const scale = Math.min((width - 2 * MARGIN) / (size.x || 1e-9), (height - 2 * MARGIN) / (size.y || 1e-9));
    const at = (/** @type {string} */ id) => [
      width / 2 + scale * (layout[id][0] - middle.x),
      height / 2 + scale * (layout[id][1] - middle.y),
    ];
    const plans = explorer.figures.plans.toSorted((a, b) => Number(colours.has(a.id)) - Number(colours.has(b.id)));
    const marks = plans.map((plan) => {
      const node = marker(plan, at(plan.id)[0], at(plan.id)[1]);
      node.classList.add(colours.has(plan.id) ? "kin" : "behind");
      node.style.color = colours.get(plan.id) ?? "";
      return node;
    });
    const labels = shape("g", { class: "labels" });
    fill(this.chart, shape("svg", { width, height }, labels, shape("g", {}, ...marks)));
    writeLabels(
      labels,
      explorer.view.picks.map(({ id }) => [id, explorer.planOf(id).title]),
      new Map(plans.map(({ id }) => [id, L.point(at(id)[0], at(id)[1])])),
      L.bounds([0, 0], [width, height]),
    );

    this.slider.max = String(kinship.thinned.length - 1);
    if (!explorer.outbox.waiting.length) {
      this.slider.value = String(kinship.thinned.findLastIndex(([least]) => least <= explorer.view.least));
    }
    this.#thin();
  }

  #showFamilies() {
    const lines = this.kinship.families.map(({ line }, at) => {
      const item = element("li", "", named(line));
      item.style.borderLeftColor = FAMILY_COLOURS[at];
      return item;
    });
    fill(this.families, ...lines);
  }

  #thin() {
    const [least, ids] = this.#thinned();
    const kept = new Set(ids);
    this.left.textContent = `${least.toFixed(2)}: ${ids.length} left`;
    for (const mark of /** @type {NodeListOf<SVGElement>} */ (this.chart.querySelectorAll(".kin"))) {
      mark.classList.toggle("thinned", !kept.has(mark.dataset.plan ?? ""));
    }
  }

  /** @param {Term[]} terms */
  showWeights(terms) {
    if (JSON.stringify(terms) === this.termsShown) return;
    this.termsShown = JSON.stringify(terms);
    const focused = this.weights.contains(document.activeElement) && document.activeElement?.ariaLabel;
    const rows = terms.flatMap((term) => [
      this.#weight(term, "term", { kind: "weigh", name: term.name }),
      ...term.attributes
        .filter((one) => !one.isOffered && term.weight)
        .map((one) => this.#weight(one, "", { kind: "weigh", name: term.name, names: [one.name] })),
    ]);
    const offered = terms.flatMap((term) =>
      term.attributes.filter((one) => one.isOffered).map((one) => ({ term, one })),
    );
    const add = picker(
      "Also count…",
      offered.map(({ one }, at) => [String(at), one.label]),
      (at) => {
        const { term, one } = offered[Number(at)];
        this.explorer.send({ kind: "weigh", name: term.name, names: [one.name], value: 1 });
      },
    );
    const heading = element(
      "div",
      "weight term",
      element("span", ""),
      element("span", "summary", "Weight"),
      element("span", "summary", "Share of distance"),
    );
    fill(this.weights, heading, ...rows, offered.length > 0 && add);
    [...this.weights.querySelectorAll("input")].find((input) => input.ariaLabel === focused)?.focus();
  }

  /**
   * @param {Weight} weight
   * @param {string} look
   * @param {Gesture} gesture
   */
  #weight({ label, weight, share, text }, look, gesture) {
    const slider = Object.assign(element("input", ""), {
      type: "range",
      min: 0,
      max: Math.max(weight, 1),
      step: 0.05,
      ariaLabel: label,
    });
    slider.value = String(weight);
    slider.addEventListener("change", () => {
      this.termsShown = ""; // a refused weight must spring back
      this.explorer.send({ ...gesture, value: slider.valueAsNumber });
    });
    const bar = element("span", "share", text);
    bar.style.backgroundSize = `${100 * share}% 100%`;
    bar.title = "Its share of the distances between plans";
    return element("label", `weight ${look}`, named(label), slider, bar);
  }
}
