// The words and tiles for detectors, inputs and outputs.
import { h } from '../lib/dom.js';
import { kindName, number, ppm } from '../lib/format.js';
import { icon, sign } from '../lib/icons.js';
import { has, own, t } from '../lib/language.js';
import { levels, trendArrow } from './reading.js';

/** @import {Detector, Input, Output, OutputState, Snapshot} from '../lib/types.js' */

/** @typedef {[atRest: string, active: string, ordered: string]} Positions */

/** @type {Positions} */
const water = ['position.closed', 'position.open', 'position.ordered_open'];
/** @type {Positions} */
const motor = ['position.stopped', 'position.running', 'position.ordered_run'];
/** @type {Positions} */
const step = ['position.at_rest', 'position.done', 'position.ordered'];
/** @type {Positions} */
const signal = ['position.off', 'position.on', 'position.on'];

/** @type {Record<string, Positions>} */
const positions = {
  sounder: signal, beacon: signal, engineers_alarm: signal, common_fault: signal, common_alarm: signal,
  water_screen: water, deluge: water, deluge_pump: motor, gas_evacuation: motor, shutdown: step,
  isolation_valve: ['position.open', 'position.closed', 'position.ordered_closed'],
  power_isolation: ['position.power_on', 'position.power_off', 'position.ordered_power_off'],
};

/** @type {Partial<Record<OutputState, string>>} */
const symbols = { waiting: 'clock', demanded: 'onward', confirmed: 'tick', failed: 'cross', stopped: 'pause', unknown: 'unknown' };

/**
 * A sounder, beacon, call or relay: it tells people, and moves no equipment.
 * @param {{kind: string}} output
 */
export const isSignal = ({ kind }) => positions[kind] === signal;

/**
 * What an output does when it is active, such as "Closed".
 * @param {{kind: string}} output
 * @param {string} [tag]
 */
export const effectOf = ({ kind }, tag) => t((positions[kind] ?? step)[1], {}, tag);

/**
 * Only feedback earns Open, Closed, Running or Stopped: a valve that has none may be jammed.
 * @param {Output} output
 * @returns {{word: string, symbol?: string}}
 */
export function stateOf(output) {
  const { state, feedback } = output;
  const [atRest, active, ordered] = positions[output.kind] ?? step;
  const seen = feedback !== null && t(feedback ? active : atRest);
  const symbol = symbols[state];
  switch (state) {
    case 'resting':
      return output.withheld ? { word: t('state.withheld'), symbol: 'test' } : { word: seen || t(isSignal(output) ? atRest : 'position.at_rest') };
    case 'confirmed':
      return feedback ? { word: t(active), symbol } : { word: t(ordered), symbol: isSignal(output) ? symbol : 'onward' };
    case 'demanded':
      return { word: t(isSignal(output) ? 'position.ordered' : ordered), symbol };
    case 'failed':
      return { word: [t('state.failed'), seen].filter(Boolean).join(': '), symbol };
    default:
      return { word: t(`state.${state}`), symbol };
  }
}

/**
 * A shutdown step's name is often an order, such as "Stop the compressors", so it is marked as a name.
 * @param {{kind: string, name?: string}} output
 */
export function outputName({ kind, name }) {
  if (!name) return kindName(`output.${kind}`);
  return kind === 'shutdown' ? t('step_named', { name: own(name) }) : own(name);
}

/** @param {Snapshot | null} state */
export const outputsByTag = (state) => new Map(state?.spaces.flatMap((space) => space.outputs.map((output) => [output.tag, output])));

/** @param {Output} output */
export function outputState(output) {
  const { word, symbol } = stateOf(output);
  return h('span.state', { 'data-state': output.state }, symbol && icon(symbol), word, output.held && ` · ${t('state.held')}`);
}

/**
 * @param {Output} output
 * @param {() => void} onclick
 */
