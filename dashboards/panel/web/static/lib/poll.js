// Keeps something that is fetched, not pushed, up to date while its view is open.
import { explain } from './api.js';
import { redraw } from './live.js';

/**
 * @template T
 * @typedef {object} Polled
 * @property {T | null} value the last answer to the present question
 * @property {string} error why the last attempt failed; the value is then out of date
 * @property {() => Promise<void>} refresh asks the same question now
 * @property {() => Promise<void>} restart forgets the value, since the question has changed
 */

/**
 * @template T
 * @param {(last: T | null) => Promise<T | null>} load
 * @param {() => number} pauseMs the time from one answer to the next question
 * @param {AbortSignal} [signal]
 * @returns {Polled<T>}
 */
export function poll(load, pauseMs, signal) {
  let timer = 0;
  let latest = 0;
  /** @type {Polled<T>} */
  const polled = {
    value: null,
    error: '',
    async refresh() {
      clearTimeout(timer);
      const turn = ++latest;
      const result = await load(polled.value).then((value) => ({ value, error: '' }), (error) => ({ error: explain(error) }));
      // A slow answer to an earlier question must not replace a later one.
      if (turn !== latest || signal?.aborted) return;
      Object.assign(polled, result);
      timer = window.setTimeout(polled.refresh, polled.error ? 2000 : pauseMs());
      redraw();
    },
    restart() {
      Object.assign(polled, { value: null, error: '' });
      redraw();
      return polled.refresh();
    },
  };
  signal?.addEventListener('abort', () => clearTimeout(timer));
  polled.refresh();
  return polled;
}
