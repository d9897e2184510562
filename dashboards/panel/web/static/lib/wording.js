// Alarms in the display's language.
import { isGas } from './alarms.js';
import { ppm, span } from './format.js';
import { has, language, own, t, translate } from './language.js';
import { live } from './live.js';

/** @import {Group} from './alarms.js' */
/** @import {Alarm, Snapshot} from './types.js' */

/** @typedef {{tag: string, text: string}} Line words in one language */

/**
 * @param {Snapshot} state
 * @param {string | undefined} id a space's, or none for the system as a whole
 */
export const placeName = (state, id) => (id ? own(state.spaces.find((space) => space.id === id)?.name ?? id) : t('system'));

/**
 * What is wrong, at which point, and how badly: all of an alarm but its space.
 * @param {Alarm} alarm
 * @param {{short?: boolean}} [options] for a narrow list, which leaves the detail to the banner and the Alarms view
 */
export function brief(alarm, { short = false } = {}) {
  if (!has(`alarm.${alarm.kind}`)) return alarm.text;
  return [t(`alarm.${alarm.kind}`), point(alarm), !short && detail(alarm), alarm.injected && t('test_value'), alarm.side && t('pair.only', { side: alarm.side.toUpperCase() })].filter(Boolean).join(' · ');
}

/** @type {WeakMap<Snapshot, Map<string, string | undefined>>} */
const pointNames = new WeakMap();

/**
 * A point's name in the vessel file, unless it only repeats the kind.
 * @param {string} tag
 */
function nameOfPoint(tag) {
  const { state } = live;
  if (!state) return undefined;
  if (!pointNames.has(state)) {
    pointNames.set(state, new Map(state.spaces.flatMap(({ detectors, inputs, outputs }) => [
      ...detectors, ...outputs, ...inputs.filter(({ kind, name }) => name !== t(`input.${kind}`, {}, 'en')),
    ]).map((each) => [each.tag, each.name])));
  }
  return pointNames.get(state)?.get(tag);
}

/** @param {Alarm} alarm */
function point({ id, kind, space, tag, position }) {
  if (!tag) return space ? '' : id.slice(kind.length + 1);
  const name = position || nameOfPoint(tag);
  return name && name !== tag ? `${own(name)} (${tag})` : tag;
}

/** @param {Alarm} alarm */
function detail(alarm) {
  if (!isGas(alarm) || typeof alarm.ppm !== 'number') return alarm.detail && translate(alarm.detail);
  return t('at_start', { reading: `${alarm.over_range ? '≥' : ''}${ppm(alarm.ppm)}\u00a0ppm` });
}

/**
 * The time until the trip that an alarm warns of.
 * @param {Alarm} alarm
 */
export const countdown = ({ active, remaining_s: left }) => active && typeof left === 'number' && t('trip_in', { time: span(Math.ceil(left)) });

/**
 * The same words in several languages, without repeats.
 * @param {string[]} tags
 * @param {(tag: string) => string} words
 * @returns {Line[]}
 */
export function inEach(tags, words) {
  return tags.map((tag) => ({ tag, text: words(tag) })).filter((line, place, all) => all.findIndex(({ text }) => text === line.text) === place);
}

/**
 * What to do. In an emergency, and for any gas alarm, English stays beside it.
 * @param {Pick<Alarm, 'kind' | 'priority' | 'action' | 'own_action' | 'advice'>} alarm
 * @param {{tags?: string[], atDoor?: boolean}} [options] a reader at a door is outside, and must not be told to leave
 */
export function guidance(alarm, { tags = [language()], atDoor = false } = {}) {
  const urgent = alarm.priority === 'emergency' || isGas(alarm);
  return inEach(urgent ? [...tags, 'en'] : tags, (tag) => {
    if (!atDoor || alarm.own_action || alarm.advice === 'relief_line' || alarm.advice === 'withheld' || !has(`door.action.${alarm.kind}`)) return translate(alarm.action, tag);
    const action = t(`door.action.${alarm.kind}`, {}, tag);
    return alarm.advice === 'shut_openings' ? t('said.shut_openings', { action }, tag) : action;
  });
}

/** @param {Group} row */
export function stateInWords({ lead, members, acknowledged }) {
  if (acknowledged) return t('row.acknowledged');
  const unanswered = members.filter((alarm) => !alarm.acknowledged);
  if (!lead.active) return t('row.returned');
  if (unanswered.some((alarm) => alarm.escalated)) return t('row.escalated');
  return unanswered.every((alarm) => alarm.silenced) ? t('row.silenced') : t('row.waiting');
}
