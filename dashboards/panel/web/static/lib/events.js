// Reads the event log, newest first.
import { call, withQuery } from './api.js';

/** @import {LogEvent} from './types.js' */

/** The server ends a filtered page early when it has searched long enough, so one list may take several. */
const MOST_PAGES = 20;

/**
 * @param {Record<string, string | number | null | undefined>} filter the parameters of /api/v1/events
 * @param {number} most
 * @returns {Promise<{events: LogEvent[], next: number | null}>} `next` is where older ones begin
 */
export async function newestEvents(filter, most) {
  /** @type {LogEvent[]} */
  const events = [];
  let next = /** @type {number | null} */ (filter.before ?? null);
  for (let pages = 0; pages < MOST_PAGES; pages++) {
    const page = await call('GET', withQuery('/api/v1/events', { ...filter, order: 'desc', limit: most - events.length, before: next }));
    events.push(...page.events);
    next = page.next;
    if (next === null || events.length >= most) break;
  }
  return { events, next };
}
