// The days above the board. A click opens one, or moves the picked customers to it, and so does the key of its number.

import { button, element, fill, named } from "../dom.js";

/** @import {Attention} from "../board/attention.js" */
/** @import {Day, Days, WeekGesture} from "./types.js" */

const MOST_LONG_NAMES = 6;

export class Strip {
  node = element("div", "week-strip");
  list = element("div", "days");
  stale = element("p", "stale");
  /** @type {Days | undefined} */
  view = undefined;
  /** @type {Map<number, HTMLButtonElement>} They last from view to view, and so keep the focus. */
  cards = new Map();
  drawn = "";

  /**
   * @param {Attention} attention
   * @param {(gesture: WeekGesture) => void} send
   * @param {{waiting: unknown[], send: (more: object) => void}} outbox
   */
  constructor(attention, send, outbox) {
    this.outbox = outbox;
    this.attention = attention;
    this.send = send;
    this.whole = button("", () => send({ kind: "open day", day: null }), "card whole");
    this.again = button("Plan the week again", () => send({ kind: "plan the week" }), "others");
    fill(this.node, element("nav", "", this.whole, this.list), this.stale).hidden = true;
    this.list.role = "group";
    this.list.ariaLabel = "Days of the week";
    addEventListener("keydown", (event) => this.node.isConnected && this.#key(event));
  }

  /** @param {KeyboardEvent} event */
  #key({ key, target, ctrlKey, metaKey, altKey }) {
    const isTyped = target instanceof Element && target.matches("input, textarea, select");
    const isCovered = document.querySelector("[role=dialog], .menu:popover-open");
    if (!this.view || !/^\d$/.test(key) || isTyped || isCovered || ctrlKey || metaKey || altKey) return;
    (key === "0" ? this.whole : [...this.cards.values()][Number(key) - 1])?.click();
  }

  /** @param {Days | undefined} view */
  show(view) {
    const isAnotherDay = view?.open !== this.view?.open;
    this.view = view;
    this.node.hidden = !view;
    if (!view) return;
    if (String([...this.cards.keys()]) !== String(view.days.map(({ day }) => day))) {
      this.cards = new Map(view.days.map(({ day }) => [day, this.#card(day)]));
      fill(this.list, ...this.cards.values());
    }
    const heading = element("span", "line", element("b", "", "Week"), element("b", "", view.cost));
    fill(this.whole, heading, element("span", "summary", view.summary));
    Object.assign(this.whole, { title: `${view.help}\nKey: 0`, ariaCurrent: String(view.open === null) });
    fill(this.stale, view.stale && named(view.stale), view.stale && this.again);
    this.node.classList.toggle("coloured", view.open === null);
    this.drawn = "";
    this.decorate();
    if (isAnotherDay) this.cards.get(view.open ?? 0)?.scrollIntoView({ block: "nearest" });
  }

  #card(/** @type {number} */ day) {
    const act = () => {
      const { picked } = this.attention;
      this.send(picked.length && day !== this.view?.open ? this.move(picked, day) : { kind: "open day", day });
    };
    const node = button("", act, "card");
    node.dataset.day = String(day);
    return node;
  }

  /**
   * @param {string[]} stops
   * @param {number} day
   * @returns {WeekGesture}
   */
  move(stops, day) {
    return { kind: "move to day", stops, day, from_day: this.view?.open };
  }

  /** The day whose card this is part of. */
  dayAt(/** @type {EventTarget | null} */ under) {
    const card = under instanceof Element && under.closest(".week-strip [data-day]");
    return card instanceof HTMLElement ? Number(card.dataset.day) : undefined;
  }

  #offer(/** @type {number} */ day) {
    const { held } = this.attention;
    return String(this.view?.held) === String(held) ? this.view?.offers.find((own) => own.day === day) : undefined;
  }

  /** What a drop on that day would do. */
  dropLines(/** @type {number} */ day) {
    return this.#offer(day)?.lines ?? [`To ${this.view?.days.find((own) => own.day === day)?.name}`];
  }

  decorate() {
    const { held, target } = this.attention;
    const state = JSON.stringify([held, target?.day]);
    if (state === this.drawn) return;
    this.drawn = state;
    if (this.view?.isPricing && String(this.view.held) === String(held) && !this.outbox.waiting.length) {
      this.outbox.send({ held, day: target?.day ?? 0 });
    }
    this.view?.days.forEach((day, position) => {
      this.#draw(day, position);
    });
  }

  /**
   * @param {Day} day
   * @param {number} position
   */
  #draw({ day, name, short, colour, work, share, reliability, isLow, fault, help }, position) {
    const [card, { held, target }] = [this.cards.get(day), this.attention];
    if (!card) return;
    const isOpen = day === this.view?.open;
    const offer = held.length && !isOpen ? this.#offer(day) : undefined;
    const below = offer?.text ?? (held.length && !isOpen ? "Pricing…" : fault || work);
    const title = element("b", "day-name", this.cards.size > MOST_LONG_NAMES ? short : name);
    fill(
      card,
      element("span", "line", title, element("b", isLow ? "low" : "", reliability)),
      element("span", below === fault ? "summary fault" : "summary", below),
    );
    card.className = `card ${offer?.verdict ?? ""} ${target?.day === day ? "target" : ""}`;
    card.ariaCurrent = String(isOpen);
    card.title = [...(offer?.lines ?? [help]), ...(position < 9 ? [`Key: ${position + 1}`] : [])].join("\n");
    card.style.setProperty("--colour", colour);
    card.style.setProperty("--share", `${100 * share}%`);
  }
}
