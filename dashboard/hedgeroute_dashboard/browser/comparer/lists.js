// The cards of the compared plans, and those of the parts in which two of them differ.

import { button, element, named } from "../dom.js";

/** @import {Comparer} from "./comparer.js" */
/** @import {Card} from "./types.js" */

const LONGEST_NAME = 60;

/**
 * @param {Comparer} comparer
 * @param {Card} card
 */
export function planCard(comparer, card) {
  const { id: plan, isStarred, isChosen } = card;
  const [isOwn, isOther] = [plan === comparer.view.cards[0].id, plan === comparer.view.other];
  const send = (/** @type {string} */ kind, more = {}) => comparer.send({ kind, plan, ...more });
  const title = named(card.title, "title");
  const marks = card.isInPool
    ? [
        button(isStarred ? "★" : "☆", () => send("star", { on: !isStarred }), "more", isStarred ? "Unstar" : "Star"),
        button("✎", () => rename(comparer, card, title), "more", "Name this plan"),
        button(
          isChosen ? "✓ Chosen" : "Choose",
          () => isChosen || send("choose"),
          isChosen ? "primary" : "",
          "The chosen plan is the one that Routes shows and hands to the drivers.",
        ),
      ]
    : [button("Add to my plans", () => send("add"))];
  const role = isOwn
    ? element("b", "role", "Your plan")
    : !isOther
      ? button("Show what differs", () => send("against"), "link")
      : card.isInPool &&
        button("Compare from this one", () => send("lead"), "link", "The others are then held against it.");
  const remarks = element("span", "summary", element("span", "fault", card.faults.join(", ")));
  remarks.append([...(card.faults.length ? [""] : []), ...card.tags].join(", "));
  remarks.title = remarks.textContent ?? "";
  const node = element(
    "div",
    `plan-card ${isOwn ? "own" : isOther ? "other" : ""}`,
    element("div", "", title, ...marks),
    element("div", "", named(card.figures)),
    element("div", "", remarks, role),
  );
  node.addEventListener("click", ({ target }) => {
    if (!isOwn && !isOther && target instanceof Element && !target.closest("button, input")) send("against");
  });
  return node;
}

/**
 * @param {Comparer} comparer
 * @param {Card} card
 * @param {HTMLElement} title
 */
function rename(comparer, card, title) {
  const input = Object.assign(element("input", "title"), { value: card.name, maxLength: LONGEST_NAME });
  input.ariaLabel = "Name of this plan";
  input.addEventListener("keydown", ({ key }) => {
    if (key === "Escape") input.value = card.name;
    if (key === "Escape" || key === "Enter") input.blur();
  });
  input.addEventListener("blur", () => {
    // Only the title comes back, as drawing all cards anew would swallow the click that took the focus away.
    input.replaceWith(title);
    if (input.value !== card.name) comparer.send({ kind: "name", plan: card.id, text: input.value });
  });
  title.replaceWith(input);
  input.focus();
}

/**
 * @param {Comparer} comparer
 * @param {number} at
 */
export function partCard(comparer, at) {
  const { parts, flows, other, canBeTaken } = comparer.view;
  const part = parts[at];
  const help = "Puts it into your plan, which becomes the chosen one. Undo takes it back.";
  const take = button("Take this part", () => comparer.send({ kind: "take", plan: other, text: part.key }), "", help);
  take.disabled = Boolean(part.refusal);
  const moves = part.flows.map((flow) => pointable(element("p", "move", named(flows[flow].sentence)), at, flow));
  const card = element(
    "div",
    "part",
    element(
      "p",
      "what",
      canBeTaken && element("b", "number", String(at + 1)),
      named(`${part.what}: `),
      element("b", part.priceLook, part.price),
    ),
    element(
      "div",
      "effects",
      element("div", "", element("p", part.riskLook, part.risk), element("p", "notes", part.causes)),
      canBeTaken && take,
    ),
    canBeTaken && part.refusal && element("p", "fault", named(part.refusal)),
    ...moves,
  );
  return pointable(card, at);
}

/**
 * @param {HTMLElement} node
 * @param {number} part
 * @param {number} [flow]
 */
function pointable(node, part, flow) {
  Object.assign(node.dataset, flow === undefined ? { part } : { part, flow });
  node.tabIndex = 0;
  return node;
}
