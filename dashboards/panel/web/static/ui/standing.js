// What must never be forgotten while it lasts: tests, deluge time, inhibits, stops and a mute browser.
import { placeName } from '../lib/alarms.js';
import { h, mount, render } from '../lib/dom.js';
import { ppm, span, stopwatch } from '../lib/format.js';
import { icon } from '../lib/icons.js';
import { live, watch } from '../lib/live.js';
import { soundBlocked } from '../lib/sound.js';
import { countHiddenRows } from './overflow.js';

/** @import {Bypass, Snapshot, Space} from '../lib/types.js' */

/** @typedef {{key: string, tone: string, symbol: string, title: string, text: string, space?: string, spent?: number}} Notice */

/** How long the rules require the deluge's water to last. */
const DELUGE_SECONDS = 30 * 60;

/** The alarm kinds that these notices show with their countdowns. */
export const standingKinds = ['inhibited', 'output_stopped', 'test_running'];

/**
 * @param {Element} parent
 * @param {{operable?: boolean}} [options] on an operable display, each notice leads to its space
 */
export function mountStanding(parent, { operable = false } = {}) {
  const host = mount(parent, 'section.standing', { 'aria-label': 'Standing notices', tabindex: 0 });
  watch(() => {
    const notices = [...allNotices(operable)];
    host.hidden = notices.length === 0;
    render(host, notices.map(({ key, tone, symbol, title, text, space, spent }) => h(
      operable && space ? 'a.notice' : 'div.notice',
      { key, 'data-tone': tone, href: operable && space && `/#space/${encodeURIComponent(space)}` },
      icon(symbol),
      h('span', null, h('b', null, title), ' ', h('small', null, text)),
      spent !== undefined && h('span.notice-spent', { vars: { '--at': `${Math.min(100, 100 * spent).toFixed(1)}%` } }))));
  });
  countHiddenRows(host, '.notice');
}

/**
 * @param {boolean} operable
 * @returns {Generator<Notice>}
 */
function* allNotices(operable) {
  if (soundBlocked()) yield { key: 'sound', tone: 'caution', symbol: 'silence', title: 'The browser has blocked sound', text: 'Touch the screen to allow it.' };
  if (live.state) yield* plantNotices(live.state);
  if (operable && live.session?.notice) yield { key: 'accounts', tone: 'plain', symbol: 'person', title: 'View only', text: live.session.notice };
}

/**
 * @param {Snapshot} state
 * @returns {Generator<Notice>}
 */
function* plantNotices(state) {
  const { test } = state;
  if (test) {
    const stimulus = test.injected_ppm > 0 ? `${ppm(test.injected_ppm)} ppm injected` : 'test gas';
    yield {
      key: 'test', tone: 'note', symbol: 'test', space: test.space,
      title: `Test on ${test.tag}: ${stimulus}`,
      text: `${placeName(state, test.space)} · ${test.actor} · ${span(test.remaining_s)} left`,
    };
  }
  for (const space of state.spaces) {
    for (const { tag, run_s: run, stop } of space.outputs) {
      if (run) yield delugeNotice(space, tag, run);
      if (stop) yield bypassNotice(space, `${tag} stopped`, 'pause', stop);
    }
    for (const { tag, inhibit } of space.detectors) {
      if (inhibit) yield bypassNotice(space, `${tag} inhibited`, 'inhibit', inhibit);
    }
  }
}

/** @param {number} seconds */
export const delugeTime = (seconds) => `${stopwatch(seconds)} of ${span(DELUGE_SECONDS)}`;

/** @type {(space: Space, tag: string, seconds: number) => Notice} */
const delugeNotice = (space, tag, seconds) => ({
  key: tag, tone: seconds >= DELUGE_SECONDS ? 'warning' : 'plain', symbol: 'deluge', space: space.id,
  title: `Deluge ${delugeTime(seconds)}`, text: space.name, spent: seconds / DELUGE_SECONDS,
});

/** @type {(space: Space, what: string, symbol: string, bypass: Bypass) => Notice} */
const bypassNotice = (space, what, symbol, bypass) => ({
  key: what, tone: 'warning', symbol, space: space.id,
  title: `${what} · ${span(bypass.remaining_s)} left`, text: space.name,
});
