// The plan in view, on the board's map. Two clicked places make a condition.

import { Attention } from "../board/attention.js";
import { RouteMap } from "../board/map.js";
import { button, element, fill, named } from "../dom.js";

/** @import {Scene} from "../board/scene.js" */
/** @import {Explorer} from "./explorer.js" */

const CONDITIONS = { together: "Keep together", apart: "Keep apart", avoid_arcs: "Avoid the road" };

export class PlanMap {
  caption = element("header", "");
  faults = element("div", "faults");
  attention = new Attention(() => this.#redraw());

  /**
   * @param {Explorer} explorer
   * @param {Scene} scene
   */
  constructor(explorer, scene) {
    this.explorer = explorer;
    this.map = new RouteMap(scene, this.attention);
    const { map } = this.map;
    map.scrollWheelZoom.disable(); // the wheel scrolls this page
    this.map.addZoomButtons();
    this.node = element("section", "plan-map", this.caption, this.map.node, this.faults);
    map.on("click", ({ originalEvent }) => {
      if (!explorer.view.isUnfolded) return;
      const { place } = this.map.spotAt(originalEvent);
      const { picked } = this.attention;
      this.attention.pick(place && !picked.includes(place) ? [...picked.slice(-1), place] : []);
    });
    map.on("mousemove", ({ originalEvent }) => {
      const { place } = this.map.spotAt(originalEvent);
      this.map.node.title = place ? this.map.scene.label(place) : "";
    });
  }

  /** @param {Scene} scene */
  show(scene) {
    fill(this.faults, ...this.explorer.view.faults.map((fault) => element("div", "", named(fault))));
    this.map.show(scene);
    this.attention.pick(
      this.attention.picked.filter((place) => this.explorer.view.isUnfolded && scene.places.has(place)),
    );
  }

  #redraw() {
    const { explorer, attention, map } = this;
    const { picked } = attention;
    map.draw();
    const areStops = picked.every((place) => map.scene.places.get(place)?.kind === "stop");
    const offers = Object.entries(CONDITIONS)
      .filter(([name]) => picked.length === 2 && (areStops || name === "avoid_arcs"))
      .map(([name, label]) =>
        button(label, () => {
          explorer.send({ kind: "condition", name, names: picked });
          attention.pick([]);
        }),
      );
    const labels = picked.map((place) => map.scene.label(place)).join(" and ");
    const words = picked.length === 1 ? `${labels}: click another place, to keep them together or apart.` : labels;
    const { shown, chosen, headline, warning } = explorer.view;
    const title = !words && named(explorer.planOf(shown).title, "title");
    fill(
      this.caption,
      title,
      !words && shown === chosen && element("span", "chosen", "Chosen"),
      !words && warning && named(warning, "low"),
      named(words || headline, "summary"),
      ...offers,
    );
  }
}
