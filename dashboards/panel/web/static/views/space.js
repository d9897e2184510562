// One space in full, with everything that can be done to it.
import { h } from '../lib/dom.js';
import { date, number, ppm } from '../lib/format.js';
import { icon, sign } from '../lib/icons.js';
import { own, t, translate } from '../lib/language.js';
import { calibrateButton, describeBypass, explainOutput, inhibitButton, lampTestButton, stopButton } from '../ui/actions.js';
import { askToReset, startButton } from '../ui/confirm.js';
import { commandButton, may } from '../ui/control.js';
import { inputName, inputValue, missingWord, outputName, outputState } from '../ui/points.js';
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
  const back = h('a.button', { href: '#ship' }, icon('back'), t('nav.ship'));
  if (!space) return h('div.toolbar', null, back, h('h2', null, t('door.no_space')));
  const watched = space.kind !== 'control_station';
  return [
    h('div.toolbar', null, back, h('h2', null, own(space.name)),
      watched && h('a.button', { href: `/space/${encodeURIComponent(id)}` }, icon('door'), t('page.entrance')),
      space.detectors.length > 0 && h('a.button', { href: `/cards?space=${encodeURIComponent(id)}` }, icon('print'), t('card.title')),
      space.outputs.some(({ kind }) => kind === 'sounder' || kind === 'beacon') && lampTestButton(space)),
    watched && h('section.card.space.summary', { 'data-tone': spaceTone(space), 'aria-label': t('ammonia') },
      h('div', null, h('div.space-figure', null, reading(space), h('div.badges', null, spaceBadges(space))), scale(space)),
      exposure(space)),
    space.latched && latch(space),
    space.startable.length > 0 && h('section.card.starts', { 'aria-label': t('manual_starts') }, space.startable.map((effect) => startButton(space, effect))),
    list(t('detectors'), space.detectors.map((detector) => detectorRow(detector, state.time))),
    list(t('outputs'), space.outputs.map(outputRow)),
    list(t('inputs'), space.inputs.map((input) => inputRow(input, state))),
  ];
}

/** @param {Space} space */
function latch(space) {
  const obstacles = space.reset_blocked_by;
  return h('section.card.latch', null,
    h('div', null,
      h('h3', null, t('latched'), ' · ', t(obstacles.length > 0 ? 'reset.blocked' : 'reset.ready')),
      h('ul.obstacles', null, obstacles.map((obstacle) => h('li', null, translate(obstacle))))),
    commandButton('reset', t('reset.this_space'), () => askToReset(space.id), { symbol: 'reset' }));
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
  const about = [name && own(name), position && own(position), `0–${ppm(detector.range_ppm)} ppm`, due && !overdue && t('calibrate.by', { date: date(due) })];
  return row(tag, tag,
    [
      h('p.quiet', null, about.filter(Boolean).join(' · ')),
      fault && note(icon('fault'), translate(fault)),
      inhibit && note(sign({ priority: 'warning' }), `${t('event.inhibited')} · ${describeBypass(inhibit)}`),
      detector.injected && note(icon('test'), t('test_value')),
      overdue && note(sign({ priority: 'caution' }), t('calibrate.overdue', { date: date(due) })),
    ],
    [priority && sign({ priority }), reading(detector, missingWord(detector))],
    [
      h('a.button', { href: `#trends/${encodeURIComponent(tag)}` }, t('nav.trends'), h('span.unseen', null, ` ${tag}`)),
      inhibitButton(detector),
      may('gas_test') && h('a.button', { href: `/upkeep#test/${encodeURIComponent(tag)}` }, t('gas_test'), h('span.unseen', null, ` ${tag}`)),
      calibrateButton(detector),
    ]);
}

/** @param {Output} output */
function outputRow(output) {
  const { tag, cause, stop, run_s: run } = output;
  return row(tag, outputName(output),
    [
      h('p.quiet', null, [tag, run && delugeTime(run), cause?.clause].filter(Boolean).join(' · ')),
      stop && note(sign({ priority: 'warning' }), describeBypass(stop)),
    ],
    outputState(output),
    [stopButton(output), h('button.button', { type: 'button', onclick: () => explainOutput(output) }, t('details'), h('span.unseen', null, ` ${tag}`))]);
}

/**
 * @param {Input} input
 * @param {Snapshot} state
 */
function inputRow(input, state) {
  const { tag, low, high, unit, fault } = input;
  const alarm = state.alarms.find((candidate) => candidate.tag === tag && candidate.active);
  /** @type {(key: string, value?: number) => string | false} */
  const limit = (key, value) => value !== undefined && t(key, { value: `${number(value)}${unit ? ` ${unit}` : ''}` });
  return row(tag, inputName(input),
    [h('p.quiet', null, [tag, limit('limit.low', low), limit('limit.high', high)].filter(Boolean).join(' · ')), fault && note(icon('fault'), translate(fault))],
    [alarm && sign(alarm), h('b', null, inputValue(input))]);
}
