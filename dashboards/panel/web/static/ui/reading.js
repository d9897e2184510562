// A concentration: as a figure, on its scale, and as a word for the state of its space.
import { h } from '../lib/dom.js';
import { ppm, span } from '../lib/format.js';
import { icon, sign } from '../lib/icons.js';
import { t } from '../lib/language.js';

/** @import {Detector, Level, Priority, Space} from '../lib/types.js' */

/** @type {Record<Level, {priority?: Priority}>} */
export const levels = { normal: {}, alarm: { priority: 'alarm' }, shutdown: { priority: 'emergency' }, de_energise: { priority: 'emergency' } };

const FULL_SCALE_PPM = 30_000;
const TOP_MARK_PPM = 10_000;

/**
 * Where a concentration lies on the scale, which is logarithmic above a few ppm.
 * @param {number} value
 */
const along = (value) => `${(100 * Math.min(1, Math.log1p(Math.max(0, value) / 4) / Math.log1p(FULL_SCALE_PPM / 4))).toFixed(1)}%`;

/** @param {Detector['trend']} trend */
export const trendArrow = (trend) => trend && h('span.arrow', { role: 'img', 'aria-label': t(`trend.${trend}`) }, icon(trend));

/**
 * A space's or a detector's figure, and which way it moves. Without one it says so, and shows no number.
 * @param {Space | Detector} source
 * @param {string} [missing]
 */
export function reading(source, missing = t('no_reading')) {
  if (source.ppm === null) return h('p.reading.missing', null, icon('fault'), missing);
  const highest = 'detectors' in source ? source.detectors.find((detector) => detector.ppm === source.ppm && !detector.inhibit) : source;
  return h('p.reading', { 'data-over-range': source.over_range },
    source.over_range && h('small', null, `${t('at_least')} `), h('b', null, ppm(source.ppm)), h('small', null, ' ppm'), trendArrow(highest?.trend));
}

/** @param {Space['set_points'][number]} point */
export const setPointName = (point) => `${t(`level.${point.level}`)} ${ppm(point.ppm)} ppm`;

/** @param {Space} space */
export function scale(space) {
  const reached = space.set_points.findLast((point) => (space.ppm ?? 0) >= point.ppm);
  const topIsFree = space.set_points.every((point) => point.ppm < TOP_MARK_PPM / 4);
  const label = space.set_points.map(setPointName).join(', ');
  return h('div.scale', { role: 'img', 'aria-label': label, 'data-missing': space.ppm === null, 'data-reached': Boolean(reached) },
    h('div.scale-track', null, space.ppm !== null && h('div.scale-bar', { vars: { '--at': along(space.ppm) } })),
    space.set_points.map((point) => h('span.scale-mark', { key: point.level, vars: { '--at': along(point.ppm) } }, ppm(point.ppm))),
    topIsFree && h('span.scale-mark.plain', { vars: { '--at': along(TOP_MARK_PPM) } }, ppm(TOP_MARK_PPM)));
}

/**
 * How a space is outlined: by its gas level, or else as unknown, latched or calm.
 * @param {Space} space
 */
export function spaceTone(space) {
  if (space.level !== 'normal') return levels[space.level].priority;
  if (space.ppm === null && space.kind !== 'control_station') return 'unknown';
  return space.latched ? 'latched' : 'calm';
}

/**
 * The abnormal things about a space, in words.
 * @param {Space} space
 */
export function spaceBadges(space) {
  const { priority } = levels[space.level];
  return [
    priority && h('span.badge', { 'data-tone': priority }, t(`level.${space.level}`)),
    space.blind && h('span.badge', { 'data-tone': 'warning' }, t('blind')),
    space.latched && h('span.badge', null, icon('lock'), t('latched')),
    space.detectors.some((detector) => detector.injected) && h('span.badge', { 'data-tone': 'note' }, t('test_value')),
  ];
}

/**
 * The mean concentrations, each beside its exposure limit. One that includes an over-range reading is only a lower bound.
 * @param {Space} space
 */
export function exposure(space) {
  return h('dl.exposure', null, space.exposure.map((mean) => {
    const over = mean.ppm !== null && (mean.at_least || mean.ppm > mean.limit_ppm);
    const partial = mean.ppm !== null && mean.measured_s < 0.95 * mean.window_s;
    return h('div', null,
      h('dt', null, t('mean.window', { time: span(mean.window_s) }), partial && h('small', null, ` ${t('mean.measured', { time: span(mean.measured_s) })}`)),
      h('dd', null, over && sign({ priority: 'caution' }),
        h('b', null, mean.ppm === null ? t('none') : `${mean.at_least ? `${t('at_least')} ` : ''}${ppm(mean.ppm)}`),
        ` · ${t('mean.limit', { ppm: ppm(mean.limit_ppm) })}`));
  }));
}
