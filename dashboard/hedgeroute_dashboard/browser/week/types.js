// The data that present/week/ sends, and what goes back.

/**
 * @typedef {object} Day
 * @property {number} day
 * @property {string} name
 * @property {string} short
 * @property {string} colour
 * @property {string} work Its stops and hours.
 * @property {number} share Of the hours of the longest day.
 * @property {string} reliability
 * @property {boolean} isLow
 * @property {string} fault
 * @property {string} help
 *
 * @typedef {{day: number, text: string, verdict: "safe" | "risky" | "breaks" | "refused" | "same", lines: string[]}} DayOffer
 *
 * @typedef {object} Days
 * @property {Day[]} days
 * @property {number | null} open Null while the whole week is shown.
 * @property {string} cost
 * @property {string} summary
 * @property {string} help
 * @property {string} stale
 * @property {string[]} held The customers that the offers are for.
 * @property {DayOffer[]} offers
 * @property {boolean} isPricing While some days have no offer yet.
 *
 * @typedef {{id: string, days: number[], allowed: number[], missed: number[], lines: string[]}} Customer
 * @typedef {{at: [number, number], text: string, isTaken: boolean}} Tradeoff Its place is in shares of the axes.
 * @typedef {{points: Tradeoff[], now: Tradeoff, across: string[], up: string[], title: string}} Front
 *
 * @typedef {object} WeekView
 * @property {Days} week
 * @property {string} customers The name of their piece.
 * @property {Front | null} front
 * @property {string} step
 * @property {Record<string, [string, boolean]>} answers
 *
 * @typedef {{kind: string, id?: string, stops?: string[], day?: number | null, from_day?: number | null, point?: number, other?: string}} WeekGesture
 */

export {};
