// The past readings of a space's detectors, with its set points and what was done.
import { call, withQuery } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { newestEvents } from '../lib/events.js';
import { dateAndClock, kindName, ppm, span, when } from '../lib/format.js';
import { icon, sign } from '../lib/icons.js';
import { language, own, t } from '../lib/language.js';
import { live } from '../lib/live.js';
import { palette } from '../lib/palette.js';
import { poll } from '../lib/poll.js';
import { createChart, MOST_LINES, swatch } from '../ui/chart.js';
import { refusalList } from '../ui/dialog.js';
import { bySpace, choices, option, select, valuesOf } from '../ui/fields.js';
import { isSignal, missingWord } from '../ui/points.js';
import { reading } from '../ui/reading.js';

/** @import {Plot} from '../ui/chart.js' */
/** @import {LogEvent, Snapshot} from '../lib/types.js' */

/** @typedef {{tag: string, seconds: number, end: number | null}} Question `end` is null to follow the present */

const spans = [300, 1200, 7200, 43_200, 2 * 86_400, 14 * 86_400, 90 * 86_400];
const markedKinds = 'alarm_raised,tripped,manual_start,output_demanded,output_stopped,acknowledged,reset,inhibited,inhibit_ended,calibrated,test_ended';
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
    if (!found) return h('p.card.empty', null, t('no_detector'));
    const { plot, events = [] } = answer.value ?? {};
    if (plot && (drawn[0] !== plot || drawn[1] !== palette() + language())) chart.show(plot);
    drawn = [plot, palette() + language()];
    const markOf = (/** @type {LogEvent} */ event) => plot?.marks.findLast((mark) => mark.time <= Date.parse(event.time) / 1000)?.label;
    const following = question.end === null;
    return [
      h('form.filters', { onchange },
        select(t('detector'), 'tag', bySpace(state, (space) => space.detectors.map((detector) => option(
          detector.tag, [detector.tag, own(detector.name ?? detector.position ?? '')].filter(Boolean).join(' · '), detector === found.detector)))),
        choices(t('trends.period'), 'seconds', spans.map((seconds) => [seconds, span(seconds)]), firstSpan),
        h('div.pager', null,
          h('button.button', { type: 'button', 'aria-label': t('history.older'), onclick: () => move(-1) }, icon('back')),
          h('button.button', { type: 'button', 'aria-label': t('history.newer'), onclick: () => move(1) }, icon('onward')),
          h('button.button', { type: 'button', 'aria-pressed': String(following), onclick: () => askFor({ end: null }) }, t('now')))),
      h('section.card.trend', null,
        h('div.trend-head', null,
          h('div', null, h('h2', null, `${own(found.space.name)} · ${found.detector.tag}`), h('p.quiet', null, plot ? summary(plot) : t('loading'))),
          following && reading(found.detector, missingWord(found.detector))),
        refusalList(answer.error ? [answer.error] : []),
        h('div.chart', { holds: chart.element, 'data-waiting': !plot }),
        h('ul.legend', null, plot?.lines.map((line, place) => h('li', { key: line.tag }, swatch(place), line.tag,
          h('small', null, own(found.space.detectors.find((detector) => detector.tag === line.tag)?.position ?? '')))))),
      events.length > 0 && h('ol.card.marks', { tabindex: 0, 'aria-label': t('nav.history') }, events.map((event) => h('li', { key: event.seq },
        h('span.tally', null, markOf(event)), h('time', null, when(event.time, state.time)),
        event.kind === 'alarm_raised' && event.priority && sign({ priority: event.priority }),
        h('span', null, h('b', null, kindName(`event.${event.kind}`)), ' ', event.text)))),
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
  const { space, detector: chosen } = found;
  const others = space.detectors.filter((detector) => detector !== chosen).sort((a, b) => (b.ppm ?? 0) - (a.ppm ?? 0)).slice(0, MOST_LINES - 1);
  const plotted = [chosen, ...space.detectors.filter((detector) => others.includes(detector))];
  const to = question.end ?? present();
  const from = to - question.seconds;
  const lines = [];
  // One at a time: the server answers them so, and a browser has few connections, of which a command needs one.
  for (const { tag, range_ppm: rangePPM } of plotted) {
    const { time, max } = await call('GET', withQuery('/api/v1/trend', { tag, from: iso(from), to: iso(to), points: 1201 }));
    lines.push({ tag, rangePPM, time, max });
  }
  const log = await newestEvents({ space: space.id, kind: markedKinds, since: iso(from), until: iso(to) }, MOST_MARKS);
  const signals = space.outputs.filter(isSignal).map(({ tag }) => tag);
  const events = log.events.filter((event) => event.kind !== 'output_demanded' || !signals.includes(event.tag ?? ''));
  return { plot: { from, to, lines, setPoints: space.set_points, marks: marksOf(events.toReversed(), question.seconds) }, events };
}

/**
 * Events that are too close to tell apart on the chart share a number.
 * @param {LogEvent[]} events the oldest first
 * @param {number} seconds the chart's width
 */
function marksOf(events, seconds) {
  /** @type {Plot['marks']} */
  const marks = [];
  for (const event of events) {
    const time = Date.parse(event.time) / 1000;
    if (time - (marks.at(-1)?.time ?? -Infinity) > seconds / 50) marks.push({ time, label: String(marks.length + 1), alarm: false });
    marks[marks.length - 1].alarm ||= event.kind === 'alarm_raised' || event.kind === 'tripped';
  }
  return marks;
}

/** @param {Plot} plot */
function summary({ from, to, lines }) {
  const peaks = lines.map(({ max, rangePPM }) => ({ rangePPM, peak: Math.max(...max.filter((value) => value !== null)) }));
  const [{ peak, rangePPM }] = peaks.sort((a, b) => b.peak - a.peak);
  const figure = peak === -Infinity ? t('no_reading') : t('trends.peak', { reading: `${peak >= rangePPM ? `${t('at_least')} ` : ''}${ppm(peak)} ppm` });
  return `${dateAndClock(from * 1000)} – ${when(iso(to), iso(from))} · ${figure}`;
}
