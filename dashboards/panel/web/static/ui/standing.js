// What must never be forgotten while it lasts: tests, deluge time, inhibits, stops, a pair's health and a mute browser.
import { h, mount, render } from '../lib/dom.js';
import { ppm, span, stopwatch } from '../lib/format.js';
import { icon } from '../lib/icons.js';
import { own, t, translate } from '../lib/language.js';
import { live, watch } from '../lib/live.js';
import { soundBlocked } from '../lib/sound.js';
import { placeName } from '../lib/wording.js';
import { countHiddenRows } from './overflow.js';

/** @import {Bypass, Snapshot, Space, Test} from '../lib/types.js' */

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
  const host = mount(parent, 'section.standing', { tabindex: 0 });
  watch(() => {
    const notices = [...allNotices(operable)];
    host.ariaLabel = t('notice.label');
    host.hidden = notices.length === 0;
    render(host, notices.map(({ key, tone, symbol, title, text, space, spent }) => h(
      operable && space ? 'a.notice' : 'div.notice',
      { key, 'data-tone': tone, href: operable && space && `${location.pathname === '/' ? '' : '/'}#space/${encodeURIComponent(space)}` },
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
  if (live.state?.test) yield testNotice(live.state, live.state.test);
  if (soundBlocked()) yield { key: 'sound', tone: 'caution', symbol: 'silence', title: t('notice.sound_blocked'), text: t('notice.touch') };
  if (live.state) yield* plantNotices(live.state);
  if (operable && live.session?.notice) yield { key: 'accounts', tone: 'plain', symbol: 'person', title: t('role.viewer'), text: translate(live.session.notice) };
}

/**
 * @param {Snapshot} state
 * @returns {Generator<Notice>}
 */
function* plantNotices(state) {
  for (const space of state.spaces) {
    for (const { tag, run_s: run, stop } of space.outputs) {
      if (run) yield delugeNotice(space, tag, run);
      if (stop) yield bypassNotice(space, t('notice.stopped', { tag }), 'pause', stop);
    }
    for (const { tag, inhibit } of space.detectors) {
      if (inhibit) yield bypassNotice(space, t('notice.inhibited', { tag }), 'inhibit', inhibit);
    }
  }
  if (state.pair) yield pairNotice(state.pair);
}

/** @param {Test} test */
export function testTitle({ tag, watchdog, injected_ppm: injected }) {
  if (watchdog) return t('test.watchdog', { link: watchdog });
  return injected > 0 ? t('test.injected', { tag, ppm: ppm(injected) }) : t('test.gas', { tag });
}

/**
 * What a test takes away or will cause, if anything.
 * @param {Test} test
 */
export const testWarning = (test) => (test.watchdog ? t('test.fails_safe') : test.withholds && t('test.withheld'));

/** @type {(state: Snapshot, test: Test) => Notice} */
const testNotice = (state, test) => ({
  key: 'test', tone: testWarning(test) ? 'warning' : 'note', symbol: 'test', space: test.space, title: testTitle(test),
  text: [testWarning(test), test.space && placeName(state, test.space), test.actor, t('time_left', { time: span(test.remaining_s) })].filter(Boolean).join(' · '),
});

/**
 * @param {NonNullable<Snapshot['pair']>} pair
 * @returns {Notice}
 */
function pairNotice({ side, partner_heard: heard, partner_feeding: feeding }) {
  const [ifHeard, ifNot] = feeding ? ['pair.running', 'pair.unheard'] : ['pair.not_feeding', 'pair.lost'];
  return {
    key: 'pair', tone: heard && feeding ? 'plain' : 'warning', symbol: 'pair',
    title: t(heard ? ifHeard : ifNot, { side: side === 'a' ? 'B' : 'A' }), text: t('pair.this', { side: side.toUpperCase() }),
  };
}

/** @param {number} seconds */
export const delugeTime = (seconds) => t('notice.time_of', { time: stopwatch(seconds), limit: span(DELUGE_SECONDS) });

/** @type {(space: Space, tag: string, seconds: number) => Notice} */
const delugeNotice = (space, tag, seconds) => ({
  key: tag, tone: seconds >= DELUGE_SECONDS ? 'warning' : 'plain', symbol: 'deluge', space: space.id,
  title: `${t('output.deluge')} ${delugeTime(seconds)}`, text: own(space.name), spent: seconds / DELUGE_SECONDS,
});

/** @type {(space: Space, what: string, symbol: string, bypass: Bypass) => Notice} */
const bypassNotice = (space, what, symbol, bypass) => ({
  key: what, tone: 'warning', symbol, space: space.id,
  title: `${what} · ${t('time_left', { time: span(bypass.remaining_s) })}`, text: own(space.name),
});
