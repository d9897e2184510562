// What the server says about gas tests, maintenance and incidents, and the few ways to word it that the views share.
import { h } from '../lib/dom.js';
import { icon } from '../lib/icons.js';

/** @import {Child} from '../lib/dom.js' */

/**
 * @typedef {object} GasTest
 * @property {string} tag
 * @property {string} actor
 * @property {string} began
 * @property {number} applied_ppm
 * @property {string} lot
 * @property {Limits} limits
 * @property {'' | 'pass' | 'fail' | 'incomplete'} result
 * @property {string[]} reasons
 * @property {number | null} zero_ppm
 * @property {number | null} as_found_ppm
 * @property {number | null} error_percent
 * @property {number | null} as_left_ppm
 * @property {number | null} t90_s
 * @property {number | null} recovery_s
 */

/** @typedef {{tolerance_percent: number, zero_ppm: number, t90_s: number}} Limits */
/** @typedef {GasTest & {phase: 'measuring' | 'adjusting' | 'clearing' | 'finished', remaining_s: number, spoiled?: string, seconds: number[], ppm: number[]}} LiveTest */

/**
 * @typedef {object} DetectorState
 * @property {string} tag
 * @property {string} space_name
 * @property {string} position
 * @property {'failed' | 'exposed' | 'overdue' | 'not_tested' | 'passed'} status
 * @property {string} due
 * @property {GasTest | null} last_test
 * @property {{sensitivity_percent: number | null}[]} tests
 * @property {number | null} zero_drift_ppm
 * @property {number} inhibited_h
 * @property {string[]} cautions
 */

/**
 * @typedef {object} OutputState
 * @property {string} tag
 * @property {string} name
 * @property {string} kind
 * @property {string} space_name
 * @property {boolean} has_feedback
 * @property {string | null} last_worked
 * @property {number} failures
 * @property {number | null} travel_s
 * @property {number | null} first_travel_s
 * @property {number | null} within_s
 * @property {string[]} cautions
 */

/** @typedef {{id?: string, text?: string, count: number, mean_acknowledge_s: number | null, longest_acknowledge_s: number | null}} AlarmCount */
/** @typedef {{detectors: DetectorState[], outputs: OutputState[], lamp_test: string | null, days: number, alarms: AlarmCount[], all_alarms: AlarmCount, inhibited_h: number}} Maintenance */

/**
 * @typedef {object} Incident
 * @property {string} id
 * @property {string} space_name
 * @property {string} began
 * @property {string | null} ended
 * @property {string} level
 * @property {number} peak_ppm
 * @property {string} peak_tag
 * @property {boolean} over_range
 * @property {boolean} test
 * @property {boolean} simulated
 */

/** @typedef {{incidents: Incident[], next: string | null}} IncidentPage */

const plain = new Intl.NumberFormat('en-GB', { maximumFractionDigits: 2 });

/**
 * A figure that was not measured is a dash, and never zero.
 * @param {number | null} value
 * @param {string} unit
 */
export const figure = (value, unit) => (value === null ? '–' : `${plain.format(value)}\u00a0${unit}`);

/** @type {(value: number | null, unit: string) => string} */
export const signed = (value, unit) => (value !== null && value > 0 ? '+' : '') + figure(value, unit);

/** @type {(sentences: string[]) => Child} */
export const cautions = (sentences) => sentences.map((sentence) => h('p.upkeep-caution', null, icon('fault'), sentence));

/**
 * @param {string} href
 * @param {string} label
 * @param {string} of what it is the report of, for a screen reader
 */
export const downloadLink = (href, label, of) => h('a.button', { href, download: true }, icon('download'), h('span.unseen', null, `${of} as `), label);

/**
 * Figures, each under its name.
 * @param {([name: string, value: string, note?: string] | false)[]} list
 */
export function figures(list) {
  return h('dl.upkeep-figures', null, list.map((item) => item && h('div', null, h('dt', null, item[0]), h('dd', null, item[1], item[2] && h('small', null, item[2])))));
}
