// What the board and the week share: the news of a gesture, the hint at the pointer, and a height that fills the window.

import { element, fill, named } from "../dom.js";

export const DRAG_FROM_PIXELS = 5;
const MS_A_LETTER = 120;
const NEWS_MS = 5000;

export class News {
  node = element("div", "news");
  timer = 0;

  constructor() {
    this.node.role = "status";
    this.node.addEventListener("click", () => fill(this.node));
  }

  /** @param {{text: string, isRefusal: boolean}[]} answers */
  answer(answers) {
    const said = answers.findLast((own) => own.isRefusal) ?? answers.findLast((own) => own.text);
    if (answers.length) this.tell(said?.text ?? "", said?.isRefusal);
  }

  /**
   * A refusal stays until it is clicked, or the next gesture is made.
   * @param {string} text
   */
  tell(text, isRefusal = false, isUnderWay = false) {
    clearTimeout(this.timer);
    fill(this.node, text && named(text)).classList.toggle("refusal", isRefusal);
    const toRead = Math.max(NEWS_MS, MS_A_LETTER * text.length);
    if (!isRefusal && !isUnderWay) this.timer = setTimeout(() => fill(this.node), toRead);
  }
}

/**
 * @param {HTMLElement} hint
 * @param {MouseEvent} event
 * @param {string[]} lines
 */
export function sayAt(hint, { clientX, clientY }, lines) {
  const { style, offsetWidth, offsetHeight } = fill(hint, ...lines.map((line) => element("div", "", named(line))));
  style.left = `${Math.min(clientX + 14, innerWidth - offsetWidth - 8)}px`;
  style.top = `${clientY + 20 + offsetHeight > innerHeight ? clientY - offsetHeight - 12 : clientY + 20}px`;
}

/**
 * Gives the function to call whenever the node has been put on a page.
 * @param {HTMLElement} node
 */
export function fitWindow(node) {
  const fit = () => {
    if (!node.isConnected) return;
    const scrolled = node.closest("section")?.scrollTop ?? 0;
    node.style.height = `${Math.max(innerHeight - node.getBoundingClientRect().top - scrolled - 4, 380)}px`;
  };
  // A message that comes or goes above it leaves it more or less of the window.
  const pageWatcher = new ResizeObserver(() => requestAnimationFrame(fit));
  addEventListener("resize", fit);
  return () => {
    for (let part = node.parentElement; part; part = part.parentElement) pageWatcher.observe(part);
    fit();
  };
}
