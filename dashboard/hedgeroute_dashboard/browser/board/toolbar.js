// The bar above the board: which plan, its figures, the search box and the main buttons.

import { button, element, fill, named } from "../dom.js";

/** @import {Board} from "./board.js" */

const MOST_FOUND = 8;

/** Without case or accents. */
export const plain = (/** @type {string} */ text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

export class Toolbar {
  plans = element("select", "plans");
  figures = element("div", "figures");
  box = element("input", "");
  found = element("div", "found");
  faults = element("div", "faults");
  shownPlans = "";

  /** @param {Board} board */
  constructor(board) {
    this.board = board;
    const { attention } = board;
    const halves = /** @type {const} */ ([
      ["map", "Map"],
      ["both", "Both"],
      ["lanes", "Lanes"],
    ]);
    this.halves = halves.map(([name, label]) => {
      const node = button(label, () => attention.set({ halves: name }));
      node.dataset.half = name;
      return node;
    });
    const order = () => attention.set({ tool: "order", picked: [], pickedReload: null, halves: "both" });
    const improve = "Keeps your pins and locks, and moves a stop only where that clearly pays";
    this.improve = button("Improve the rest", () => board.send({ kind: "improve" }), "", improve);
    const { day } = board.scene.view;
    const editing = [
      button("Late order", order),
      !day && this.improve,
      button(
        day ? "Re-plan the rest" : "Hand over",
        () => board.send({ kind: day ? "re-plan" : "hand over" }),
        "primary",
      ),
    ];
    const canEdit = Boolean(board.scene.view.editing);
    const row = element(
      "div",
      "toolbar",
      canEdit && !day && this.plans,
      this.figures,
      element("div", "finder", this.box, this.found),
      element("div", "halves", ...this.halves),
      ...(canEdit ? editing : []),
    );
    this.node = element("div", "", row, this.faults);
    this.plans.ariaLabel = "Plan";
    this.plans.addEventListener("change", () => board.send({ kind: "choose", other: this.plans.value }));
    Object.assign(this.box, { type: "search", placeholder: "Find a stop", ariaLabel: "Find a stop" });
    this.box.addEventListener("input", () => this.#find());
    this.box.addEventListener("keydown", (event) => {
      const first = this.found.querySelector("button");
      if (event.key === "Enter") first?.click();
      if (event.key === "ArrowDown") first?.focus();
    });
  }

  show() {
    const { figures, faults, editing } = this.board.scene.view;
    if (JSON.stringify(editing?.plans) !== this.shownPlans) {
      this.shownPlans = JSON.stringify(editing?.plans);
      fill(this.plans, ...(editing?.plans ?? []).map(([id, title]) => new Option(title, id)));
    }
    this.plans.value = editing?.plan ?? "";
    const shown = figures.map(({ label, value, change, isWorse, isLow, isMinor, help }) => {
      const since = change && element("span", isWorse ? "worse" : "better", change);
      if (since) since.title = "Since editing began";
      const node = element(
        "div",
        isMinor ? "figure minor" : "figure",
        element("small", "", label),
        element("b", isLow ? "low" : "", value),
        since,
      );
      return Object.assign(node, { title: help });
    });
    if (figures.some(({ change }) => change)) shown[0].querySelector("small")?.append(" · since you began");
    fill(this.figures, ...shown);
    fill(this.faults, ...faults.slice(0, 3).map((fault) => element("p", "fault", named(fault))), this.#ahead());
  }

  /** On a day under way, always one line, so that the lanes stay under the pointer. */
  #ahead() {
    const { day } = this.board.scene.view;
    if (!day) return null;
    const help = "Ticks off, with no times, the stops that those routes were to have left by now";
    const catchUp = button("Tick them as planned", () => this.board.send({ kind: "on schedule" }), "others", help);
    const risks = Object.assign(named(day.warnings.join(" "), "risks"), { title: day.warnings.join("\n") });
    return element("p", "ahead", day.noNews && named(day.noNews), day.noNews && catchUp, risks);
  }

  decorate() {
    const { halves, waiting } = this.board.attention;
    for (const node of this.halves) node.ariaPressed = String(node.dataset.half === halves);
    this.improve.disabled = waiting.some(({ kind }) => kind === "improve");
  }

  #find() {
    const { scene } = this.board;
    const words = plain(this.box.value).split(/\s+/).filter(Boolean);
    const isExact = (/** @type {{id: string}} */ { id }) => Number(plain(id) === words[0]);
    const stops = scene.ground.places
      .filter(
        ({ kind, label }) => words.length && kind === "stop" && words.every((word) => plain(label).includes(word)),
      )
      .sort((a, b) => isExact(b) - isExact(a));
    const options = stops.slice(0, MOST_FOUND).map(({ id, label }) => {
      const node = button("", () => this.#take(id));
      const lane = scene.visits.get(id)?.lane;
      return fill(node, named(label), element("span", "summary", lane ? `route ${lane.number}` : "not served"));
    });
    fill(
      this.found,
      ...options,
      words.length > 0 && !stops.length && element("p", "summary", "No stop has that name."),
    );
  }

  /** @param {string} place */
  #take(place) {
    this.close();
    this.box.blur();
    this.board.reveal(place);
  }

  close() {
    this.box.value = "";
    fill(this.found);
  }
}
