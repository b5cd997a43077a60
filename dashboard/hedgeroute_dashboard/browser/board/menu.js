// What pops up: what can be done with a whole route, and the key.

import { button, element, picker } from "../dom.js";
import { stopsOf } from "./scene.js";

/** @import {Board} from "./board.js" */
/** @import {Gesture, Lane} from "./types.js" */

/**
 * @param {Board} board
 * @param {Lane} lane
 * @param {Element} opener
 */
export function openMenu(board, lane, opener) {
  const { vehicle } = lane;
  const menu = element("div", "menu");
  const send = (/** @type {Gesture} */ gesture) => {
    menu.hidePopover();
    board.send({ vehicle, ...gesture });
  };
  const does = (/** @type {string} */ label, /** @type {Gesture} */ gesture) => button(label, () => send(gesture));
  const isLocked = board.scene.view.locked.includes(vehicle);
  const others = board.scene.lanes.filter((other) => other !== lane && !other.isBroken);
  const pickAll = () => {
    menu.hidePopover();
    board.attention.pick(stopsOf(lane));
  };
  const mayChange = lane.calls.length > 0 && !board.scene.view.day;
  if (mayChange) menu.append(does(isLocked ? "Unlock the route" : "Lock the route", { kind: "lock", on: !isLocked }));
  if (mayChange && !isLocked) {
    menu.append(
      button("Pick all its stops", pickAll),
      does("Reverse", { kind: "reverse" }),
      does("Find a better order", { kind: "reorder" }),
      picker(
        "Give it to…",
        others.map((other) => [other.vehicle, `${other.number} ${other.title}${other.calls.length ? " (swap)" : ""}`]),
        (other) => send({ kind: "give", other }),
      ),
      does("Split onto a spare vehicle", { kind: "split" }),
      does("Share out among the others", { kind: "share out" }),
    );
  }
  menu.append(
    lane.isBroken ? does("Back in service", { kind: "repaired" }) : does("It has broken down", { kind: "breakdown" }),
  );
  popUp(board, menu);
  const { right, bottom } = opener.getBoundingClientRect();
  menu.style.left = `${Math.max(right - menu.offsetWidth - 26, 8)}px`;
  menu.style.top = `${Math.min(bottom - 20, innerHeight - menu.offsetHeight - 8)}px`;
  menu.querySelector("button")?.focus();
}

const KEY = [
  ["span", "chip timed", "Has opening hours"],
  ["span", "chip away", "Not with its usual driver; on the map, a white spot"],
  ["span", "chip first", "Always first; or last, with the bar on the right"],
  ["span", "chip collects", "Collects for another stop"],
  ["span", "chip delivers", "Gets what was collected; a bracket or a dotted arrow joins the two"],
  ["span", "chip doubtful", "May overflow or be late"],
  ["span", "chip faulty", "Breaks a limit"],
  ["span", "chip moved", "Changed vehicle in the last edit"],
  ["span", "chip pinned", "Pinned"],
  ["i", "busy visit", "At a stop"],
  ["i", "busy reload", "Reloading"],
  ["i", "wait", "Waiting"],
  ["i", "busy break", "The break"],
  ["i", "window", "Open"],
  ["i", "range", "The range of an arrival"],
];

/** @param {Board} board */
export function openKey(board) {
  const rows = [...KEY, ...(board.scene.view.day ? [["span", "chip done", "Done"]] : [])].map(([tag, look, text]) =>
    element("p", "", tag === "i" ? element("i", look) : element("span", look, "1"), text),
  );
  const heading = "At a lane's right: each trip's load against its capacity, and the route's days without trouble.";
  popUp(board, element("div", "menu key", ...rows, element("div", "", heading)));
}

/**
 * @param {Board} board
 * @param {HTMLElement} node
 */
function popUp(board, node) {
  node.popover = "auto";
  node.addEventListener("toggle", () => node.matches(":popover-open") || node.remove());
  board.node.append(node);
  node.showPopover();
}
