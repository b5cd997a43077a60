// The whole week on the board's map: each day's routes in its colour, and each customer a slice for each of its days.

import { RouteMap } from "../board/map.js";
import { ALERT, cleared, INK, paintBase, paintDot, ring, stroke } from "../board/map_painting.js";

/** @import {Customer} from "./types.js" */

const MANY = 400;

export class WeekMap extends RouteMap {
  /** @type {Map<string, Customer>} */
  customers = new Map();
  /** @type {Map<number, string>} */
  colours = new Map();

  draw() {
    if (!this.node.clientWidth) return;
    const [pen, { dots, legs }, { held, hovered, target }] = [cleared(this.canvas), this.laidOut(), this.attention];
    const lit = target?.day ?? hovered.day;
    for (const [lane, own] of legs) {
      pen.globalAlpha = lit === undefined ? 0.55 : lane.number === lit ? 0.95 : 0.07;
      stroke(pen, own.flat(), lane.colour, lane.number === lit ? 2.5 : 1.7);
    }
    const [radius, picked] = [dots.size > MANY ? 4 : 6, new Set([...held, hovered.place])];
    for (const [id, at] of dots) {
      const customer = this.customers.get(id);
      pen.globalAlpha = !customer || lit === undefined || customer.days.includes(lit) || picked.has(id) ? 1 : 0.2;
      if (customer) this.#paintCustomer(pen, at, radius, customer);
      else paintBase(pen, at, this.scene.places.get(id)?.kind === "reload");
    }
    pen.globalAlpha = 1;
    for (const [id, at] of dots) if (picked.has(id)) ring(pen, at, radius + 4, INK, 2);
    pen.setLineDash([5, 4]);
    if (this.lasso.length) stroke(pen, [...this.lasso, this.lasso[0]], INK, 1.5);
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {L.Point} at
   * @param {number} radius
   * @param {Customer} customer
   */
  #paintCustomer(pen, at, radius, { days, missed }) {
    if (!days.length) return paintDot(pen, at, radius - 1, "#fff", ALERT, "✕");
    ring(pen, at, radius, "#fff", 2);
    const angle = (/** @type {number} */ slice) => Math.PI * ((2 * slice) / days.length - 0.5);
    days.forEach((day, slice) => {
      pen.beginPath();
      pen.moveTo(at.x, at.y);
      pen.arc(at.x, at.y, radius, angle(slice), angle(slice + 1));
      Object.assign(pen, { fillStyle: this.colours.get(day) }).fill();
    });
    if (missed.length) ring(pen, at, radius + 2.5, ALERT, 2);
  }
}
