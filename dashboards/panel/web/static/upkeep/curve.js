// A gas test's curve, on a straight scale, over the band in which it must settle.
import { h } from '../lib/dom.js';
import { stopwatch } from '../lib/format.js';
import { figure } from './records.js';

/** @import {LiveTest} from './records.js' */

/** @param {LiveTest} test */
export function curve({ seconds, ppm, applied_ppm: applied, limits }) {
  const band = applied * limits.tolerance_percent / 100;
  const top = 1.08 * Math.max(applied + band, ...ppm);
  const end = 30 * Math.ceil(Math.max(1, seconds.at(-1) ?? 0) / 30);
  /** @type {(value: number) => number} */
  const y = (value) => 100 - 100 * Math.max(0, value) / top;
  const step = (seconds.at(-1) ?? 0) / seconds.length;
  // No line is drawn across a time without readings.
  const path = seconds.map((at, i) => `${i === 0 || at - seconds[i - 1] > 2 + 2 * step ? 'M' : 'L'}${(100 * at / end).toFixed(2)} ${y(ppm[i]).toFixed(2)}`).join('');
  return h('figure.upkeep-curve', { role: 'img', 'aria-label': `The readings against time. The band is ${applied} ppm, plus or minus ${limits.tolerance_percent} per cent.` },
    h('div', null,
      h('svg', { viewBox: '0 0 100 100', preserveAspectRatio: 'none' },
        h('rect', { x: 0, width: 100, y: y(applied + band), height: y(applied - band) - y(applied + band) }),
        h('path.upkeep-applied', { d: `M0 ${y(applied)}H100` }),
        h('path', { d: path })),
      h('span', { vars: { '--y': `${y(applied)}%` } }, `${figure(applied, 'ppm')} ±${figure(limits.tolerance_percent, '%')}`)),
    h('p', null, [0, end / 2, end].map((at) => h('span', null, stopwatch(at)))));
}
