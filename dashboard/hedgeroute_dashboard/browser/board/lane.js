// The elements of one lane: its heading, and its day on the time axis or stop by stop.

import { button, element, named, spanning } from "../dom.js";
import { pathOf, reloadsOf } from "./scene.js";

/** @import {Scene} from "./scene.js" */
/** @import {Call, Gesture, Lane} from "./types.js" */
/**
 * @typedef {(time: number) => number} Scale From a time to a percentage of the axis.
 * @typedef {object} LaneActions
 * @property {(vehicle: string) => void} showAlone
 * @property {(vehicle: string, at: Element) => void} openMenu
 * @property {(gesture: Gesture) => void} send
 */

const [CHIP_PIXELS, SNUG_PIXELS, NARROWEST_NUMBERED] = [19, 13.5, 10.5];
// A load bar ends at this share of the capacity, so that an overload shows.
const BAR_ENDS_AT = 1.25;
const MOST_TIES = 3;

/**
 * @param {Lane} lane
 * @param {Scene} scene
 * @param {Scale} scale
 * @param {number | null} trackWidth In pixels; null lists the stops, a row each.
 * @param {LaneActions} actions
 */
export function laneElement(lane, scene, scale, trackWidth, actions) {
  const node = element(
    "section",
    `lane${lane.calls.length ? "" : " idle"}${lane.faults.length ? " faulty" : ""}`,
    heading(lane, scene, actions),
    lane.calls.length > 0 &&
      (trackWidth ? track(lane, scene, scale, trackWidth, actions) : list(lane, scene, scale, actions)),
    ...(trackWidth ? lane.faults.slice(0, 1) : lane.faults).map((fault) => element("p", "fault", named(fault))),
  );
  if (trackWidth && lane.faults.length > 1) {
    const more = button(`${lane.faults.length - 1} more`, () => actions.showAlone(lane.vehicle), "others");
    node.querySelector(".fault")?.append(more);
  }
  node.dataset.vehicle = lane.vehicle;
  node.ariaLabel = `Route ${lane.number}`;
  node.style.setProperty("--colour", lane.colour);
  return node;
}

/**
 * @param {Lane} lane
 * @param {Scene} scene
 * @param {LaneActions} actions
 */
function heading(lane, scene, actions) {
  const { vehicle, risk } = lane;
  const name = button("", () => actions.showAlone(vehicle), "name");
  name.append(element("span", "badge", String(lane.number)), named(lane.title));
  const share = risk && element("span", `risk${risk.isLow ? " low" : ""}`, risk.text);
  if (share) share.title = "This route's days without trouble";
  const menu = button("⋯", () => actions.openMenu(vehicle, menu), "more", `Change route ${lane.number}`);
  return element(
    "header",
    "",
    name,
    element("span", "lock", "locked"),
    element("span", "summary", lane.summary),
    element("span", "offers"),
    element("span", "loads", ...lane.trips.map(loadBar)),
    share,
    scene.view.editing && menu,
  );
}

/** @param {Lane["trips"][number]} trip */
function loadBar({ text, shares }) {
  if (!shares) return element("span", "summary", text);
  const [least, typical, most] = shares.map((share) => (100 * Math.min(share, BAR_ENDS_AT)) / BAR_ENDS_AT);
  const bar = element(
    "span",
    `load${shares[1] > 1 ? " over" : ""}`,
    spanning(element("i", "room"), 0, 100 / BAR_ENDS_AT),
    spanning(element("i", "typical"), 0, typical),
    most > least && spanning(element("i", "spread"), least, most),
  );
  return Object.assign(bar, { title: `Load ${text}`, role: "img", ariaLabel: `Load ${text}` });
}

/**
 * The marks on its line stand at their true times. The numbered chips above make room for each other.
 * @param {Lane} lane
 * @param {Scene} scene
 * @param {Scale} scale
 * @param {number} width
 * @param {LaneActions} actions
 */
function track(lane, scene, scale, width, actions) {
  const path = pathOf(lane);
  const ownTime = (width * (scale(lane.ends ?? 0) - scale(lane.starts ?? 0))) / 100 / path.length;
  const pixels = Math.min(Math.max(ownTime, SNUG_PIXELS), CHIP_PIXELS, width / path.length);
  const centres = spreadOut(
    path.map((call) => scale(call.times[1])),
    (100 * pixels) / width,
  );
  const chips = path.map((call, at) => {
    const node = chip(lane, call, scene);
    node.style.left = `${centres[at]}%`;
    return node;
  });
  const ticks = path.map((call, at) => {
    const node = tickButton(lane, call, scene, actions);
    if (node) node.style.left = `${centres[at]}%`;
    return node;
  });
  const [opens, closes] = lane.shift ?? [null, null];
  const node = element(
    "div",
    `track${pixels < NARROWEST_NUMBERED ? " crowded" : ""}`,
    spanning(element("i", "shift"), scale(opens ?? -Infinity), scale(closes ?? Infinity)),
    element("div", "windows"),
    spanning(element("i", "out"), scale(lane.starts ?? 0), scale(lane.ends ?? 0)),
    ...lane.calls.flatMap((call) => marks(call, scale)),
    leaders(path.map((call, at) => [centres[at], scale((call.times[1] + call.times[2]) / 2)])),
    scene.view.day && element("i", "now"),
    ...ties(path, centres, scene),
    ...chips,
    ...ticks,
  );
  node.style.setProperty("--chip", `${pixels}px`);
  for (const one of chips)
    one.classList.toggle("timed", Boolean(scene.places.get(one.dataset.place ?? "")?.windows.length));
  return node;
}

/**
 * A bracket from each collection to its delivery. Where there are many, only one that is pointed at shows.
 * @param {Call[]} path
 * @param {number[]} centres
 * @param {Scene} scene
 */
