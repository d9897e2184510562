// Silence, Acknowledge and Reset: three different things, always in the same place.
import { group } from '../lib/alarms.js';
import { h } from '../lib/dom.js';
import { stopwatch } from '../lib/format.js';
import { icon } from '../lib/icons.js';
import { t } from '../lib/language.js';
import { live } from '../lib/live.js';
import { calling, hush, hushSecondsLeft, sounding } from '../lib/sound.js';
import { askToReset } from './confirm.js';
import { give, ifAllowed, may, needs } from './control.js';

/** @import {Props} from '../lib/dom.js' */
/** @import {Alarm} from '../lib/types.js' */

/** Keeps a command well inside the server's limit on the size of a request. */
const ALARMS_PER_COMMAND = 1000;

/**
 * @param {string} symbol
 * @param {string} label
 * @param {string} note
 * @param {Props} props
 */
const key = (symbol, label, note, props) => h('button.key', { type: 'button', ...props },
  icon(symbol), h('span', null, h('b', null, label), ' ', h('small', null, note)));

/** Silences the ship if the viewer may, and otherwise this browser. */
export function silenceKey() {
  const shipWide = may('silence');
  const onclick = async () => {
    const heard = calling();
    if (!shipWide || !(await give({ kind: 'silence' }, t('key.not_silenced')))) hush(heard);
  };
  const left = sounding() ? 0 : hushSecondsLeft() || (live.state?.silenced_s ?? 0);
  const usual = sounding() ? 'key.sounding' : 'key.quiet';
  const note = left > 0 ? t('key.sounds_again', { time: stopwatch(Math.ceil(left)) }) : t(shipWide ? usual : 'key.this_display');
  return key('silence', t('key.silence'), note, { onclick, 'data-wanted': sounding() });
}

export function acknowledgeKey() {
  const waiting = group(live.state?.alarms ?? []).filter((row) => !row.acknowledged).length;
  const allowed = may('acknowledge');
  const note = waiting > 0 ? t('key.waiting', { n: waiting }) : t('key.nothing_new');
  return key('tick', t('key.acknowledge'), allowed ? note : needs('acknowledge'),
    { ...acknowledging(alarmsOnScreen), 'data-wanted': allowed && waiting > 0, 'data-locked': !allowed });
}

export function resetKey() {
  const latched = live.state?.spaces.filter((space) => space.latched) ?? [];
  const ready = latched.filter((space) => space.reset_blocked_by.length === 0).length;
  const allowed = may('reset');
  let note = ready > 0 ? t('key.ready', { n: ready }) : t('key.not_yet');
  if (latched.length === 0) note = t('key.nothing_latched');
  return key('reset', t('key.reset'), allowed ? note : needs('reset'),
    { onclick: () => ifAllowed('reset', () => askToReset()), 'data-wanted': allowed && ready > 0, 'data-locked': !allowed });
}

/** @type {Alarm[]} */
let seenAtPress = [];

/**
 * Handlers for a button that acknowledges what was shown when the finger went down.
 * An alarm that arrives during the press has not been read, and is left alone.
 * @param {() => Alarm[]} shown
 */
export function acknowledging(shown) {
  return {
    onpointerdown: () => {
      seenAtPress = shown();
    },
    // A click from the keyboard has no detail, and no pointer before it.
    onclick: (/** @type {MouseEvent} */ event) => ifAllowed('acknowledge', () => acknowledge(event.detail > 0 ? seenAtPress : shown())),
  };
}

/** @param {Alarm[]} seen */
async function acknowledge(seen) {
  const alarms = seen.filter((alarm) => !alarm.acknowledged).map(({ id, occurrence }) => ({ id, occurrence }));
  if (alarms.length === 0) document.querySelector('[data-row][data-waiting]')?.scrollIntoView({ block: 'nearest' });
  for (let first = 0; first < alarms.length; first += ALARMS_PER_COMMAND) {
    if (!(await give({ kind: 'acknowledge', alarms: alarms.slice(first, first + ALARMS_PER_COMMAND) }, t('row.waiting')))) return;
  }
}

/** The alarms of the banner and of every row that is in sight from top to bottom. */
function alarmsOnScreen() {
  const keys = new Set([...document.querySelectorAll('[data-row]')].filter(inSight).map((row) => row.getAttribute('data-row')));
  return group(live.state?.alarms ?? []).filter((row) => keys.has(row.key)).flatMap((row) => row.members);
}

/** @param {Element} element */
function inSight(element) {
  const { left, top, width, height } = element.getBoundingClientRect();
  return [top + 2, top + height / 2, top + height - 2].every((y) => element.contains(document.elementFromPoint(left + width / 2, y)));
}
