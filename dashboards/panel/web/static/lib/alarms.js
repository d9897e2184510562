// The order in which alarms are shown, and how a flood of them is folded.

/** @import {Alarm, Priority, Snapshot} from './types.js' */

/**
 * Alarms that share a row. `lead` is the worst, and the one whose words are shown.
 * @typedef {{key: string, lead: Alarm, members: Alarm[], acknowledged: boolean}} Group
 */

/** @type {Priority[]} */
export const priorities = ['emergency', 'alarm', 'warning', 'caution'];

const gasKinds = ['gas_alarm', 'gas_shutdown', 'gas_de_energise'];
/** Kinds that one cause can raise on every point of a space. */
const foldedKinds = ['detector_fault', 'calibration_due', 'output_held'];

/** @param {Alarm} alarm */
export const isGas = (alarm) => gasKinds.includes(alarm.kind);

/**
 * A lesser alarm that has been read, and may stand for days.
 * @param {Alarm} alarm
 */
export const isReminder = (alarm) => alarm.acknowledged && (alarm.priority === 'warning' || alarm.priority === 'caution');

/**
 * Sorts the worst first: the active, the returned, then reminders; each by priority, gas level and whether it is news.
 * @param {Alarm} a
 * @param {Alarm} b
 */
export function worstFirst(a, b) {
  return Number(isReminder(a)) - Number(isReminder(b))
    || Number(b.active) - Number(a.active)
    || priorities.indexOf(a.priority) - priorities.indexOf(b.priority)
    || gasKinds.indexOf(b.kind) - gasKinds.indexOf(a.kind)
    || Number(a.acknowledged) - Number(b.acknowledged);
}

/**
 * Folds alarms into rows, the worst first. All the gas alarms of a space share one.
 * @param {Alarm[]} alarms
 * @returns {Group[]}
 */
export function group(alarms) {
  /** @type {Map<string, Group>} */
  const groups = new Map();
  for (const alarm of [...alarms].sort(worstFirst)) {
    const family = isGas(alarm) ? 'gas' : foldedKinds.find((kind) => kind === alarm.kind);
    const key = family ? `${family} in ${alarm.space}` : alarm.id;
    const row = groups.get(key) ?? { key, lead: alarm, members: [], acknowledged: true };
    row.members.push(alarm);
    row.acknowledged &&= alarm.acknowledged;
    groups.set(key, row);
  }
  return [...groups.values()];
}

/**
 * The rows of a list: those to acknowledge on top, where a hand finds them without scrolling.
 * @param {Alarm[]} alarms
 */
export const listed = (alarms) => group(alarms).sort((a, b) => Number(a.acknowledged) - Number(b.acknowledged));

/**
 * The alarms that want to be heard, the worst first.
 * @param {Snapshot} state
 */
export function audible(state) {
  return state.sounding ? state.alarms.filter((alarm) => !alarm.acknowledged && !alarm.silenced).sort(worstFirst) : [];
}

/**
 * @param {Snapshot} state
 * @param {string | undefined} id a space's, or none for the system as a whole
 */
export const placeName = (state, id) => state.spaces.find((space) => space.id === id)?.name ?? (id || 'Monitoring system');

/**
 * An alarm's text without its place, for where the place already stands above it.
 * @param {Snapshot} state
 * @param {Alarm} alarm
 */
export const brief = (state, alarm) => alarm.text.replace(` in ${placeName(state, alarm.space)}`, '').replace(' ppm', '\u00a0ppm');

/** @param {Group} row */
export function stateInWords({ lead, members, acknowledged }) {
  if (acknowledged) return 'Acknowledged';
  const unanswered = members.filter((alarm) => !alarm.acknowledged);
  if (!lead.active) return 'Returned, not acknowledged';
  if (unanswered.some((alarm) => alarm.escalated)) return 'Engineers called';
  return unanswered.every((alarm) => alarm.silenced) ? 'Silenced' : 'Not acknowledged';
}
