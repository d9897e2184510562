// A concentration: as a figure, on its scale, and as a word for the state of its space.
import { h } from '../lib/dom.js';
import { ppm, span } from '../lib/format.js';
import { icon, sign } from '../lib/icons.js';

/** @import {Level, Priority, Space} from '../lib/types.js' */

/** @type {Record<Level, {word: string, priority?: Priority}>} */
export const levels = {
  normal: { word: 'Normal' },
  alarm: { word: 'Gas alarm', priority: 'alarm' },
  shutdown: { word: 'Shutdown', priority: 'emergency' },
  de_energise: { word: 'De-energise', priority: 'emergency' },
};

const FULL_SCALE_PPM = 30_000;
const TOP_MARK_PPM = 10_000;

/**
 * Where a concentration lies on the scale, which is logarithmic above a few ppm.
 * @param {number} value
 */
const along = (value) => `${(100 * Math.min(1, Math.log1p(Math.max(0, value) / 4) / Math.log1p(FULL_SCALE_PPM / 4))).toFixed(1)}%`;

/**
 * A space's or a detector's figure. Without one it says so, and shows no number.
 * @param {{ppm: number | null, over_range: boolean}} source
 * @param {string} [missing]
 */
export function reading(source, missing = 'No reading') {
  if (source.ppm === null) return h('p.reading.missing', null, icon('fault'), missing);
  return h('p.reading', null, source.over_range && h('small', null, 'at least '), h('b', null, ppm(source.ppm)), h('small', null, ' ppm'));
}

/** @param {Space} space */
export function scale(space) {
  const reached = space.set_points.findLast((point) => (space.ppm ?? 0) >= point.ppm);
  const topIsFree = space.set_points.every((point) => point.ppm < TOP_MARK_PPM / 4);
  const label = `Set points: ${space.set_points.map((point) => `${levels[point.level].word} ${ppm(point.ppm)} ppm`).join(', ')}`;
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
  const { word, priority } = levels[space.level];
  return [
    priority && h('span.badge', { 'data-tone': priority }, word),
    space.blind && h('span.badge', { 'data-tone': 'warning' }, 'Blind'),
    space.latched && h('span.badge', null, icon('lock'), 'Latched'),
    space.detectors.some((detector) => detector.injected) && h('span.badge', { 'data-tone': 'note' }, 'Test value'),
  ];
}

/**
 * The mean concentrations, each beside its exposure limit.
 * @param {Space} space
 */
export function exposure(space) {
  return h('dl.exposure', null, space.exposure.map((mean) => {
    const over = mean.ppm !== null && mean.ppm > mean.limit_ppm;
    const partial = mean.ppm !== null && mean.measured_s < 0.95 * mean.window_s;
    return h('div', null,
      h('dt', null, `${span(mean.window_s)} mean`, partial && h('small', null, ` (${span(mean.measured_s)} measured)`)),
      h('dd', null, over && sign({ priority: 'caution' }),
        h('b', null, mean.ppm === null ? 'None' : ppm(mean.ppm)), ` · limit ${ppm(mean.limit_ppm)} ppm`));
  }));
}
