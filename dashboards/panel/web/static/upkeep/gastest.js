// One detector's gas test: the bottle, the live curve, and the result.
import { call, explain, send } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { date, stopwatch } from '../lib/format.js';
import { icon } from '../lib/icons.js';
import { live, redraw } from '../lib/live.js';
import { commandButton, ifAllowed, may, needs } from '../ui/control.js';
import { ask, refusalList } from '../ui/dialog.js';
import { choices, valuesOf } from '../ui/fields.js';
import { curve } from './curve.js';
import { cautions, figure, figures, signed } from './records.js';

/** @import {Child} from '../lib/dom.js' */
/** @import {Polled} from '../lib/poll.js' */
/** @import {Detector, Space} from '../lib/types.js' */
/** @import {LiveTest, Maintenance} from './records.js' */

/** The same bottle usually serves every detector. */
let bottle = { ppm: '', lot: '', expiry: '' };
/** @type {string[]} */
let refusals = [];
addEventListener('hashchange', () => void (refusals = []));

/**
 * @param {Polled<LiveTest[]>} tests
 * @param {Promise<string[]>} request resolves to its refusals
 */
async function settle(tests, request) {
  refusals = await request.catch((error) => [explain(error)]);
  await tests.refresh();
  redraw();
}

/**
 * Gives a command whose result this page shows, so that its note is not repeated in a message.
 * @param {string} path
 * @param {object} body
 * @returns {Promise<string[]>}
 */
const post = async (path, body) => (await call('POST', path, body)).refusals;

/**
 * @param {string} tag
 * @param {Polled<LiveTest[]>} tests
 * @param {Maintenance | null} maintenance
 */
export function gasTestView(tag, tests, maintenance) {
  const space = live.state?.spaces.find(({ detectors }) => detectors.some((each) => each.tag === tag));
  const detector = space?.detectors.find((each) => each.tag === tag);
  const back = h('a.button', { href: '#detectors' }, icon('back'), h('span.unseen', null, 'Back to the detectors'));
  if (!space || !detector) return live.state && h('section.card.empty', null, h('h2', null, `There is no detector ${tag}`), back);
  const test = tests.value?.find((each) => each.tag === tag);
  const state = maintenance?.detectors.find((each) => each.tag === tag);
  const running = test && test.phase !== 'finished';
  return [
    h('section.card.upkeep-test', { key: tag },
      h('div.upkeep-head', null, back,
        h('div', null, h('h2', null, `Gas test of ${tag}`), h('p.quiet', null, [space.name, detector.position].filter(Boolean).join(' · '))),
        h('p.upkeep-reading', null, h('b', null, detector.ppm === null ? '–' : `${detector.over_range ? '≥' : ''}${Math.round(detector.ppm)}`), ' ppm')),
      test && [running ? instruction(test) : verdict(test), curve(test), results(test)],
      running && [refusalList(refusals), controls(test, tests)],
      !test && state && [h('p.quiet', null, state.last_test ? `Last test: ${date(state.last_test.began)}, ${state.last_test.result}ed.` : 'It has no gas test on record.'), cautions(state.cautions)]),
    !running && bottleForm(detector, space, tests, test !== undefined),
  ];
}

/** @param {LiveTest} test */
function instruction(test) {
  const [title, text] = test.phase === 'clearing' ? ['Remove the gas', 'The detector stays inhibited until it reads clean air.']
    : test.phase === 'adjusting' ? ['Adjust the detector', 'When the reading has been steady for 10 seconds, remove the gas and end the test.']
    : test.t90_s === null ? ['Apply the gas', 'This detector is inhibited. All others protect the ship as usual.']
    : ['Wait for a steady reading', 'Then remove the gas and end the test. If you must adjust the detector, press Adjust first.'];
  return h('div.upkeep-step', { role: 'status' }, h('h3', null, title), h('p', null, text), test.spoiled && cautions([`This test will not count. ${test.spoiled}`]));
}

