// The controller's survey, as this page last saw it, and the requests that change it.
import { call, withQuery } from '../lib/api.js';
import { poll } from '../lib/poll.js';
import { may } from '../ui/control.js';

/** @typedef {'pass' | 'fail' | 'open'} Result */
/** @typedef {{method: string, instruction: string, warnings: string[], withholds?: boolean}} Way */
/** @typedef {{ppm: number, lot: string, expiry: string}} Bottle */
/** @typedef {{result: Result, stimulus?: string, actor?: string, time?: string, observed?: string, bottle?: Bottle, first_event?: number, last_event?: number}} Summary */
/** @typedef {{tag: string, name: string, already?: boolean, withheld?: boolean, command_ms: number | null, feedback_ms: number | null, ppm?: number, problem?: string}} Effect */
/** @typedef {{stimulus: string, reading?: string, outputs: Effect[], resting: string[], unseen?: string[], confirmation_ms?: number}} Trial */
/**
 * @typedef {Summary & {id: string, number: number, title: string, clause: string, place: string, expected: string, ways: Way[],
 *   flow?: object, witness?: string, awaits_witness?: boolean, problems: string[], remarks: string[], trials: Trial[], other_attempts: Summary[]}} Step
 */
/** @typedef {{step?: number, result: Result, place: string, title: string, text: string}} Item */
/** @typedef {{id: string, verdict: Result, summary: string, simulated: boolean, periodic?: boolean, steps: Step[], open_items: Item[]}} Report */
/** @typedef {{step: string, method: string, actor: string, since: string, prompt: string}} Running */
/** @typedef {{revision: number, stale?: string, running: Running | null, report: Report | null}} Status */

const PATH = '/api/v1/survey';

/** @param {Status | null} last */
async function load(last) {
  if (!may('test')) return null;
  const next = /** @type {Status} */ (await call('GET', withQuery(PATH, { since: last?.revision })));
  return next.revision === last?.revision ? last : next;
}

export const survey = poll(load, () => 300);

/**
 * Resolves to the reasons why it was refused: none when it was done.
 * @param {'begin' | 'run' | 'stop' | 'result'} action
 * @param {object} body
 * @returns {Promise<string[]>}
 */
export async function request(action, body) {
  const reply = await call('POST', `${PATH}/${action}`, body);
  await survey.refresh();
  return reply.refusals ?? [];
}

/** Resolves to a warning about letters that the PDF cannot print, or to nothing. */
export const printingWarning = async () => /** @type {string} */ ((await call('GET', `${PATH}/printing`)).warning);

/** @param {string} extension */
export const reportAddress = (extension) => `${PATH}/report.${extension}`;
