// The shortlist's cards, and the table of all plans.

import { button, element, fill, named } from "../dom.js";
import { lookOf, shape } from "./drawing.js";

/** @import {Ground} from "../board/types.js" */
/** @import {Explorer} from "./explorer.js" */
/** @import {Pick} from "./types.js" */

/**
 * @param {Explorer} explorer
 * @param {Pick} pick
 * @param {Ground} ground
 */
export function card(explorer, { id, routes }, ground) {
  const { title, trouble } = explorer.planOf(id);
  const squeeze = ground.geographic ? Math.cos((ground.places[0].at[1] * Math.PI) / 180) : 1;
  const points = ground.places.map(({ at }) => L.point(at[0] * squeeze, -at[1]));
  const box = L.bounds(points);
  const scale = 1000 / (Math.max(box.getSize().x, box.getSize().y) || 1);
  const at = (/** @type {number} */ node) => points[node].subtract(box.getTopLeft()).multiplyBy(scale).round();
  const lines = routes.map(({ colour, nodes }) =>
    shape("path", { stroke: colour, d: `M${nodes.map((node) => `${at(node).x} ${at(node).y}`).join("L")}` }),
  );
  const size = box.getSize().multiplyBy(scale);
  const node = element(
    "button",
    "card",
    shape("svg", { viewBox: `-20 -20 ${size.x + 40} ${size.y + 40}` }, ...lines),
    element(
      "span",
      "words",
      named(title, "title"),
      ...explorer.brief(id).map((line) => named(line)),
      named(trouble || (explorer.view.marks[id] ?? ""), trouble ? "low" : "summary"),
    ),
  );
  node.dataset.plan = id;
  return node;
}

export class Table {
  body = element("tbody", "");
  head = element("thead", "");
  node = element("section", "all-plans", element("table", "", this.head, this.body));
  sortedBy = "";

  /** @param {Explorer} explorer */
  constructor(explorer) {
    this.explorer = explorer;
    this.body.addEventListener("change", () => {
      const names = [...this.body.querySelectorAll("input")].filter((box) => box.checked).map((box) => box.value);
      explorer.send({ kind: "tick", names });
    });
  }

  /** Its columns are the parallel axes. */
  draw() {
    const { metrics, plans } = this.explorer.figures;
    const { axes } = this.explorer.view;
    const by = axes.includes(this.sortedBy) ? this.sortedBy : axes[0];
    const heading = (/** @type {string} */ name) =>
      button(`${metrics[name].label}${name === by ? " ▾" : ""}`, () => this.#sort(name), "", "Best first");
    fill(
      this.head,
      element("tr", "", ...["", "Plan", "", ...axes.map(heading)].map((cell) => element("th", "", cell))),
    );
    const sign = metrics[by].maximise ? -1 : 1;
    const sorted = plans.toSorted(
      (a, b) => Number(Boolean(a.trouble)) - Number(Boolean(b.trouble)) || sign * (a.values[by] - b.values[by]),
    );
    const rows = sorted.map((plan) => {
      const box = Object.assign(element("input", ""), {
        type: "checkbox",
        value: plan.id,
        ariaLabel: `Tick ${plan.title}`,
      });
      const cells = [box, named(plan.title), element("span", "marks"), ...axes.map((name) => plan.texts[name])];
      const row = element("tr", lookOf(plan), ...cells.map((cell) => element("td", "", cell)));
      row.dataset.plan = plan.id;
      return row;
    });
    fill(this.body, ...rows);
  }

  /** @param {string} name */
  #sort(name) {
    this.sortedBy = name;
    this.draw();
    this.mark();
    this.explorer.decorate();
  }

  mark() {
    const { marks, ticked } = this.explorer.view;
    for (const row of this.body.rows) {
      const id = row.dataset.plan ?? "";
      const [box, words] = [row.querySelector("input"), row.querySelector(".marks")];
      const { trouble } = this.explorer.planOf(id);
      const text =
        trouble && !marks[id]?.includes(trouble) ? [trouble, marks[id]].filter(Boolean).join(" · ") : (marks[id] ?? "");
      if (box && !this.explorer.outbox.waiting.length) box.checked = ticked.includes(id);
      if (words && words.textContent !== text) words.textContent = text;
    }
  }
}
