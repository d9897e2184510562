// The trend chart, drawn by uPlot, which the page loads as a classic script.
import { h } from '../lib/dom.js';
import { clock, dateAndClock, dayAndMonth, ppm } from '../lib/format.js';
import { t } from '../lib/language.js';
import { setPointName } from './reading.js';

/** @import uPlot from 'uplot' */
/** @import {Space} from '../lib/types.js' */

/**
 * @typedef {object} Plot
 * @property {number} from seconds since 1970
 * @property {number} to
 * @property {{tag: string, rangePPM: number, time: number[], max: (number | null)[]}[]} lines the chosen detector's first
 * @property {Space['set_points']} setPoints
 * @property {{time: number, label: string, alarm: boolean}[]} marks
 */

/** @type {typeof uPlot} */
const Chart = Reflect.get(globalThis, 'uPlot');

/** Red, orange and yellow are kept for alarms, so dashes and three quiet colours tell the lines apart. */
const pens = [
  { name: 'text', dash: [] }, { name: 'note', dash: [] }, { name: 'edge', dash: [] },
  { name: 'text', dash: [8, 5] }, { name: 'note', dash: [8, 5] }, { name: 'edge', dash: [8, 5] },
  { name: 'text', dash: [2, 4] }, { name: 'note', dash: [2, 4] },
];

export const MOST_LINES = pens.length;

/**
 * A sample of a line, for the legend.
 * @param {number} place
 */
export function swatch(place) {
  return h('svg.swatch', { viewBox: '0 0 24 4', 'aria-hidden': 'true', vars: { '--pen': `var(--${pens[place].name})` } },
    h('path', { d: 'M0 2h24', 'stroke-dasharray': pens[place].dash.join(' ') }));
}

/** @param {string} name */
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
const rem = () => parseFloat(getComputedStyle(document.documentElement).fontSize);

/**
 * Makes a chart that fills whatever holds its element.
 * @param {AbortSignal} signal
 */
export function createChart(signal) {
  const element = document.createElement('div');
  /** @type {Plot} */
  let plot;
  /** @type {uPlot | undefined} */
  let chart;
  let madeFor = '';
  const fit = () => chart?.setSize({ width: element.clientWidth, height: element.clientHeight - 2 * rem() });
  const resizer = new ResizeObserver(fit);
  resizer.observe(element);
  signal.addEventListener('abort', () => {
    resizer.disconnect();
    chart?.destroy();
  });
  return {
    element,
    /** @param {Plot} next */
    show(next) {
      plot = next;
      const data = Chart.join(plot.lines.map(({ time, max }) => [time, max]));
      const labels = [t('time'), ...plot.lines.map(({ tag }) => tag)].join();
      if (chart && labels === madeFor) return chart.setData(data);
      chart?.destroy();
      chart = new Chart(options(() => plot), data, element);
      madeFor = labels;
      fit();
    },
  };
}

/**
 * @param {() => Plot} plot
 * @returns {uPlot.Options}
 */
function options(plot) {
  const axis = {
    font: `${Math.max(11, 0.75 * rem())}px Inter, sans-serif`,
    stroke: () => colour('quiet'),
    grid: { stroke: () => colour('sunken'), width: 1 },
    ticks: { show: false },
  };
  /** @type {uPlot.Series.Value} */
  const value = (_chart, reading, _series, index) => (typeof reading === 'number' && index !== null ? `${ppm(reading)} ppm` : '–');
  return {
    width: 600,
    height: 300,
    padding: [1.5 * rem(), 1.5 * rem(), 0, 0],
    cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
    legend: { markers: { show: false } },
    scales: {
      x: { range: () => [plot().from, plot().to] },
      // Linear near zero and logarithmic above, so that 25 and 10,000 ppm can both be read.
      y: { distr: 4, asinh: 2, range: (_chart, _low, high) => [-0.4, 1.3 * Math.max(plot().lines[0].rangePPM, high ?? 0)] },
    },
    axes: [
      { ...axis, size: 2 * rem(), space: 6 * rem(), values: (_chart, times, _axis, _space, step) => times.map((time) => timeLabel(time, step)) },
      {
        ...axis,
        size: 3.75 * rem(),
        splits: (_chart, _axis, _low, high) => [0, 5, 25, 100, 300, 1000, 3000, 10_000, 30_000, 100_000].filter((mark) => mark <= high),
        filter: (_chart, marks) => marks,
        values: (_chart, marks) => marks.map(ppm),
      },
    ],
    series: [
      { label: t('time'), value: (_chart, time) => (time === null ? '–' : dateAndClock(time * 1000)) },
      ...plot().lines.map(({ tag }, place) => {
        const stroke = () => colour(pens[place].name);
        const dash = pens[place].dash.map((length) => length * devicePixelRatio);
        return { label: tag, value, stroke, dash, width: place === 0 ? 2.5 : 1.75, spanGaps: false, points: { show: false, filter: lonePoints, fill: stroke } };
      }),
    ],
    hooks: { draw: [(chart) => annotate(chart, plot())] },
  };
}

/**
 * @param {number} time
 * @param {number} step between labels, in seconds
 */
function timeLabel(time, step) {
  const face = clock(time * 1000);
  if (step >= 86_400 || face === '00:00:00') return dayAndMonth(time * 1000);
  return step < 60 ? face : face.slice(0, 5);
}

/**
 * A reading between two gaps has no line to show it, so it gets a dot.
 * @param {uPlot} chart
 * @param {number} series
 */
function lonePoints(chart, series) {
  const readings = Array.from(chart.data[series], (reading) => typeof reading === 'number');
  return readings.flatMap((present, i) => (present && !readings[i - 1] && !readings[i + 1] ? [i] : []));
}

/**
 * Draws the set points across the chart and the events down it.
 * @param {uPlot} chart
 * @param {Plot} plot
 */
function annotate(chart, { setPoints, marks }) {
  const { ctx, bbox: { left, top, width, height } } = chart;
  const unit = devicePixelRatio * rem();
  /** @type {(name: string, dash: number, from: [number, number], to: [number, number]) => void} */
  const rule = (name, dash, from, to) => {
    ctx.strokeStyle = colour(name);
    ctx.setLineDash([dash * unit, 0.2 * unit]);
    ctx.beginPath();
    ctx.moveTo(...from);
    ctx.lineTo(...to);
    ctx.stroke();
  };
  ctx.save();
  Object.assign(ctx, { lineWidth: devicePixelRatio, font: `560 ${Math.max(11 * devicePixelRatio, 0.75 * unit)}px Inter, sans-serif`, fillStyle: colour('quiet'), textAlign: 'left', textBaseline: 'bottom' });
  for (const point of setPoints) {
    const y = chart.valToPos(point.ppm, 'y', true);
    if (y < top) continue;
    rule('edge', 0.5, [left, y], [left + width, y]);
    ctx.fillText(setPointName(point), left + 0.4 * unit, y - 0.15 * unit);
  }
  let labelledTo = -Infinity;
  for (const mark of marks) {
    const x = chart.valToPos(mark.time, 'x', true);
    if (x < left || x > left + width) continue;
    rule(mark.alarm ? 'alarm' : 'edge', 0.15, [x, top], [x, top + height]);
    const half = ctx.measureText(mark.label).width / 2;
    if (x - half < labelledTo) continue;
    ctx.fillText(mark.label, x - half, top - 0.2 * unit);
    labelledTo = x + half + 0.3 * unit;
  }
  ctx.restore();
}
