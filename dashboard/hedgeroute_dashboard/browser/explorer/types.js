// The data that choosing/explorer.py sends, and what goes back.

/**
 * @typedef {object} Metric
 * @property {string} label
 * @property {string} help
 * @property {boolean} maximise
 * @property {[number, string][]} steps
 * @property {number} stepsATick
 *
 * @typedef {object} Plan
 * @property {string} id
 * @property {string} title
 * @property {string} trouble
 * @property {Record<string, number>} values
 * @property {Record<string, string>} texts
 *
 * @typedef {{metrics: Record<string, Metric>, plans: Plan[]}} Figures
 * @typedef {{families: {members: string[], line: string}[], thinned: [number, string[]][]}} Kinship
 * @typedef {{name: string, label: string, weight: number, share: number, text: string, isOffered?: boolean}} Weight
 * @typedef {Weight & {attributes: Weight[]}} Term
 * @typedef {{scales: Metric[], beyond: string[]}} Frame
 * @typedef {{id: string, routes: {colour: string, nodes: number[]}[]}} Pick
 *
 * @typedef {object} View The first four name pieces.
 * @property {string} figures
 * @property {string} layout
 * @property {string} kinship
 * @property {string} terms
 * @property {string[]} axes
 * @property {string[]} fixed
 * @property {string[]} scatter Across, up and colour.
 * @property {Frame & {best: string[], blue: string, labels: [string, string][]}} frame Of the scatter.
 * @property {Frame} parallel
 * @property {Record<string, number>} limits
 * @property {string[]} allowed By the conditions.
 * @property {string} shown
 * @property {string} headline Of the plan shown, unless the suggestion above says it.
 * @property {string} warning The limits that it breaks.
 * @property {string} suggested
 * @property {string} chosen
 * @property {string[]} faults Of the plan shown.
 * @property {boolean} isUnfolded If not, there is only the scatter and the map, and no `layout`, `kinship` or `terms`.
 * @property {string[]} ticked
 * @property {Record<string, string>} marks
 * @property {number} least
 * @property {Pick[]} picks
 * @property {string} about
 * @property {Record<string, [string, boolean]>} answers
 *
 * @typedef {{kind: string, id?: string, name?: string, names?: string[], value?: number | null}} Gesture
 */

export {};
