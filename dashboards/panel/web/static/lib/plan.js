// The vessel's deck plan, which changes only with its vessel file.
import { call } from './api.js';
import { poll } from './poll.js';

/**
 * @typedef {{x: number, y: number, width: number, height: number, doors?: [number, number][]}} Room
 * @typedef {object} Plan
 * @property {number} width
 * @property {number} height
 * @property {Record<string, Room>} spaces
 * @property {Record<string, [number, number]> | null} [points]
 * @property {string} [drawing] its address
 * @property {string} [drawing_fault]
 */

/** @type {import('./poll.js').Polled<Plan> | undefined} */
let answer;

/**
 * The plan: null when there is none, and undefined until that is known.
 * @param {string} [path] counts at the first call
 */
export function deckPlan(path = '/api/v1/plan') {
  answer ??= poll(() => /** @type {Promise<Plan>} */ (call('GET', path)), () => 30_000);
  if (!answer.value) return answer.error ? null : undefined;
  return Object.keys(answer.value.spaces ?? {}).length > 0 ? answer.value : null;
}
