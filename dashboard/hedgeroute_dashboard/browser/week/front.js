// Weekly cost against overflows: a point for each week that can be taken, and a ring for the present one.

import { button, element, fill } from "../dom.js";

/** @import {Front, Tradeoff} from "./types.js" */

/**
 * @template {HTMLElement} Mark
 * @param {Mark} node
 * @param {Tradeoff} tradeoff
 */
function placed(node, { at }) {
  Object.assign(node.style, { left: `${100 * at[0]}%`, bottom: `${100 * at[1]}%` });
  return node;
}

export class FrontChart {
  node = element("section", "front");
  drawn = "";

  /** @param {(point: number) => void} take */
  constructor(take) {
    this.take = take;
  }

  /** @param {Front | null} front */
  show(front) {
    this.node.hidden = !front;
    if (!front || JSON.stringify(front) === this.drawn) return;
    this.drawn = JSON.stringify(front);
    const resting = `Now: ${front.now.text}`;
    const caption = element("p", "summary", resting);
    const points = front.points.map((tradeoff, point) => {
      const node = button("", () => this.take(point), "point", `Take this week: ${tradeoff.text}`);
      node.ariaPressed = String(tradeoff.isTaken);
      for (const name of ["pointerenter", "focus"]) node.addEventListener(name, () => fill(caption, tradeoff.text));
      for (const name of ["pointerleave", "blur"]) node.addEventListener(name, () => fill(caption, resting));
      return placed(node, tradeoff);
    });
    const axis = (/** @type {"across" | "up"} */ way) =>
      element("div", way, ...front[way].map((text) => element("span", "", text)));
    const plot = element("div", "plot", placed(element("i", "present"), front.now), ...points);
    fill(this.node, element("b", "", front.title), axis("up"), plot, axis("across"), caption);
  }
}
