// Streamlit calls `show` with each view. A component outlives its place on the page, and so keeps its zoom and picks.

import { Board } from "./board/board.js";
import { Scene } from "./board/scene.js";
import { Comparer } from "./comparer/comparer.js";
import { Explorer } from "./explorer/explorer.js";
import { showGrid } from "./grid/grid.js";
import { Week } from "./week/week.js";

/**
 * @typedef {object} Sent
 * @property {keyof typeof KINDS | "grid"} kind
 * @property {string} key
 * @property {{own: string, leaflet: string, maps: string}} folders
 * @property {string[]} names Of all the pieces that the view needs.
 * @property {Record<string, unknown>} pieces Those that the browser was not known to have.
 * @property {any} view
 *
 * @typedef {{data: Sent, parentElement: HTMLElement, setStateValue: (name: string, value: object) => void}} Call
 */

const KINDS = { board: Board, explorer: Explorer, comparer: Comparer, week: Week };
const MOST_PIECES = 1000;
/** @type {Map<string, unknown>} The least lately used come first. */
const pieces = new Map();
/** @type {Map<string, {streets: string, component: Board | Explorer | Comparer | Week}>} */
const components = new Map();
/** @type {Promise<unknown> | undefined} */
let loading;

/**
 * @param {"script" | "link"} tag
 * @param {object} attributes
 */
const load = (tag, attributes) =>
  new Promise((onload, onerror) => {
    document.head.append(Object.assign(document.createElement(tag), attributes, { onload, onerror }));
  });

/** @param {Sent["folders"]} folders */
function loadLibraries({ own, leaflet, maps }) {
  Object.assign(window, { hedgeroute: { components } });
  const styles = [
    `${leaflet}leaflet.css`,
    ...[...Object.keys(KINDS), "grid"].map((kind) => `${own}${kind}/${kind}.css`),
  ];
  return Promise.all([
    ...[`${leaflet}leaflet.js`, `${maps}streets.js`].map((src) => load("script", { src })),
    ...styles.map((href) => load("link", { href, rel: "stylesheet" })),
  ]);
}

/** @param {Sent["folders"]} folders */
export function prepare(folders) {
  loading ??= loadLibraries(folders);
  return loading;
}

/** @param {Call} call */
export async function show({ data, parentElement, setStateValue }) {
  const { kind, key, names, view } = data;
  await prepare(data.folders);
  const post = (/** @type {object} */ message) => setStateValue("message", { ...message, sent: Date.now() });
  if (kind === "grid") return showGrid(key, view, parentElement, post);
  if (!names.every((name) => name in data.pieces || pieces.has(name))) return post({});
  for (const name of names) {
    const piece = pieces.has(name) ? pieces.get(name) : data.pieces[name];
    pieces.delete(name);
    pieces.set(name, piece);
  }
  for (const name of [...pieces.keys()].slice(0, -MOST_PIECES)) pieces.delete(name);

  const scene = new Scene(kind === "board" ? view : view.map, pieces);
  const streets = `${scene.view.streets} ${scene.ground.geographic}`;
  let held = components.get(key);
  if (held?.streets !== streets) {
    held?.component.node.remove();
    held = { streets, component: new KINDS[kind](key, scene) };
    components.set(key, held);
  }
  const { component } = held;
  const isBack = component.node.parentElement !== parentElement;
  if (isBack) parentElement.append(component.node);
  component.outbox.post = (message) => post({ ...message, has: names });
  if (component instanceof Board) component.show(scene);
  else component.show(scene, view, pieces);
  // The gesture that leads from a day's board to the week, or back, is answered to the other of the two.
  const answers = kind === "board" ? view.editing?.answers : kind === "week" && view.answers;
  for (const other of answers ? components.values() : []) other.component.outbox.settle(answers);
  if (isBack) component.resume();
}
