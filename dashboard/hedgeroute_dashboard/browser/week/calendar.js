// Who is visited when: a row for each customer, and a column for each day.

import { plain } from "../board/toolbar.js";
import { element, fill, named } from "../dom.js";

/** @import {Attention} from "../board/attention.js" */
/** @import {Scene} from "../board/scene.js" */
/** @import {Customer, Day} from "./types.js" */

// A browser lays out no more of them between two frames.
const MOST_CELLS = 4000;

export class Calendar {
  box = element("input", "");
  head = element("div", "entry heading");
  rows = element("div", "entries");
  node = element("div", "calendar", this.head, this.rows);
  /** @type {Map<string, HTMLElement>} */
  rowOf = new Map();
  /** @type {{customers: Customer[], days: Day[], label: (id: string) => string}} */
  shown = { customers: [], days: [], label: String };

  /** @param {Attention} attention */
  constructor(attention) {
    this.attention = attention;
    Object.assign(this.box, { type: "search", placeholder: "Find a customer", ariaLabel: "Find a customer" });
    this.box.addEventListener("input", () => this.#list());
    this.box.addEventListener(
      "keydown",
      (event) => event.key === "Enter" && this.rows.querySelector("button")?.focus(),
    );
  }

  /**
   * @param {Scene} scene
   * @param {Customer[]} customers
   * @param {Day[]} days
   */
  show(scene, customers, days) {
    if (customers === this.shown.customers) return;
    this.shown = { customers, days, label: (id) => scene.label(id) };
    this.node.style.setProperty("--days", String(days.length));
    const headings = days.map(({ short }) => element("b", "", days.length > 7 ? short[0] : short));
    fill(this.head, this.box, ...headings);
    this.#list();
  }

  #list() {
    const { customers, days, label } = this.shown;
    const words = plain(this.box.value).split(/\s+/);
    const found = customers.filter(({ id }) => words.every((word) => plain(label(id)).includes(word)));
    const listed = found.slice(0, MOST_CELLS / days.length);
    const focused = document.activeElement instanceof HTMLElement && document.activeElement.dataset.place;
    this.rowOf = new Map(listed.map((customer) => [customer.id, this.#row(customer)]));
    const rest = found.length - listed.length;
    const note = found.length ? rest > 0 && `Type a name to find the other ${rest}.` : "No customer has that name.";
    fill(this.rows, ...this.rowOf.values(), note && element("p", "summary", note));
    this.rowOf.get(focused || "")?.focus({ preventScroll: true });
    this.decorate();
  }

  /** @param {Customer} customer */
  #row({ id, days, allowed, missed, lines }) {
    const cells = this.shown.days.map(({ day, colour }) => {
      const kind = missed.includes(day) ? "missed" : days.includes(day) ? "visit" : allowed.includes(day) ? "free" : "";
      const cell = element("i", kind);
      cell.style.setProperty("--colour", colour);
      return cell;
    });
    const row = element("button", "entry", named(this.shown.label(id)), ...cells);
    row.dataset.place = id;
    row.ariaLabel = [this.shown.label(id), ...lines].join(". ");
    return row;
  }

  reveal(/** @type {string} */ id) {
    this.rowOf.get(id)?.scrollIntoView({ block: "nearest" });
  }

  decorate() {
    const held = new Set(this.attention.held);
    for (const [id, row] of this.rowOf) row.ariaPressed = String(held.has(id));
  }
}
