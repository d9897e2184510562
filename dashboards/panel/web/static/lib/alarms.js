// The order in which alarms are shown, and how a flood of them is folded.

/** @import {Alarm, Priority, Snapshot, Space} from './types.js' */

/**
 * Alarms that share a row. `lead` is the worst, and the one whose words are shown.
 * @typedef {{key: string, lead: Alarm, members: Alarm[], acknowledged: boolean}} Group
 */

/** @type {Priority[]} */
export const priorities = ['emergency', 'alarm', 'warning', 'caution'];

const gasKinds = ['gas_alarm', 'gas_unconfirmed', 'gas_shutdown', 'gas_de_energise'];
/** Kinds that one cause can raise on every point of a space. */
const foldedKinds = ['detector_fault', 'detector_offline', 'calibration_due', 'output_held'];

/** @param {{kind: string}} alarm */
export const isGas = (alarm) => gasKinds.includes(alarm.kind);

/** @param {Alarm} [alarm] */
export const isTrapped = (alarm) => alarm?.kind === 'person_trapped';

/**
 * A lesser alarm that has been read, and may stand for days.
 * @param {Alarm} alarm
 */
export const isReminder = (alarm) => alarm.acknowledged && (alarm.priority === 'warning' || alarm.priority === 'caution');

/**
 * The active come first, then the returned, then reminders; each by priority.
 * @type {(a: Alarm, b: Alarm) => number}
 */
const byPriority = (a, b) => Number(isReminder(a)) - Number(isReminder(b))
  || Number(b.active) - Number(a.active)
  || priorities.indexOf(a.priority) - priorities.indexOf(b.priority);

/** @type {(a: Alarm, b: Alarm) => number} */
const byGasLevel = (a, b) => gasKinds.indexOf(b.kind) - gasKinds.indexOf(a.kind);

/** @type {(a: Alarm, b: Alarm) => number} */
const unreadFirst = (a, b) => Number(a.acknowledged) - Number(b.acknowledged);

/**
 * Sorts the worst first. Within a priority, news comes before a higher gas level that has been read.
 * @type {(a: Alarm, b: Alarm) => number}
 */
export const worstFirst = (a, b) => byPriority(a, b) || unreadFirst(a, b) || byGasLevel(a, b) || b.occurrence - a.occurrence;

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
    // A row takes its place from its news, and its words from its highest level, at the detector that found it first.
    if ((byPriority(alarm, row.lead) || byGasLevel(alarm, row.lead) || unreadFirst(alarm, row.lead) || alarm.occurrence - row.lead.occurrence) < 0) row.lead = alarm;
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
 * So that trouble is never out of sight: spaces by their most urgent alarm, then the latched, then the vessel file's order.
 * Acknowledging moves nothing, and nor does a warning.
 * @param {Space[]} spaces
 * @param {Alarm[]} alarms
 */
export function abnormalFirst(spaces, alarms) {
  const urgent = Map.groupBy(alarms.filter(({ active, priority }) => active && priorities.indexOf(priority) <= 1), (alarm) => alarm.space);
  const rank = (/** @type {Space} */ { id, latched }) => Math.min(latched ? 2 : 3, ...new Set(urgent.get(id)?.map(({ priority }) => priorities.indexOf(priority))));
  return spaces.toSorted((a, b) => rank(a) - rank(b));
}

/**
 * Whether a space has detectors. The short state that a metered link carries lists none, and still has their reading.
 * @param {Space} space
 */
export const isMonitored = (space) => space.detectors.length > 0 || space.ppm !== null || space.blind;
