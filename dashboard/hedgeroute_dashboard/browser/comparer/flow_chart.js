// The flows of stops between vehicles: her own plan on the left, and the other on the right.

import { element, named } from "../dom.js";
import { shape } from "../explorer/drawing.js";

/** @import {View} from "./types.js" */

const [WIDTH, HEIGHT, BAR, LABEL] = [210, 440, 7, 17];
const HEADINGS = 65;
const LEAST_A_VEHICLE = 34;
const LONGEST_NAME = 11;

/**
 * @param {View} view
 * @param {number} room The height that it may fill, with its headings.
 */
export function flowChart({ flows, vehicles, cards, other }, room) {
  if (flows.every(({ before, after }) => before === after)) return [];
  const numbers = Object.keys(vehicles).map(Number);
  const load = (/** @type {"before" | "after"} */ side, /** @type {number} */ number) =>
    flows.reduce((sum, flow) => sum + (flow[side] === number ? flow.stops.length : 0), 0);
  const rows = numbers.map((number) => ({ number, before: load("before", number), after: load("after", number) }));
  const height = Math.max(HEIGHT, room - HEADINGS, LEAST_A_VEHICLE * rows.length);
  const scale = (height - LABEL * rows.length) / rows.reduce((sum, row) => sum + Math.max(row.before, row.after), 0);

  /** @type {Record<number, {before: number, after: number}>} Where a vehicle's next band begins, on each side. */
  const next = {};
  let top = LABEL;
  const bars = rows.flatMap(({ number, before, after }) => {
    const { name, colour: fill } = vehicles[number];
    const y = top;
    next[number] = { before: y, after: y };
    top += scale * Math.max(before, after) + LABEL;
    const short = name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name;
    return [
      shape("rect", { x: 0, y, width: BAR, height: scale * before, fill }),
      shape("rect", { x: WIDTH - BAR, y, width: BAR, height: scale * after, fill }),
      shape("text", { x: 0, y: y - 3 }, shape("tspan", { class: "title" }, short), `\u200e: ${before}`),
      shape("text", { x: WIDTH, y: y - 3, "text-anchor": "end" }, String(after)),
    ];
  });

  const ordered = [...flows.entries()].sort(([, a], [, b]) => a.before - b.before || a.after - b.after);
  const bands = ordered.map(([at, { before, after, stops, part, sentence }]) => {
    const [from, to, thick] = [next[before].before, next[after].after, scale * stops.length];
    next[before].before += thick;
    next[after].after += thick;
    const [middle, right] = [WIDTH / 2, WIDTH - BAR];
    const upper = `M${BAR} ${from}C${middle} ${from} ${middle} ${to} ${right} ${to}`;
    const lower = `v${thick}C${middle} ${to + thick} ${middle} ${from + thick} ${BAR} ${from + thick}Z`;
    const look = { class: before === after ? "band stays" : "band", fill: vehicles[after].colour };
    return shape(
      "path",
      { ...look, d: upper + lower, "data-part": part, "data-flow": at },
      shape("title", {}, sentence),
    );
  });
  const staying = bands.filter((band) => band.matches(".stays"));
  const titles = [cards[0], cards.find(({ id }) => id === other)].map((card) => named(card?.title ?? "", "summary"));
  return [
    element("p", "title", "Stops on each vehicle"),
    element("div", "ends", ...titles),
    shape("svg", { width: WIDTH, height }, ...staying, ...bands.filter((band) => !staying.includes(band)), ...bars),
  ];
}
