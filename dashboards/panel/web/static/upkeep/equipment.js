// The state of the detectors and outputs, and the alarms that came most often.
import { h } from '../lib/dom.js';
import { count, date, span, words } from '../lib/format.js';
import { icon } from '../lib/icons.js';
import { cautions, downloadLink, figure, figures, signed } from './records.js';

/** @import {Child} from '../lib/dom.js' */
/** @import {AlarmCount, DetectorState, LiveTest, Maintenance, OutputState} from './records.js' */

/** The most urgent first. */
const statuses = {
  failed: { label: 'Failed', tone: 'warning', symbol: 'cross' },
  exposed: { label: 'Test now', tone: 'caution', symbol: 'fault' },
  overdue: { label: 'Overdue', tone: 'caution', symbol: 'clock' },
  not_tested: { label: 'Not tested', tone: null, symbol: 'unknown' },
  passed: { label: 'Passed', tone: null, symbol: 'tick' },
};

/** @type {(title: string, summary: string) => Child} */
const heading = (title, summary) => [
  h('div.toolbar', null, h('h2', null, title), ['pdf', 'html', 'csv'].map((format) => downloadLink(
    `/api/v1/maintenance/report?format=${format}${format === 'csv' ? '&bom=true' : ''}`, format.toUpperCase(), 'Maintenance report'))),
  h('p.quiet', null, summary),
];

/**
 * @param {Maintenance} maintenance
 * @param {LiveTest[]} tests
 */
export function detectorsView({ detectors }, tests) {
  const order = Object.keys(statuses);
  const running = new Set(tests.filter((test) => test.phase !== 'finished').map((test) => test.tag));
  /** @type {(detector: DetectorState) => number} */
  const urgency = (detector) => (running.has(detector.tag) ? -1 : order.indexOf(detector.status));
  const passed = detectors.filter((detector) => detector.status === 'passed').length;
  return h('section.card.upkeep-list', { key: 'detectors' },
    heading('Detectors', `${passed} of ${detectors.length} have a current, passed gas test. A dead cell reads 0 ppm, and only test gas finds it.`),
    h('ul', null, [...detectors].sort((a, b) => urgency(a) - urgency(b)).map((detector) => detectorRow(detector, running.has(detector.tag)))));
}

/**
 * @param {DetectorState} detector
 * @param {boolean} running
 */
function detectorRow(detector, running) {
  const { tag, last_test: last, tests } = detector;
  const { label, tone, symbol } = statuses[detector.status];
  const sensitivities = tests.slice(-4).map((test) => Math.round(test.sensitivity_percent ?? 0)).join(' → ');
  return h('li', { key: tag },
    h('div.upkeep-name', null,
      h('h3', null, `${tag} `, running ? h('span.badge', { 'data-tone': 'note' }, 'Under test') : h('span.badge', { 'data-tone': tone }, icon(symbol), label)),
      h('p.quiet', null, [detector.space_name, detector.position].filter(Boolean).join(' · '))),
    figures([
      ['Due', date(detector.due)],
      last !== null && ['Last test', date(last.began), `error ${signed(last.error_percent, '%')}, T90 ${figure(last.t90_s, 's')}`],
      tests.length > 1 && ['Sensitivity', `${sensitivities} %`, `zero drift ${signed(detector.zero_drift_ppm, 'ppm')}`],
      detector.inhibited_h > 0 && ['Inhibited', figure(detector.inhibited_h, 'h')],
    ]),
    h('a.button', { href: `#test/${encodeURIComponent(tag)}` }, running ? 'Show test' : 'Gas test', h('span.unseen', null, ` of ${tag}`)),
    cautions([...last?.reasons ?? [], ...detector.cautions]));
}

/** @param {Maintenance} maintenance */
export function outputsView({ outputs, lamp_test: lampTest }) {
  const seen = outputs.filter((output) => output.last_worked).length;
  return h('section.card.upkeep-list', { key: 'outputs' },
    heading('Outputs', `${seen} of ${outputs.length} have been seen to work. Only a person can confirm sounders and beacons. Last lamp test: ${lampTest ? date(lampTest) : 'none in the log'}.`),
    h('ul', null, [...outputs].sort((a, b) => b.cautions.length - a.cautions.length).map(outputRow)));
}

/** @param {OutputState} output */
function outputRow(output) {
  return h('li', { key: output.tag },
    h('div.upkeep-name', null, h('h3', null, output.tag), h('p.quiet', null, `${output.space_name} · ${output.name || words(output.kind)}`)),
    figures([
      output.last_worked ? ['Last worked', date(output.last_worked), output.has_feedback ? 'shown by its feedback' : 'in the PLC; it has no feedback'] : ['Last worked', 'Never seen'],
      output.travel_s !== null && ['Travel time', figure(output.travel_s, 's'), `at first ${figure(output.first_travel_s, 's')}, limit ${figure(output.within_s, 's')}`],
      output.failures > 0 && ['Failures', String(output.failures)],
    ]),
    cautions(output.cautions));
}

/** @type {(seconds: number | null) => string} */
const wait = (seconds) => (seconds === null ? '–' : span(seconds));

/** @type {(alarm: AlarmCount) => Child} */
const alarmFigures = (alarm) => figures([
  ['Raised', count(alarm.count, 'time')],
  ['Time to acknowledge', wait(alarm.mean_acknowledge_s), alarm.mean_acknowledge_s === null ? '' : `on average; longest ${wait(alarm.longest_acknowledge_s)}`],
]);

/** @param {Maintenance} maintenance */
export function alarmsView({ alarms, all_alarms: all, days, inhibited_h: inhibited }) {
  return h('section.card.upkeep-list', { key: 'alarms' },
    heading('Most frequent alarms', `In the last ${days} days. Detectors were inhibited for ${figure(inhibited, 'h')} in that time.`),
    h('ul', null,
      h('li', null, h('div.upkeep-name', null, h('h3', null, 'All alarms')), alarmFigures(all)),
      alarms.map((alarm) => h('li', { key: alarm.id }, h('p.upkeep-name', null, alarm.text), alarmFigures(alarm)))));
}
