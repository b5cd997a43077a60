// The data that present/board/ sends, and what goes back.

/**
 * @typedef {[number, number]} Point
 *
 * @typedef {object} Place
 * @property {string} id
 * @property {"depot" | "reload" | "stop"} kind
 * @property {string} label
 * @property {Point} at
 * @property {Point} shift In dot widths, so that places at one spot stay apart.
 * @property {string[]} facts
 * @property {string} amount
 * @property {string | null} sequence
 * @property {[number | null, number | null][]} windows
 *
 * @typedef {object} Ground
 * @property {boolean} geographic
 * @property {boolean} sketched
 * @property {[string, string] | null} tiles
 * @property {string} credit
 * @property {string} amountLabel
 * @property {Place[]} places
 * @property {[string, string][]} pairs Each a collection and its delivery.
 *
 * @typedef {object} Call
 * @property {"visit" | "reload" | "break"} kind
 * @property {string} place
 * @property {number} order
 * @property {string} title
 * @property {string} transfer What is collected or delivered here of a pair.
 * @property {[number, number, number]} times Of its arrival, its start and its departure.
 * @property {[number, number]} range Of its arrival.
 * @property {string} arrives
 * @property {string} wait
 * @property {boolean} isAway From its usual vehicle.
 * @property {string[]} faults
 * @property {string[]} warnings
 * @property {{text: string, time: string, amount: string} | null} [done] Where it has been made, on a day under way.
 *
 * @typedef {object} Lane
 * @property {string} vehicle
 * @property {number} number
 * @property {string} colour
 * @property {string} title
 * @property {string} summary
 * @property {string[]} facts
 * @property {string[]} faults
 * @property {Call[]} calls
 * @property {{text: string, shares: [number, number, number] | null}[]} trips
 * @property {Point[][]} legs
 * @property {string[]} reloadPlaces
 * @property {{text: string, isLow: boolean} | null} [risk]
 * @property {[number | null, number | null]} [shift]
 * @property {number} [starts]
 * @property {number} [ends]
 * @property {boolean} [isBroken]
 *
 * @typedef {object} Offer
 * @property {string} vehicle
 * @property {string} text
 * @property {"safe" | "risky" | "breaks" | "refused"} verdict
 * @property {string[]} broken
 * @property {string | null} partner
 *
 * @typedef {object} Editing
 * @property {string} plan
 * @property {string} origin
 * @property {string} step
 * @property {[string, string][]} plans
 * @property {string[]} moved
 * @property {Record<string, [string, boolean]>} answers By gesture: the words, and whether it was refused.
 * @property {string[]} held The stops that the offers are for.
 * @property {Offer[]} offers
 *
 * @typedef {{label: string, value: string, change: string, isWorse: boolean, isLow?: boolean, isMinor?: boolean, help: string}} Figure
 * @typedef {{place: string, reason: string, isOptional: boolean}} Unserved
 *
 * @typedef {{number: number, at: string, text: string, told: string[]}} DayEvent
 * @typedef {{now: number, clock: string, noNews: string, warnings: string[], events: DayEvent[]}} Day
 *
 * @typedef {object} View
 * @property {string} ground
 * @property {string} streets
 * @property {string[]} lanes
 * @property {{ticks: [number, string][]}} axis
 * @property {Figure[]} figures
 * @property {string[]} faults
 * @property {Unserved[]} tray
 * @property {string[]} pinned
 * @property {string[]} locked
 * @property {Day} [day] Only while the vehicles are out.
 * @property {import("../week/types.js").Days} [week] Only where the day is one of a week.
 * @property {Editing} [editing] Absent where the board is only looked at.
 *
 * @typedef {object} Gesture As `BoardGesture` in decide/edit/gestures.py.
 * @property {string} kind
 * @property {string} [id]
 * @property {string} [origin]
 * @property {string[]} [stops]
 * @property {string} [vehicle]
 * @property {string} [other]
 * @property {string | null} [after]
 * @property {boolean} [past_reload]
 * @property {boolean} [on]
 * @property {number} [reload]
 * @property {Point} [at]
 * @property {Record<string, string>} [entries]
 *
 * @typedef {object} Spot What lies under the pointer. With `after`, it is an exact place on the vehicle's route.
 * @property {string} [place]
 * @property {string} [vehicle]
 * @property {number} [reload]
 * @property {string | null} [after]
 * @property {boolean} [pastReload]
 * @property {boolean} [isTray]
 * @property {number} [day] Of the week.
 */

export {};