/** @param {LiveTest} test */
function verdict({ result, reasons }) {
  const title = { pass: 'Passed', fail: 'Failed', incomplete: 'Not completed', '': '' }[result];
  return h('div.upkeep-step', { role: 'status', 'data-tone': result === 'fail' && 'warning' },
    h('h3', null, icon(result === 'pass' ? 'tick' : 'cross'), title),
    h('p', null, [...reasons, result === 'fail' ? 'A warning stays until this detector passes.' : ''].join(' ')));
}

/** @param {LiveTest} test */
function results(test) {
  const waiting = test.phase !== 'finished' && test.t90_s === null;
  return figures([
    ['Zero', figure(test.zero_ppm, 'ppm'), `limit ${figure(test.limits.zero_ppm, 'ppm')}`],
    ['As found', figure(waiting ? null : test.as_found_ppm, 'ppm'), waiting ? '' : `error ${signed(test.error_percent, '%')}`],
    ['T90', figure(test.t90_s, 's'), `limit ${figure(test.limits.t90_s, 's')}`],
    ['As left', figure(test.as_left_ppm, 'ppm')],
    ['Recovery', figure(test.recovery_s, 's')],
    test.remaining_s > 0 && ['Time left', stopwatch(test.remaining_s)],
  ]);
}

/**
 * @param {LiveTest} test
 * @param {Polled<LiveTest[]>} tests
 */
function controls({ tag, phase, t90_s: t90 }, tests) {
  /** @type {(reason: string) => Promise<string[]>} */
  const end = (reason) => post('/api/v1/commands', { kind: 'end_gas_test', tag, reason });
  const endWithoutGas = () => ask({
    title: `${tag} has shown no gas`,
    confirm: 'End the test',
    body: () => choices('Did you apply the gas?', 'applied', [['yes', 'Yes: it fails'], ['no', 'No: cancel']], 'yes'),
    act: (fields) => end(fields.get('applied') === 'no' ? 'No gas was applied.' : ''),
  });
  return phase !== 'clearing' && h('div.upkeep-actions', null,
    phase === 'measuring' && t90 !== null && commandButton('gas_test', 'Adjust', () => settle(tests, post('/api/v1/gas-tests/adjust', { tag }))),
    commandButton('end_gas_test', 'End test', () => (t90 === null ? endWithoutGas() : settle(tests, end('')))));
}

/**
 * @param {Detector} detector
 * @param {Space} space
 * @param {Polled<LiveTest[]>} tests
 * @param {boolean} again
 */
function bottleForm({ tag, range_ppm: range }, space, tests, again) {
  /** @param {SubmitEvent} event */
  const onsubmit = (event) => {
    event.preventDefault();
    const { ppm, lot, expiry, minutes } = valuesOf(event);
    bottle = { ppm, lot, expiry };
    const command = { kind: 'gas_test', tag, ppm: Number(ppm), lot, expiry, for_s: 60 * Number(minutes) };
    ifAllowed('gas_test', () => settle(tests, send(command)));
  };
  /** @type {(label: string, name: keyof typeof bottle, props: Record<string, unknown>) => Child} */
  const field = (label, name, props) => h('label.field', null, label, h('input', { name, value: bottle[name], required: true, autocomplete: 'off', ...props }));
  const alone = !space.detectors.some((other) => other.tag !== tag && other.ppm !== null && !other.inhibit);
  return h('form.card.upkeep-bottle', { key: tag, onsubmit },
    h('h3', null, again ? 'Test again' : 'The bottle of test gas'),
    field('Concentration, ppm', 'ppm', { type: 'number', inputmode: 'decimal', min: 10, max: range, step: 'any' }),
    field('Lot', 'lot', { maxlength: 40 }),
    field('Expiry', 'expiry', { type: 'date' }),
    choices('Longest time', 'minutes', [[10, '10 min'], [20, '20 min'], [60, '1 h']], 20),
    h('p.quiet', null, `Start the test before you apply the gas. It inhibits ${tag} and no other detector.`),
    alone && cautions([`No other detector works in ${space.name}. Carry a portable detector.`]),
    refusalList(refusals),
    h('button.button.primary', { type: 'submit', 'data-locked': !may('gas_test') }, h('span', null, 'Start the test', !may('gas_test') && h('small', null, ` ${needs('gas_test')}`))));
}