export function outputTile(output, onclick) {
  const { word, symbol } = stateOf(output);
  // Only its own name tells one shutdown step from another, and only its tag one valve from another.
  const named = output.kind === 'shutdown' && Boolean(output.name);
  const tagged = output.kind === 'isolation_valve';
  const label = named ? outputName(output) : kindName(`output.${output.kind}`);
  return h('button.tile', { key: output.tag, type: 'button', onclick, 'data-state': output.state, 'data-wide': named, title: `${label} ${output.tag}` },
    h('span.tile-label', null, icon(output.kind), h('span', null, tagged ? output.tag : label)), ' ',
    h('span.tile-value', null, symbol && icon(symbol), h('span', null, word)),
    h('span.unseen', null, ` ${tagged ? label : output.tag}`));
}

/**
 * An output as its icon alone, filled while it is active.
 * @param {Output} output
 */
export function outputPip(output) {
  return h('span.pip', { key: output.tag, role: 'img', 'data-state': output.state, 'aria-label': `${outputName(output)} ${output.tag}: ${stateOf(output).word}` },
    icon(output.state === 'failed' ? 'cross' : output.kind));
}

/** @param {Input} input */
export const isButton = (input) => input.kind.endsWith('_button');

/**
 * Where the vessel file gives no name, the controller gives its English one for the kind.
 * @param {Input} input
 */
export function inputName({ kind, name, tag }) {
  return !name || name === tag || name === kindName(`input.${kind}`, 'en') ? kindName(`input.${kind}`) : own(name);
}

/**
 * A contact's words when normal and when asserted.
 * @type {Record<string, [string, string]>}
 */
const contacts = {
  ventilation_running: ['position.running', 'position.stopped'],
  bilge_high: ['level.normal', 'contact.high'],
  person_trapped: ['contact.no_call', 'contact.calling'],
  door_open: ['position.closed', 'position.open'],
  power_failure: ['level.normal', 'state.failed'],
  status: ['contact.no', 'contact.yes'],
};

/** @param {Input} input */
export function inputValue(input) {
  if (input.value === null) return t('fault');
  if (input.low !== undefined || input.high !== undefined) return `${number(input.value)}${input.unit ? ` ${input.unit}` : ''}`;
  const [normal, asserted] = isButton(input) ? ['contact.released', 'contact.pressed'] : contacts[input.kind] ?? ['level.normal', 'priority.alarm'];
  return t(input.asserted ? asserted : normal);
}

/**
 * @param {Input} input
 * @param {import('../lib/types.js').Alarm} [alarm] the one that it has raised
 */
export function inputTile(input, alarm) {
  const label = has(`gauge.${input.kind}`) ? t(`gauge.${input.kind}`) : inputName(input);
  const tone = input.value === null ? 'unknown' : alarm?.priority;
  return h('div.gauge', { key: input.tag, 'data-tone': tone, 'data-wide': label.length > 20, title: label },
    h('span.tile-label', null, h('span', null, label)), ' ',
    h('b.tile-value', null, input.value === null ? icon('fault') : alarm && sign(alarm), h('span', null, inputValue(input))));
}

/** @param {Detector} detector */
export const detectorIsAbnormal = (detector) => detector.ppm === null || detector.level !== 'normal' || Boolean(detector.inhibit || detector.injected);

/**
 * What stands in place of a detector's missing figure.
 * @param {Detector} detector
 */
export const missingWord = (detector) => t(detector.offline ? 'offline' : 'fault');

/** @param {Detector} detector */
export function detectorLook(detector) {
  const { priority } = levels[detector.level];
  const figure = detector.ppm === null ? missingWord(detector) : `${detector.over_range ? '≥' : ''}${ppm(detector.ppm)}`;
  if (detector.inhibit || detector.offline) return { figure, tone: 'warning', symbol: icon('inhibit') };
  if (detector.ppm === null) return { figure, tone: 'unknown', symbol: icon('fault') };
  return { figure, tone: priority, symbol: detector.injected ? icon('test') : priority && sign({ priority }) };
}

/** @param {Detector} detector */
export function detectorChip(detector) {
  const { figure, tone, symbol } = detectorLook(detector);
  return h('li.chip', { key: detector.tag, 'data-tone': tone },
    h('span', null, detector.tag), ' ',
    h('b', null, symbol, figure, trendArrow(detector.trend)),
    h('span.unseen', null, detector.inhibit && ` ${t('event.inhibited')}`, detector.injected && ` ${t('test_value')}`));
}
