// The trend chart, drawn by uPlot, which the page loads as a classic script.
import { clock, date, dateAndClock, ppm } from '../lib/format.js';
import { levels } from './reading.js';

/** @import uPlot from 'uplot' */
/** @import {Space} from '../lib/types.js' */

/**
 * @typedef {object} Plot
 * @property {number} from seconds since 1970
 * @property {number} to
 * @property {{time: number[], min: (number | null)[], max: (number | null)[]}} trend
 * @property {number} rangePPM
 * @property {Space['set_points']} setPoints
 * @property {{time: number, label: string, alarm: boolean}[]} marks
 */

/** @type {typeof uPlot} */
const Chart = Reflect.get(globalThis, 'uPlot');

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
  let plot = { from: 0, to: 1, trend: { time: [], min: [], max: [] }, rangePPM: 1000, setPoints: [], marks: [] };
  const chart = new Chart(options(() => plot), [[], [], []], element);
  const resizer = new ResizeObserver(() => chart.setSize({ width: element.clientWidth, height: element.clientHeight - 2 * rem() }));
  resizer.observe(element);
  signal.addEventListener('abort', () => {
    resizer.disconnect();
    chart.destroy();
  });
  return {
    element,
    /** @param {Plot} next */
    show(next) {
      plot = next;
      chart.setData([plot.trend.time, plot.trend.max, plot.trend.min]);
    },
  };
}

/**
 * @param {() => Plot} plot
 * @returns {uPlot.Options}
 */
function options(plot) {
  const axis = {
    font: `${0.75 * rem()}px Inter, sans-serif`,
    stroke: () => colour('quiet'),
    grid: { stroke: () => colour('sunken'), width: 1 },
    ticks: { show: false },
  };
  /** @type {uPlot.Series.Value} */
  const value = (_chart, reading, _series, index) => (index === null ? '–' : reading === null ? 'no reading' : `${ppm(reading)} ppm`);
  return {
    width: 600,
    height: 300,
    padding: [1.5 * rem(), 1.5 * rem(), 0, 0],
    cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
    legend: { markers: { show: false } },
    scales: {
      x: { range: () => [plot().from, plot().to] },
      // Linear near zero and logarithmic above, so that 25 and 10,000 ppm can both be read.
      y: { distr: 4, asinh: 2, range: (_chart, _low, high) => [-0.4, 1.3 * Math.max(plot().rangePPM, high ?? 0)] },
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
      { label: 'Time', value: (_chart, time) => (time === null ? 'touch the chart' : dateAndClock(time * 1000)) },
      { label: 'Highest', value, stroke: () => colour('text'), width: 2, spanGaps: false, points: { show: false, filter: lonePoints, fill: () => colour('text') } },
      { label: 'Lowest', value, stroke: () => colour('edge'), width: 1, spanGaps: false, points: { show: false } },
    ],
    bands: [{ series: [1, 2], fill: () => colour('line') }],
    hooks: { draw: [(chart) => annotate(chart, plot())] },
  };
}

/**
 * @param {number} time
 * @param {number} step between labels, in seconds
 */
function timeLabel(time, step) {
  const face = clock(time * 1000);
  if (step >= 86_400 || face === '00:00:00') return date(time * 1000).replace(/ \d+$/, '');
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
  Object.assign(ctx, { lineWidth: devicePixelRatio, font: `560 ${0.75 * unit}px Inter, sans-serif`, fillStyle: colour('quiet'), textAlign: 'left', textBaseline: 'bottom' });
  for (const point of setPoints) {
    const y = chart.valToPos(point.ppm, 'y', true);
    if (y < top) continue;
    rule('edge', 0.5, [left, y], [left + width, y]);
    ctx.fillText(`${levels[point.level].word} ${ppm(point.ppm)} ppm`, left + 0.4 * unit, y - 0.15 * unit);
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
