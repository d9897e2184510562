// The words and tiles for detectors, inputs and outputs.
import { h } from '../lib/dom.js';
import { number, ppm, words } from '../lib/format.js';
import { icon, sign } from '../lib/icons.js';
import { levels } from './reading.js';

/** @import {Detector, Input, Output, OutputState} from '../lib/types.js' */

/** @type {Record<string, [short: string, full: string]>} */
const outputKinds = {
  sounder: ['Sounder', 'Sounder'],
  beacon: ['Beacon', 'Beacon'],
  engineers_alarm: ['Eng. call', "Engineers' alarm"],
  water_screen: ['Screen', 'Water screen'],
  deluge: ['Deluge', 'Deluge'],
  deluge_pump: ['Pump', 'Deluge pump'],
  gas_evacuation: ['Gas fan', 'Gas evacuation'],
  isolation_valve: ['Valve', 'Isolation valve'],
  shutdown: ['Stop', 'Shutdown step'],
  power_isolation: ['Isolator', 'Power isolation'],
};

/** @type {Record<OutputState, {word: string, symbol?: string}>} */
const outputStates = {
  resting: { word: 'At rest' },
  waiting: { word: 'Waiting', symbol: 'clock' },
  demanded: { word: 'Demanded', symbol: 'onward' },
  confirmed: { word: 'Confirmed', symbol: 'tick' },
  failed: { word: 'Failed', symbol: 'cross' },
  stopped: { word: 'Stopped', symbol: 'pause' },
  unknown: { word: 'Unknown', symbol: 'unknown' },
};

/**
 * Only feedback earns "Confirmed": a valve that has none may be jammed open.
 * @param {Output} output
 * @returns {{word: string, symbol?: string}}
 */
export const stateOf = (output) => (output.state === 'confirmed' && output.feedback === null ? { word: 'Ordered', symbol: 'onward' } : outputStates[output.state]);

/**
 * A contact's short name, and its words when normal and when asserted.
 * A kind that is not here is shown under the controller's name for it.
 * @type {Record<string, [label: string, normal?: string, asserted?: string]>}
 */
const inputKinds = {
  ventilation_running: ['Ventilation', 'Running', 'Stopped'],
  condenser_ph: ['Cond. pH'],
  dump_tank_level: ['Dump tank'],
  deluge_tank_level: ['Deluge tank'],
  deluge_pressure: ['Deluge line'],
  bilge_high: ['Bilge', 'Normal', 'High'],
  person_trapped: ['Trapped call', 'None', 'Calling'],
  door_open: ['Door', 'Shut', 'Open'],
  power_failure: ['Supply', 'Healthy', 'Failed'],
  status: ['', 'No', 'Yes'],
};

/** @param {{kind: string, name?: string}} output */
export const outputName = (output) => output.name || (outputKinds[output.kind]?.[1] ?? words(output.kind));

/** @param {Output} output */
export function outputState(output) {
  const { word, symbol } = stateOf(output);
  return h('span.state', { 'data-state': output.state }, symbol && icon(symbol), output.held ? `${word}, held` : word);
}

/**
 * @param {Output} output
 * @param {() => void} onclick
 */
export function outputTile(output, onclick) {
  const { word, symbol } = stateOf(output);
  // Only its own name tells one shutdown step from another.
  const named = output.kind === 'shutdown' && Boolean(output.name);
  const label = named ? output.name : (outputKinds[output.kind]?.[0] ?? words(output.kind));
  return h('button.tile', { key: output.tag, type: 'button', onclick, 'data-state': output.state, 'data-wide': named },
    h('span.tile-label', null, icon(output.kind), h('span', null, label)), ' ',
    h('span.tile-value', null, symbol && icon(symbol), h('span', null, symbol ? word : output.tag)),
    h('span.unseen', null, ` ${symbol ? output.tag : word}`));
}

/** @param {Input} input */
export const isButton = (input) => input.kind.endsWith('_button');

/** @param {Input} input */
export const inputName = (input) => (input.name && input.name !== input.tag ? input.name : words(input.kind));

/** @param {Input} input */
export function inputValue(input) {
  if (input.value === null) return 'Fault';
  if (input.low !== undefined || input.high !== undefined) return `${number(input.value)}${input.unit ? ` ${input.unit}` : ''}`;
  if (isButton(input)) return input.asserted ? 'Pressed' : 'Released';
  const [, normal = 'Normal', asserted = 'Alarm'] = inputKinds[input.kind] ?? [];
  return input.asserted ? asserted : normal;
}

/**
 * @param {Input} input
 * @param {import('../lib/types.js').Alarm} [alarm] the one that it has raised
 */
export function inputTile(input, alarm) {
  const label = inputKinds[input.kind]?.[0] || inputName(input);
  const tone = input.value === null ? 'unknown' : alarm?.priority;
  return h('div.gauge', { key: input.tag, 'data-tone': tone, 'data-wide': label.length > 13 },
    h('span.tile-label', null, h('span', null, label)), ' ',
    h('b.tile-value', null, input.value === null ? icon('fault') : alarm && sign(alarm), inputValue(input)));
}

/** @param {Detector} detector */
export const detectorIsAbnormal = (detector) => detector.ppm === null || detector.level !== 'normal' || Boolean(detector.inhibit || detector.injected);

/** @param {Detector} detector */
export function detectorChip(detector) {
  const { priority } = levels[detector.level];
  let [tone, symbol] = [/** @type {string | undefined} */ (priority), priority && sign({ priority })];
  if (detector.injected) symbol = icon('test');
  if (detector.ppm === null) [tone, symbol] = ['unknown', icon('fault')];
  if (detector.inhibit) [tone, symbol] = ['warning', icon('inhibit')];
  const figure = detector.ppm === null ? 'Fault' : `${detector.over_range ? '≥' : ''}${ppm(detector.ppm)}`;
  return h('li.chip', { key: detector.tag, 'data-tone': tone },
    h('span', null, detector.tag), ' ',
    h('b', null, symbol, figure),
    h('span.unseen', null, detector.inhibit && ' inhibited', detector.injected && ' injected'));
}