function ties(path, centres, scene) {
  const centreOf = new Map(path.map((call, at) => [call.place, centres[at]]));
  const pairs = [...centreOf.keys()].flatMap((place) => {
    const [from, to] = [centreOf.get(place) ?? 0, centreOf.get(scene.deliveryOf.get(place) ?? "")];
    return to === undefined ? [] : [{ place, from, to }];
  });
  return pairs.map(({ place, from, to }) => {
    const tie = element("i", pairs.length > MOST_TIES ? "tie hushed" : "tie");
    tie.dataset.collection = place;
    return spanning(tie, Math.min(from, to), Math.max(from, to));
  });
}

/** @param {number[][]} pairs From where a chip stands to its true time. */
function leaders(pairs) {
  const [picture, lines] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  picture.setAttribute("viewBox", "0 0 100 1");
  picture.setAttribute("preserveAspectRatio", "none");
  lines.setAttribute("d", pairs.map(([from, to]) => `M${from} 0L${to} 1`).join(""));
  picture.append(lines);
  return picture;
}

/**
 * @param {Lane} lane
 * @param {Scene} scene
 * @param {Scale} scale
 * @param {LaneActions} actions
 */
function list(lane, scene, scale, actions) {
  const rows = lane.calls.map((call) => {
    const troubles = [...call.faults, ...call.warnings];
    const notes = troubles.join(". ") || call.transfer;
    const tone = call.faults.length ? " low" : troubles.length ? "" : " plain";
    const row = element(
      "div",
      `row ${call.kind}`,
      call.kind === "break" ? element("span", "gap") : chip(lane, call, scene),
      named(call.title, "title"),
      element(
        "span",
        "when",
        call.kind !== "break" && tickButton(lane, call, scene, actions),
        call.kind !== "break" && (call.done?.text ?? call.arrives),
      ),
      element(
        "div",
        "day",
        ...(call.kind === "break" ? [] : windowBands(scene, call.place, scale)),
        ...marks(call, scale),
        scene.view.day && element("i", "now"),
        notes && element("span", `note${tone}${scale(call.times[1]) > 50 ? " left" : ""}`, notes),
      ),
    );
    Object.assign(row.dataset, row.querySelector("button")?.dataset);
    return row;
  });
  const loads = lane.trips.map((trip, at) => `${lane.trips.length > 1 ? `Trip ${at + 1}:` : "Load"} ${trip.text}`);
  return element("div", "list", element("p", "summary", [...lane.facts, ...loads].join(" · ")), ...rows);
}

/**
 * @param {Scene} scene
 * @param {string} place
 * @param {Scale} scale
 */
export function windowBands(scene, place, scale) {
  return (scene.places.get(place)?.windows ?? []).map(([opens, closes]) =>
    spanning(element("i", "window"), scale(opens ?? -Infinity), scale(closes ?? Infinity)),
  );
}

/**
 * @param {Call} call
 * @param {Scale} scale
 */
function marks({ kind, times, range, wait }, scale) {
  const [arrives, starts, leaves] = times.map(scale);
  return [
    range[1] > range[0] && spanning(element("i", "range"), scale(range[0]), scale(range[1])),
    wait && spanning(element("i", "wait"), arrives, starts),
    spanning(element("i", `busy ${kind}`), starts, leaves),
  ];
}

/**
 * @param {Lane} lane
 * @param {Call} call
 * @param {Scene} scene
 * @param {LaneActions} actions
 */
function tickButton(lane, call, scene, actions) {
  if (!scene.view.day || call.done) return null;
  const which = call.kind === "visit" ? { stops: [call.place] } : { reload: reloadsOf(lane).indexOf(call) };
  const tick = () => actions.send({ kind: "done up to", vehicle: lane.vehicle, ...which });
  return button("✓", tick, "tick", `Done up to ${call.title}`);
}

/**
 * @param {Lane} lane
 * @param {Call} call
 * @param {Scene} scene
 */
function chip(lane, call, scene) {
  const trouble = call.faults.length ? " faulty" : call.warnings.length ? " doubtful" : "";
  const node = element(
    "button",
    `chip ${call.kind}${trouble}${call.isAway ? " away" : ""} ${scene.places.get(call.place)?.sequence ?? ""}`,
    call.kind === "visit" ? (call.done ? "✓" : String(call.order)) : "↻",
  );
  node.classList.toggle("done", Boolean(call.done));
  if (scene.otherEnd.has(call.place)) node.classList.add(scene.deliveryOf.has(call.place) ? "collects" : "delivers");
  node.ariaLabel = call.done ? `${call.title}, done` : call.title;
  if (call.kind === "visit") node.dataset.place = call.place;
  else node.dataset.reload = String(reloadsOf(lane).indexOf(call));
  return node;
}

/**
 * The positions from 0 to 100 that are nearest to those wanted, in order and a `gap` apart, by pooling neighbours.
 * @param {number[]} wanted
 * @param {number} gap
 */
function spreadOut(wanted, gap) {
  /** @type {{sum: number, count: number}[]} */
  const pools = [];
  wanted.forEach((position, at) => {
    const pool = { sum: position - at * gap, count: 1 };
    for (let last = pools.at(-1); last && last.sum / last.count > pool.sum / pool.count; last = pools.at(-1)) {
      pool.sum += last.sum;
      pool.count += last.count;
      pools.pop();
    }
    pools.push(pool);
  });
  const highest = 100 - (wanted.length - 0.5) * gap;
  return pools
    .flatMap(({ sum, count }) => Array(count).fill(Math.max(Math.min(sum / count, highest), gap / 2)))
    .map((first, at) => first + at * gap);
}
