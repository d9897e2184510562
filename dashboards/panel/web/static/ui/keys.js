// Silence, Acknowledge and Reset: three different things, always in the same place.
import { group } from '../lib/alarms.js';
import { h } from '../lib/dom.js';
import { count } from '../lib/format.js';
import { icon } from '../lib/icons.js';
import { live } from '../lib/live.js';
import { calling, hush, sounding } from '../lib/sound.js';
import { give, ifAllowed, may, needs } from './control.js';
import { confirmBriefly } from './dialog.js';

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
    if (!shipWide || !(await give({ kind: 'silence' }, 'The ship was not silenced'))) hush(heard);
  };
  const note = sounding() ? 'Sounding' : 'Quiet';
  return key('silence', 'Silence', shipWide ? note : 'This display only', { onclick, 'data-wanted': sounding() });
}

export function acknowledgeKey() {
  const waiting = group(live.state?.alarms ?? []).filter((row) => !row.acknowledged).length;
  const allowed = may('acknowledge');
  const note = waiting > 0 ? `${count(waiting, 'alarm')} waiting` : 'Nothing new';
  return key('tick', 'Acknowledge', allowed ? note : needs('acknowledge'),
    { ...acknowledging(alarmsOnScreen), 'data-wanted': allowed && waiting > 0, 'data-locked': !allowed });
}

export function resetKey() {
  const latched = live.state?.spaces.filter((space) => space.latched) ?? [];
  const ready = latched.filter((space) => space.reset_blocked_by.length === 0).length;
  const allowed = may('reset');
  let note = ready > 0 ? `${count(ready, 'space')} ready` : 'Not possible yet';
  if (latched.length === 0) note = 'Nothing latched';
  return key('reset', 'Reset', allowed ? note : needs('reset'),
    { onclick: () => ifAllowed('reset', reset), 'data-wanted': allowed && ready > 0, 'data-locked': !allowed });
}

/** @param {string} [space] every latched one by default */
export async function reset(space) {
  if (await give({ kind: 'reset', space }, 'Reset refused')) confirmBriefly('Reset. Stopped plant needs its own start command.');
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
    if (!(await give({ kind: 'acknowledge', alarms: alarms.slice(first, first + ALARMS_PER_COMMAND) }, 'Not acknowledged'))) return;
  }
}

/** The alarms of the banner and of every row that is not scrolled out of sight or covered. */
function alarmsOnScreen() {
  const keys = new Set([...document.querySelectorAll('[data-row]')].filter(inSight).map((row) => row.getAttribute('data-row')));
  return group(live.state?.alarms ?? []).filter((row) => keys.has(row.key)).flatMap((row) => row.members);
}

/** @param {Element} element */
function inSight(element) {
  const { left, top, width, height } = element.getBoundingClientRect();
  return element.contains(document.elementFromPoint(left + width / 2, top + height / 2));
}
