// The dialogs behind the panel's other controls: causes, inhibits, stops, calibration and calls.
import { priorities } from '../lib/alarms.js';
import { send } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { dateAndClock, ppm, span } from '../lib/format.js';
import { sign } from '../lib/icons.js';
import { has, t, translate } from '../lib/language.js';
import { live } from '../lib/live.js';
import { playOnce } from '../lib/sound.js';
import { placeName } from '../lib/wording.js';
import { commandButton, give } from './control.js';
import { ask, confirmBriefly, tell } from './dialog.js';
import { choices } from './fields.js';
import { outputName, outputsByTag, outputState } from './points.js';
import { delugeTime } from './standing.js';

/** @import {Child} from '../lib/dom.js' */
/** @import {Bypass, Detector, Output, Space} from '../lib/types.js' */

const EXPIRIES_SECONDS = [15 * 60, 30 * 60, 3600, 2 * 3600, 4 * 3600, 8 * 3600];
/** With the longest preset, this is within the controller's limit for a reason. */
const NOTE_CHARACTERS = 150;

/** Reasons for a screen with no keyboard. */
const presets = {
  inhibit: ['reason.calibration', 'reason.repair', 'reason.damaged', 'reason.cleaning'],
  stop: ['reason.stability', 'reason.rescue', 'reason.no_leak', 'reason.repair'],
  accept_nodes: ['reason.plc_checked'],
};

const noteField = () => h('label.field', null, t('reason.note'), h('input', { name: 'note', maxlength: NOTE_CHARACTERS, autocomplete: 'off' }));

/**
 * Asks for a command that needs a reason. A preset goes to the log in English.
 * @param {keyof presets} kind
 * @param {string} verb
 * @param {string} warning
 * @param {string} [tag] of the point that it bypasses, for a limited time
 */
function askWithReason(kind, verb, warning, tag) {
  return ask({
    title: tag ? `${verb} · ${tag}` : verb,
    body: () => [
      h('p', null, warning),
      h('div.presets', null, choices(t('reason.label'), 'preset', presets[kind].map((key) => [t(key, {}, 'en'), t(key)]), '')),
      tag && choices(t('bypass.ends_after'), 'for_s', EXPIRIES_SECONDS.map((seconds) => [seconds, span(seconds)]), EXPIRIES_SECONDS[0]),
      noteField(),
    ],
    confirm: verb,
    grave: true,
    act(fields) {
      const reason = [fields.get('preset'), String(fields.get('note')).trim()].filter(Boolean).join(': ');
      return send(tag ? { kind, tag, reason, for_s: Number(fields.get('for_s')) } : { kind, reason });
    },
  });
}

/** @param {Detector} detector */
export function inhibitButton({ tag, inhibit }) {
  if (inhibit) return commandButton('end_inhibit', t('inhibit.end'), () => give({ kind: 'end_inhibit', tag }), { of: tag });
  return commandButton('inhibit', t('inhibit.verb'), () => askWithReason('inhibit', t('inhibit.verb'), t('inhibit.warning'), tag), { of: tag });
}

/** @param {Output} output */
export function stopButton({ tag, kind, stop, stoppable }) {
  if (stop) return commandButton('end_stop', t('stop.end'), () => give({ kind: 'end_stop', tag }), { of: tag });
  const warning = `${t('stop.warning')} ${has(`stop.of.${kind}`) ? t(`stop.of.${kind}`) : ''}`;
  return stoppable && commandButton('stop', t('stop.verb'), () => askWithReason('stop', t('stop.verb'), warning, tag), { of: tag });
}

export const acceptNodesButton = () => commandButton('accept_nodes', t('nodes.verb'), () => askWithReason('accept_nodes', t('nodes.verb'), t('nodes.warning')));

export function callEngineersButton() {
  return commandButton('call_engineers', t('call.verb'), () => ask({
    title: t('call.verb'),
    body: () => h('p', null, t('call.effect')),
    confirm: t('call.verb'),
    act: () => send({ kind: 'call_engineers' }),
  }), { symbol: 'engineers_alarm' });
}

/** @param {Detector} detector */
export function calibrateButton({ tag }) {
  const record = async () => {
    const done = await ask({
      title: `${t('calibrate.verb')} · ${tag}`,
      body: () => [h('p', null, t('calibrate.effect')), noteField()],
      confirm: t('calibrate.verb'),
      act: (fields) => send({ kind: 'calibrate', tag, reason: String(fields.get('note')).trim() }),
    });
    if (done) confirmBriefly(`${t('event.calibrated')} · ${tag}`);
  };
  return commandButton('calibrate', t('calibrate.verb'), record, { of: tag });
}

/** @param {Space} [space] the whole ship by default */
export function lampTestButton(space) {
  const test = async () => {
    if (!(await give({ kind: 'lamp_test', space: space?.id }))) return;
    playOnce('alarm');
    tell(t('event.lamp_test'), () => [h('p', null, t('lamp_test.effect')), priorityLegend(false)]);
  };
  return commandButton('lamp_test', t('event.lamp_test'), test, { symbol: 'beacon' });
}

/** @param {boolean} acknowledged */
export function priorityLegend(acknowledged) {
  return h('ul.legend', null, priorities.map((priority) => h('li', null, sign({ priority, acknowledged }), t(`priority.${priority}`))));
}

/** @param {Bypass} bypass */
export const describeBypass = ({ actor, reason, remaining_s: left }) => `${actor} · ${t('time_left', { time: span(left) })} · ${translate(reason)}`;

/**
 * Shows the reading and the clause behind an output, and follows it as it changes.
 * @param {Output} tapped
 */
export function explainOutput(tapped) {
  const now = () => outputsByTag(live.state).get(tapped.tag) ?? tapped;
  return tell(`${outputName(tapped)} · ${tapped.tag}`, () => outputFacts(now()), () => stopButton(now()));
}

/** @param {Output} output */
function outputFacts(output) {
  const { cause, stop, acting, feedback } = output;
  /** @type {(key: string, detail: Child) => Child} */
  const fact = (key, detail) => Boolean(detail) && h('div', null, h('dt', null, t(key)), h('dd', null, detail));
  const readBack = acting ? 'fact.active' : 'position.at_rest';
  const unread = output.has_feedback ? 'state.unknown' : 'fact.no_feedback';
  const agrees = feedback === output.demanded ? 'fact.agrees' : 'fact.disagrees';
  return h('dl.facts', null,
    fact('fact.state', outputState(output)),
    fact('fact.cause', cause?.text),
    fact('fact.reading', cause?.ppm !== undefined && [t('at_start', { reading: `${ppm(cause.ppm)} ppm` }), cause.tag && ` · ${cause.tag}`]),
    fact('space', cause?.space && live.state && placeName(live.state, cause.space)),
    fact('fact.by', cause?.actor),
    fact('fact.since', cause && dateAndClock(cause.time)),
    fact('rule', cause?.clause),
    fact('output.deluge', output.run_s && delugeTime(output.run_s)),
    fact('state.stopped', stop && describeBypass(stop)),
    fact('fact.at_plc', t(acting === null ? 'state.unknown' : readBack)),
    fact('fact.feedback', t(feedback === null ? unread : agrees)));
}
