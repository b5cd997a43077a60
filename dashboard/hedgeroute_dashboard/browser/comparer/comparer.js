// Links the views of the Compare page. Whatever stands for a part or a flow has its position in `data-part` or `data-flow`.

import { Scene } from "../board/scene.js";
import { button, element, fill, named } from "../dom.js";
import { Outbox } from "../outbox.js";
import { DifferenceMap } from "./difference_map.js";
import { flowChart } from "./flow_chart.js";
import { partCard, planCard } from "./lists.js";
import { SideBySide } from "./side_by_side.js";

/** @import {Focus, Gesture, View} from "./types.js" */

const NEWS_MS = 9000;

export class Comparer {
  node = element("div", "board comparer");
  cards = element("div", "plan-cards");
  headline = element("div", "headline");
  flows = element("section", "flows");
  parts = element("section", "parts");
  news = element("div", "news");
  sides = new SideBySide();
  modes = ["Difference", "Side by side"].map((label, at) => button(label, () => this.#setMode(at > 0)));
  view = /** @type {View} */ ({});
  /** @type {Focus} */
  focus = {};
  /** @type {Map<string, string>} By piece of the page, what it was last drawn from. */
  drawnFrom = new Map();
  isSideBySide = false;
  showSides = () => {};
  timer = 0;

  /**
   * @param {string} key
   * @param {Scene} scene
   */
  constructor(key, scene) {
    /** @type {Outbox<Gesture>} */
    this.outbox = new Outbox(key, this.node);
    this.map = new DifferenceMap(scene, (focus) => this.#point(focus));
    this.difference = element("div", "difference", this.map.node, this.flows, this.parts);
    fill(
      this.node,
      this.cards,
      element("header", "", this.headline, element("div", "halves", ...this.modes)),
      element("div", "stage", this.difference, this.sides.node, this.news),
    );
    for (const list of [this.flows, this.parts]) {
      for (const type of ["pointermove", "focusin"])
        list.addEventListener(type, (event) => this.#point(focusAt(event)));
      list.addEventListener("pointerleave", () => this.#point({}));
      list.addEventListener("click", (event) => event.target instanceof HTMLButtonElement || this.#zoom(event));
      list.addEventListener("keydown", (event) => {
        if (event.key === "Enter" && !(event.target instanceof HTMLButtonElement)) this.#zoom(event);
      });
    }
    // The first half of a double click takes a part or a star away, and the second would hit what comes in its place.
    this.node.addEventListener("click", ignoreSecondClick, true);
    this.news.addEventListener("click", () => fill(this.news));
    this.#setMode(false);
  }

  /**
   * @param {Scene} scene
   * @param {View} view
   * @param {Map<string, any>} pieces
   */
  show(scene, view, pieces) {
    const said = this.outbox.settle(view.answers).findLast(({ text }) => text);
    this.view = view;
    const { cards, other, parts, flows, ways, headline, notes } = view;
    if (!this.cards.querySelector("input")) this.#draw("cards", [cards, other], () => this.drawCards());
    this.#draw("difference", [other, headline, notes, parts, flows, ways, scene.view.ground], () => {
      this.focus = {};
      fill(this.news);
      fill(this.headline, named(headline, "title"), " ", named(notes.join(" "), "notes"));
      fill(this.parts, ...parts.map((_, at) => partCard(this, at)));
      fill(this.flows, ...flowChart(view, this.flows.parentElement?.clientHeight ?? 0));
      this.map.showDifference(scene, view, pieces);
    });
    this.showSides = () => this.sides.show(cards.map((card) => new Scene(card.map, pieces)));
    if (this.isSideBySide) this.showSides();
    if (said) {
      fill(this.news, named(said.text)).classList.toggle("refusal", said.isRefusal);
      clearTimeout(this.timer);
      if (!said.isRefusal) this.timer = setTimeout(() => fill(this.news), NEWS_MS);
    }
  }

  drawCards() {
    fill(this.cards, ...this.view.cards.map((card) => planCard(this, card)));
  }

  resume() {
    if (this.outbox.waiting.length) this.outbox.send();
  }

  /** @param {Gesture} gesture */
  send(gesture) {
    this.outbox.add({ ...gesture, shown: this.view.cards.map(({ id }) => id) });
  }

  /**
   * @param {string} piece
   * @param {unknown[]} inputs
   * @param {() => void} draw
   */
  #draw(piece, inputs, draw) {
    const from = JSON.stringify(inputs);
    if (from !== this.drawnFrom.get(piece)) draw();
    this.drawnFrom.set(piece, from);
  }

  /** @param {boolean} isSideBySide */
  #setMode(isSideBySide) {
    this.isSideBySide = isSideBySide;
    [this.difference.hidden, this.sides.node.hidden] = [isSideBySide, !isSideBySide];
    for (const [at, mode] of this.modes.entries()) mode.ariaPressed = String(at === Number(isSideBySide));
    if (isSideBySide) this.showSides();
  }

  /** @param {Focus} focus */
  #point(focus) {
    if (focus.part === this.focus.part && focus.flow === this.focus.flow) return;
    this.focus = focus;
    for (const node of /** @type {NodeListOf<HTMLElement>} */ (this.node.querySelectorAll("[data-part]"))) {
      const { part, flow } = focusOf(node);
      const isIn = part === focus.part && (flow === undefined || focus.flow === undefined || flow === focus.flow);
      node.classList.toggle("pointed", isIn && (flow === undefined || flow === focus.flow));
      node.classList.toggle("faded", focus.part !== undefined && !isIn);
    }
    if (focus.part !== undefined) this.map.bringIntoSight(this.#stopsOf(focus));
    this.map.point(focus);
  }

  /** @param {Event} event */
  #zoom(event) {
    const stops = this.#stopsOf(focusAt(event));
    if (stops.length) this.map.zoomTo(stops);
  }

  /** @param {Focus} focus */
  #stopsOf({ part, flow }) {
    if (part === undefined) return [];
    return (flow === undefined ? this.view.parts[part] : this.view.flows[flow]).stops;
  }
}

/** @param {MouseEvent} event */
function ignoreSecondClick(event) {
  if (event.detail > 1 && event.target instanceof Element && event.target.closest(".part, .plan-card")) {
    event.stopPropagation();
  }
}

/**
 * @param {HTMLElement | null} node
 * @returns {Focus}
 */
function focusOf(node) {
  const [part, flow] = [node?.dataset.part, node?.dataset.flow].map((at) => (at ? Number(at) : undefined));
  return { part, flow };
}

const focusAt = (/** @type {Event} */ { target }) =>
  focusOf(target instanceof Element ? /** @type {HTMLElement | null} */ (target.closest("[data-part]")) : null);
