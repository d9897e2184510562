// One space in full, with everything that can be done to it.
import { h } from '../lib/dom.js';
import { date, number, ppm } from '../lib/format.js';
import { icon, sign } from '../lib/icons.js';
import { calibrateButton, describeBypass, explainOutput, inhibitButton, lampTestButton, startButton, stopButton } from '../ui/actions.js';
import { commandButton } from '../ui/control.js';
import { reset } from '../ui/keys.js';
import { inputName, inputValue, outputName, outputState } from '../ui/points.js';
import { exposure, levels, reading, scale, spaceBadges, spaceTone } from '../ui/reading.js';
import { delugeTime } from '../ui/standing.js';

/** @import {Child} from '../lib/dom.js' */
/** @import {Detector, Input, Output, Snapshot, Space} from '../lib/types.js' */

/**
 * @param {Snapshot} state
 * @param {string} id
 */
export function spaceView(state, id) {
  const space = state.spaces.find((candidate) => candidate.id === id);
  const back = h('a.button', { href: '#ship' }, icon('back'), 'Ship');
  if (!space) return h('div.toolbar', null, back, h('h2', null, `This vessel has no space “${id}”`));
  const watched = space.kind !== 'control_station';
  return [
    h('div.toolbar', null, back, h('h2', null, space.name),
      watched && h('a.button', { href: `/space/${encodeURIComponent(id)}` }, icon('door'), 'Entrance display'),
      space.outputs.some(({ kind }) => kind === 'sounder' || kind === 'beacon') && lampTestButton(space)),
    watched && h('section.card.space.summary', { 'data-tone': spaceTone(space), 'aria-label': 'Concentration' },
      h('div', null, h('div.space-figure', null, reading(space), h('div.badges', null, spaceBadges(space))), scale(space)),
      exposure(space)),
    space.latched && latch(space),
    space.startable.length > 0 && h('section.card.starts', { 'aria-label': 'Manual starts' }, space.startable.map((effect) => startButton(space, effect))),
    list('Detectors', space.detectors.map((detector) => detectorRow(detector, state.time))),
    list('Outputs', space.outputs.map(outputRow)),
    list('Plant signals', space.inputs.map((input) => inputRow(input, state))),
  ];
}

/** @param {Space} space */
function latch(space) {
  const obstacles = space.reset_blocked_by;
  return h('section.card.latch', null,
    h('div', null,
      h('h3', null, obstacles.length > 0 ? 'Latched. A reset would be refused now:' : 'Latched, and ready to be reset'),
      h('ul', null, obstacles.map((obstacle) => h('li', null, obstacle)))),
    commandButton('reset', 'Reset this space', () => reset(space.id), { symbol: 'reset' }));
}

/** @type {(title: string, rows: Child[]) => Child} */
const list = (title, rows) => rows.length > 0 && h('section.card.rows', null, h('h3.eyebrow', null, title), h('ul', null, rows));

/** @type {(tag: string, name: string, notes: Child, value: Child, actions?: Child) => Child} */
const row = (tag, name, notes, value, actions) => h('li.point', { key: tag },
  h('div.point-name', null, h('b', null, name), notes), h('div.point-value', null, value), h('div.point-actions', null, actions));

/** @type {(symbol: Child, text: string) => Child} */
const note = (symbol, text) => h('p.point-note', null, symbol, text);

/**
 * @param {Detector} detector
 * @param {string} now
 */
function detectorRow(detector, now) {
  const { tag, name, position, fault, inhibit, calibration_due: due } = detector;
  const { priority } = levels[detector.level];
  const overdue = due && Date.parse(due) <= Date.parse(now);
  const about = [name, position, `0–${ppm(detector.range_ppm)} ppm`, due && !overdue && `calibrate by ${date(due)}`];
  return row(tag, tag,
    [
      h('p.quiet', null, about.filter(Boolean).join(' · ')),
      fault && note(icon('fault'), fault),
      inhibit && note(sign({ priority: 'warning' }), `Inhibited ${describeBypass(inhibit)}`),
      detector.injected && note(icon('test'), 'A test has injected this value.'),
      overdue && note(sign({ priority: 'caution' }), `Calibration was due on ${date(due)}.`),
    ],
    [priority && sign({ priority }), reading(detector, 'Fault')],
    [
      h('a.button', { href: `#trends/${encodeURIComponent(tag)}` }, 'Trend', h('span.unseen', null, ` ${tag}`)),
      inhibitButton(detector),
      calibrateButton(detector),
    ]);
}

/** @param {Output} output */
function outputRow(output) {
  const { tag, cause, stop, run_s: run } = output;
  return row(tag, outputName(output),
    [
      h('p.quiet', null, [tag, run && delugeTime(run), cause?.clause].filter(Boolean).join(' · ')),
      stop && note(sign({ priority: 'warning' }), `Stopped ${describeBypass(stop)}`),
    ],
    outputState(output),
    [stopButton(output), h('button.button', { type: 'button', onclick: () => explainOutput(output) }, 'Details', h('span.unseen', null, ` ${tag}`))]);
}

/**
 * @param {Input} input
 * @param {Snapshot} state
 */
function inputRow(input, state) {
  const { tag, low, high, unit, fault } = input;
  const alarm = state.alarms.find((candidate) => candidate.tag === tag && candidate.active);
  /** @type {(word: string, value?: number) => string | false} */
  const limit = (word, value) => value !== undefined && `${word} limit ${number(value)}${unit ? ` ${unit}` : ''}`;
  return row(tag, inputName(input),
    [h('p.quiet', null, [tag, limit('low', low), limit('high', high)].filter(Boolean).join(' · ')), fault && note(icon('fault'), fault)],
    [alarm && sign(alarm), h('b', null, inputValue(input))]);
}
