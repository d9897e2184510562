// What this page knows now, and whether that is still true.
import { call } from './api.js';

/** @import {Session, Snapshot} from './types.js' */

const LOST_AFTER_MS = 3000;
const RETRY_MS = 1000;

export const live = {
  /** @type {Snapshot | null} */
  state: null,
  /** @type {Session | null} */
  session: null,
  /** Nothing new has been shown for three seconds, so the state is only the last that was known. */
  lost: false,
};

/** @type {Set<() => void>} */
const watchers = new Set();
let deadline = 0;

/**
 * Calls draw now, and after every change until the signal aborts.
 * @param {() => void} draw
 * @param {AbortSignal} [signal]
 */
export function watch(draw, signal) {
  watchers.add(draw);
  signal?.addEventListener('abort', () => watchers.delete(draw));
  draw();
}

/**
 * Redraws the page. One part's failure does not stop the rest.
 * @returns {boolean} whether every part was drawn
 */
export function redraw() {
  let whole = true;
  for (const draw of watchers) {
    try {
      draw();
    } catch (error) {
      reportError(error);
      whole = false;
    }
  }
  return whole;
}

/** Starts the three seconds again. A timer measures them, so no clock's setting matters. */
export function expectNews() {
  clearTimeout(deadline);
  deadline = window.setTimeout(() => {
    live.lost = true;
    redraw();
  }, LOST_AFTER_MS);
}

/** Shows fresh data. Data that cannot be drawn leaves old values on show, so it does not count as news. */
export function showNews() {
  if (!redraw()) return;
  expectNews();
  if (live.lost) {
    live.lost = false;
    redraw();
  }
}

/** @param {Session} session */
export function setSession(session) {
  live.session = session;
  if (!session.may_view && location.pathname !== '/login') location.replace(loginAddress());
  redraw();
}

/** Asks who the viewer is, and keeps the last answer if the server is away. */
export const refreshSession = () => call('GET', '/api/v1/session').then(setSession, () => {});

/** The login page, set to come back to this one. */
export const loginAddress = () => `/login?next=${encodeURIComponent(location.pathname + location.search + location.hash)}`;

/**
 * Follows a stream of states for the life of the page.
 * @param {string} [path]
 */
export function follow(path = '/api/v1/stream') {
  expectNews();
  connect(path);
}

/**
 * EventSource gives up after an error status and never notices silence, so reconnecting is done here.
 * @param {string} path
 */
function connect(path) {
  const source = new EventSource(path);
  let timer = 0;
  /** @param {number} afterMs */
  const reconnect = (afterMs) => {
    clearTimeout(timer);
    timer = window.setTimeout(() => {
      source.close();
      connect(path);
    }, afterMs);
  };
  reconnect(LOST_AFTER_MS + RETRY_MS);
  refreshSession();
  source.addEventListener('session', refreshSession);
  source.onerror = () => {
    source.close();
    reconnect(RETRY_MS);
  };
  let leastDelayMs = Infinity;
  source.onmessage = newestOnly(({ data }) => {
    const state = /** @type {Snapshot} */ (JSON.parse(data));
    // The same state again shows that the server is alive, not that the controller is.
    if (source.readyState === EventSource.CLOSED || (state.time === live.state?.time && state.revision === live.state.revision)) return;
    // On a slow network states arrive steadily, and ever later. A new connection drops the queue, and starts afresh if a clock was set back.
    const delayMs = performance.now() - Date.parse(state.time);
    leastDelayMs = Math.min(leastDelayMs, delayMs);
    if (delayMs - leastDelayMs > LOST_AFTER_MS) {
      source.close();
      reconnect(0);
      return;
    }
    reconnect(LOST_AFTER_MS + RETRY_MS);
    if (!live.session) refreshSession();
    live.state = state;
    showNews();
  });
}

/**
 * After handling a message, rests for as long as that took and then takes only the newest.
 * A slow computer thus skips states. Otherwise it would fall ever further behind, while looking live.
 * @param {(message: MessageEvent) => void} handle
 */
function newestOnly(handle) {
  /** @type {MessageEvent | undefined} */
  let waiting;
  let restsUntil = 0;
  const take = () => {
    const [message, began] = [waiting, performance.now()];
    waiting = undefined;
    if (message) handle(message);
    const ended = performance.now();
    restsUntil = ended + Math.min(ended - began, RETRY_MS);
  };
  return (/** @type {MessageEvent} */ message) => {
    const scheduled = waiting !== undefined;
    waiting = message;
    if (scheduled) return;
    const restMs = restsUntil - performance.now();
    if (restMs > 0) setTimeout(take, restMs);
    else take();
  };
}
