// The dialogs behind the panel's other controls: causes, manual starts, inhibits, stops and calibration.
import { placeName, priorities } from '../lib/alarms.js';
import { send } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { dateAndClock, ppm, span, words } from '../lib/format.js';
import { sign } from '../lib/icons.js';
import { live } from '../lib/live.js';
import { playOnce } from '../lib/sound.js';
import { commandButton, give } from './control.js';
import { ask, confirmBriefly, tell } from './dialog.js';
import { choices } from './fields.js';
import { outputName, outputState } from './points.js';
import { delugeTime } from './standing.js';

/** @import {Child} from '../lib/dom.js' */
/** @import {Bypass, Detector, Output, Space} from '../lib/types.js' */

const EXPIRIES_SECONDS = [15 * 60, 30 * 60, 3600, 2 * 3600, 4 * 3600, 8 * 3600];

/** @type {Record<string, {label: string, symbol: string, effect: string}>} */
const starts = {
  deluge: { label: 'Start deluge', symbol: 'deluge', effect: 'Water will pour into the space. Free water endangers stability: watch the bilges.' },
  water_screen: { label: 'Start water screens', symbol: 'water_screen', effect: 'Water will run across the doors of the space. Watch the bilges.' },
  evacuation: { label: 'Start gas evacuation', symbol: 'gas_evacuation', effect: 'The fans will blow any gas out on deck. Keep people clear of the outlet.' },
  emergency_stop: { label: 'Emergency stop', symbol: 'shutdown', effect: 'The plant that serves this space will stop.' },
};

/** @type {Record<string, string>} */
const stopNotes = {
  deluge: 'This does not stop a deluge pump. If no other deluge needs it, stop the pump too.',
  deluge_pump: 'No standby starts in its place, and every deluge that it feeds loses its water.',
};

/**
 * @param {Space} space
 * @param {string} effect
 */
export function startButton(space, effect) {
  const { label, symbol, effect: warning } = starts[effect] ?? { label: words(effect), symbol: 'onward', effect: '' };
  return commandButton('start', label, () => ask({
    title: `${label}?`,
    body: () => [h('p.lead', null, space.name), h('p', null, warning), h('p', null, 'It raises an alarm, and holds until a reset.')],
    confirm: label,
    grave: true,
    act: () => send({ kind: 'start', space: space.id, effect }),
  }), { symbol });
}

/**
 * @param {'inhibit' | 'stop'} kind
 * @param {string} tag
 * @param {string} warning
 */
function askForBypass(kind, tag, warning) {
  return ask({
    title: `${words(kind)} ${tag}?`,
    body: () => [
      h('p', null, warning),
      h('label.field', null, 'Reason', h('input', { name: 'reason', required: true, maxlength: 200, autocomplete: 'off' })),
      choices('Ends by itself after', 'for_s', EXPIRIES_SECONDS.map((seconds) => [seconds, span(seconds)]), EXPIRIES_SECONDS[0]),
    ],
    confirm: words(kind),
    grave: true,
    act: (fields) => send({ kind, tag, reason: String(fields.get('reason')).trim(), for_s: Number(fields.get('for_s')) }),
  });
}

/** @param {Detector} detector */
export function inhibitButton({ tag, inhibit }) {
  if (inhibit) return commandButton('end_inhibit', 'End inhibit', () => give({ kind: 'end_inhibit', tag }, 'The inhibit was not ended'), { of: tag });
  const warning = 'It will still be shown and recorded, but will raise no alarm and trip nothing. Anything latched stays latched.';
  return commandButton('inhibit', 'Inhibit', () => askForBypass('inhibit', tag, warning), { of: tag });
}

/** @param {Output} output */
export function stopButton({ tag, kind, stop, stoppable }) {
  if (stop) return commandButton('end_stop', 'End stop', () => give({ kind: 'end_stop', tag }, 'The stop was not ended'), { of: tag });
  const warning = `It will stay off although it is demanded, and start again when the stop ends. ${stopNotes[kind] ?? ''}`;
  return stoppable && commandButton('stop', 'Stop', () => askForBypass('stop', tag, warning), { of: tag });
}

/** @param {Detector} detector */
export function calibrateButton({ tag }) {
  const record = async () => {
    const done = await ask({
      title: `Record a calibration of ${tag}?`,
      body: () => [
        h('p', null, 'This logs that the detector was calibrated today. It does not adjust the detector.'),
        h('label.field', null, 'Note, such as the gas bottle’s number (optional)', h('input', { name: 'reason', maxlength: 200, autocomplete: 'off' })),
      ],
      confirm: 'Record',
      act: (fields) => send({ kind: 'calibrate', tag, reason: String(fields.get('reason')).trim() }),
    });
    if (done) confirmBriefly(`Calibration of ${tag} recorded.`);
  };
  return commandButton('calibrate', 'Record calibration', record, { of: tag });
}

/** @param {Space} [space] the whole ship by default */
export function lampTestButton(space) {
  const test = async () => {
    if (!(await give({ kind: 'lamp_test', space: space?.id }, 'Lamp test refused'))) return;
    playOnce('alarm');
    tell('Lamp test', () => [
      h('p', null, `Sounders and beacons ${space ? `in ${space.name}` : 'throughout the ship'} act for a few seconds. This display sounds once and flashes these signs.`),
      h('ul.legend', null, priorities.map((priority) => h('li', null, sign({ priority, acknowledged: false }), words(priority)))),
    ]);
  };
  return commandButton('lamp_test', 'Lamp test', test, { symbol: 'beacon' });
}

/** @param {Bypass} bypass */
export const describeBypass = ({ actor, reason, remaining_s: left }) => `by ${actor}, ${span(left)} left: ${reason}`;

/**
 * Shows the reading and the clause behind an output, and follows it as it changes.
 * @param {Output} tapped
 */
export function explainOutput(tapped) {
  const now = () => live.state?.spaces.flatMap((space) => space.outputs).find(({ tag }) => tag === tapped.tag) ?? tapped;
  return tell(`${outputName(tapped)} · ${tapped.tag}`, () => outputFacts(now()), () => stopButton(now()));
}

/** @param {Output} output */
function outputFacts(output) {
  const { cause, stop, acting, feedback } = output;
  /** @type {(term: string, detail: Child) => Child} */
  const fact = (term, detail) => Boolean(detail) && h('div', null, h('dt', null, term), h('dd', null, detail));
  const readBack = acting ? 'Acting' : 'At rest';
  const unproven = output.state === 'confirmed' && 'None. The PLC holds the order, but nothing shows that the equipment obeyed.';
  return h('dl.facts', null,
    fact('State', outputState(output)),
    fact('Why', cause?.text ?? (!output.demanded && 'Nothing demands it.')),
    fact('Reading', cause?.ppm !== undefined && [h('b', null, `${ppm(cause.ppm)} ppm`), cause.tag && ` on ${cause.tag}`]),
    fact('Where', cause?.space && live.state && placeName(live.state, cause.space)),
    fact('By', cause?.actor),
    fact('Since', cause && dateAndClock(cause.time)),
    fact('Rule', cause?.clause),
    fact('Water', output.run_s && delugeTime(output.run_s)),
    fact('Stopped', stop && describeBypass(stop)),
    fact('At the PLC', acting === null ? 'Not known' : readBack),
    fact('Feedback', feedback === null ? unproven : (feedback ? 'Achieved' : 'Not achieved')));
}
