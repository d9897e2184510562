// One detector's past readings, with its set points and events.
import { call, withQuery } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { newestEvents } from '../lib/events.js';
import { dateAndClock, ppm, when, words } from '../lib/format.js';
import { icon, sign } from '../lib/icons.js';
import { live } from '../lib/live.js';
import { palette } from '../lib/palette.js';
import { poll } from '../lib/poll.js';
import { createChart } from '../ui/chart.js';
import { refusalList } from '../ui/dialog.js';
import { bySpace, choices, option, select, valuesOf } from '../ui/fields.js';
import { reading } from '../ui/reading.js';

/** @import {Plot} from '../ui/chart.js' */
/** @import {LogEvent, Snapshot} from '../lib/types.js' */

/** @typedef {{tag: string, seconds: number, end: number | null}} Question `end` is null to follow the present */

/** @type {[number, string][]} */
const spans = [[300, '5 min'], [1200, '20 min'], [7200, '2 h'], [43_200, '12 h'], [172_800, '48 h'], [14 * 86_400, '14 d'], [90 * 86_400, '90 d']];
const markedKinds = 'alarm_raised,alarm_cleared,tripped,manual_start,reset,inhibit_ended,calibrated,test_ended';
const MOST_MARKS = 200;

/** @param {number} seconds since 1970 */
const iso = (seconds) => new Date(seconds * 1000).toISOString();
const present = () => Date.parse(live.state?.time ?? '') / 1000;

/** @type {import('../pages/panel.js').View} */
export function openTrends(signal, tag = '', around = '') {
  const centre = Date.parse(around) / 1000;
  /** @type {Question} */
  const question = centre ? { tag, seconds: 1200, end: centre + 600 } : { tag, seconds: 300, end: null };
  const firstSpan = question.seconds;
  const chart = createChart(signal);
  /** @type {() => number} */
  const pauseMs = () => (answer.value ? Math.min(60_000, Math.max(1000, 2 * question.seconds)) : 250);
  const answer = poll(() => load(question), pauseMs, signal);
  /** @type {unknown[]} */
  let drawn = [];

  /** @param {Partial<Question>} change */
  const askFor = (change) => {
    Object.assign(question, change);
    answer.restart();
  };
  /** @param {number} halves of the span */
  const move = (halves) => {
    const end = (question.end ?? present()) + (halves * question.seconds) / 2;
    askFor({ end: end < present() ? end : null });
  };
  /** @param {Event} event */
  const onchange = (event) => askFor({ tag: valuesOf(event).tag, seconds: Number(valuesOf(event).seconds) });

  return (state) => {
    const found = find(state, question);
    if (!found) return h('p.card.empty', null, 'This vessel has no detectors.');
    const { plot, events = [] } = answer.value ?? {};
    if (plot && (drawn[0] !== plot || drawn[1] !== palette())) chart.show(plot);
    drawn = [plot, palette()];
    const following = question.end === null;
    return [
      h('form.filters', { onchange },
        select('Detector', 'tag', bySpace(state, (space) => space.detectors.map((detector) => option(
          detector.tag, [detector.tag, detector.name ?? detector.position].filter(Boolean).join(' · '), detector === found.detector)))),
        choices('Period', 'seconds', spans, firstSpan),
        h('div.pager', null,
          h('button.button', { type: 'button', 'aria-label': 'Earlier', onclick: () => move(-1) }, icon('back')),
          h('button.button', { type: 'button', 'aria-label': 'Later', onclick: () => move(1) }, icon('onward')),
          h('button.button', { type: 'button', 'aria-pressed': String(following), onclick: () => askFor({ end: null }) }, 'Now'))),
      h('section.card.trend', null,
        h('div.trend-head', null,
          h('div', null, h('h2', null, `${found.detector.tag} · ${found.space.name}`), h('p.quiet', null, plot ? summary(plot) : 'Loading')),
          following && reading(found.detector, 'Fault')),
        refusalList(answer.error ? [answer.error] : []),
        h('div.chart', { holds: chart.element, 'data-waiting': !plot })),
      events.length > 0 && h('ol.card.marks', { tabindex: 0, 'aria-label': 'Marked events' }, events.map((event, place) => h('li', { key: event.seq },
        h('span.tally', null, events.length - place), h('time', null, when(event.time, state.time)),
        event.kind === 'alarm_raised' && event.priority && sign({ priority: event.priority }),
        h('span', null, h('b', null, words(event.kind)), ' ', event.text)))),
    ];
  };
}

/**
 * The detector asked for. Without one, the question is put to the worst in alarm, or else the first.
 * @param {Snapshot} state
 * @param {Question} question
 */
function find(state, question) {
  const all = state.spaces.flatMap((space) => space.detectors.map((detector) => ({ space, detector })));
  const alarmed = all.filter(({ detector }) => detector.level !== 'normal').sort((a, b) => (b.detector.ppm ?? 0) - (a.detector.ppm ?? 0));
  const found = all.find(({ detector }) => detector.tag === question.tag) ?? alarmed.at(0) ?? all.at(0);
  if (found) question.tag = found.detector.tag;
  return found;
}

/**
 * @param {Question} question
 * @returns {Promise<{plot: Plot, events: LogEvent[]} | null>}
 */
async function load(question) {
  const found = live.state && find(live.state, question);
  if (!found) return null;
  const { space, detector: { tag, range_ppm: rangePPM } } = found;
  const to = question.end ?? present();
  const from = to - question.seconds;
  const [trend, log] = await Promise.all([
    call('GET', withQuery('/api/v1/trend', { tag, from: iso(from), to: iso(to), points: 1201 })),
    newestEvents({ space: space.id, kind: markedKinds, since: iso(from), until: iso(to) }, MOST_MARKS),
  ]);
  const events = log.events.filter((event) => !event.tag || event.tag === tag);
  const marks = events.toReversed().map((event, place) => ({
    time: Date.parse(event.time) / 1000, label: String(place + 1), alarm: event.kind === 'alarm_raised' || event.kind === 'tripped',
  }));
  return { plot: { from, to, trend, rangePPM, setPoints: space.set_points, marks }, events };
}

/** @param {Plot} plot */
function summary({ from, to, trend, rangePPM }) {
  const readings = trend.max.filter((value) => value !== null);
  const period = `${dateAndClock(from * 1000)} to ${when(iso(to), iso(from))}`;
  if (readings.length === 0) return `${period} · no readings`;
  const peak = Math.max(...readings);
  return `${period} · peak ${peak >= rangePPM ? 'at least ' : ''}${ppm(peak)} ppm`;
}
