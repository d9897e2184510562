// Line icons on a 24-unit grid, and the four shapes that tell priorities apart without colour.
import { h } from './dom.js';
import { t } from './language.js';

/** @import {Priority} from './types.js' */

/** @type {(x: number, y: number, r: number) => string} */
const ring = (x, y, r) => `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;

const speaker = 'M3 9.5h3.5L12 5v14l-5.5-4.5H3z';

/** @type {Record<string, string>} */
const paths = {
  mark: `${ring(12, 13, 3)}${ring(12, 4, 1.8)}${ring(4.2, 18.5, 1.8)}${ring(19.8, 18.5, 1.8)}M12 10V5.8M9.5 14.7l-3.8 2.7M14.5 14.7l3.8 2.7`,

  // Outputs, by kind.
  sounder: `${speaker}M15.5 9a4.5 4.5 0 0 1 0 6M18.5 6a9 9 0 0 1 0 12`,
  beacon: 'M7 17v-4a5 5 0 0 1 10 0v4M5 17h14v4H5zM12 2v2.5M4 5.5l1.8 1.8M20 5.5l-1.8 1.8',
  engineers_alarm: `${ring(9, 8, 3.5)}M2.5 20a6.5 6 0 0 1 13 0M16 6a3.5 3.5 0 0 1 0 4M19 3.5a7.5 7.5 0 0 1 0 9`,
  water_screen: 'M3 4h18M6 8v4M6 16v4M12 8v7M12 19v1M18 8v4M18 16v4',
  deluge: 'M12 2v3M6 10a6 5 0 0 1 12 0zM12 14v2M12 19.5v1.5M7.5 14l-.7 2M5.5 19.5L5 21M16.5 14l.7 2M18.5 19.5L19 21',
  deluge_pump: `${ring(12, 12, 9)}M9.5 7.5L17 12l-7.5 4.5z`,
  gas_evacuation: 'M12 12C8 8 9 2.5 12.5 2.5S16 8 12 12c5.5-1.5 9.7 2.1 8 5.2S13.5 17.5 12 12c-1.5 5.5-6.7 7.3-8.5 4.3S6.5 10.5 12 12z',
  isolation_valve: 'M3 10v10l18-10v10zM12 15V5M8 5h8',
  shutdown: `${ring(12, 12, 9)}M9 9h6v6H9z`,
  power_isolation: 'M13.5 2.5L5 13.5h6l-.5 8 8.5-11h-6z',
  common_alarm: 'M2 16h5l9-7M17 16h5M12 3v3',
  common_fault: 'M2 16h5l9-7M17 16h5M10 3l4 3M14 3l-4 3',

  // Points on the deck plan.
  detector: `${ring(12, 12, 2)}M7.5 7.5a6.4 6.4 0 0 0 0 9M16.5 7.5a6.4 6.4 0 0 1 0 9`,
  contact: ring(12, 12, 5),

  // States.
  rising: 'M12 20V5M5.5 11.5L12 5l6.5 6.5',
  falling: 'M12 4v15M5.5 12.5L12 19l6.5-6.5',
  pair: 'M3 4h18v6.5H3zM3 13.5h18V20H3zM6.5 7.2h.2M6.5 16.8h.2',
  tick: 'M4.5 12.5l5 5 10-11',
  cross: 'M6 6l12 12M18 6L6 18',
  clock: `${ring(12, 12, 9)}M12 7v5l3.5 2`,
  pause: 'M9 5v14M15 5v14',
  unknown: 'M8 8.5a4 4 0 1 1 6 3.5c-1.3.8-2 1.5-2 3M12 19.3v.2',
  fault: 'M14.5 3.5a5.5 5.5 0 0 0-4.8 7.6l-6.2 6.2a2.2 2.2 0 0 0 3.2 3.2l6.2-6.2a5.5 5.5 0 0 0 7.4-6.6L17 11l-4-4 3.2-3.3z',
  inhibit: `${ring(12, 12, 9)}M5.6 5.6l12.8 12.8`,
  lock: 'M5 11h14v10H5zM8 11V7.5a4 4 0 0 1 8 0V11',
  test: 'M9 3h6M10 3v6.5L4.5 19a1.3 1.3 0 0 0 1.2 2h12.6a1.3 1.3 0 0 0 1.2-2L14 9.5V3M7 15h10',
  calm: `${ring(12, 12, 9.5)}M7.5 12.3l3.2 3.2 5.8-6.5`,
  no_entry: `${ring(12, 12, 9.5)}M6.5 10.5h11v3h-11z`,
  unplugged: 'M2.5 21.5L6 18M21.5 2.5L18 6M4.5 12.5l7 7-1 1a4.95 4.95 0 0 1-7-7zM12.5 4.5l7 7 1-1a4.95 4.95 0 0 0-7-7zM6.5 14.5L9 12M9.5 17.5L12 15',

  // Controls and places.
  silence: `${speaker}M16 9.5l5 5M21 9.5l-5 5`,
  reset: 'M4 4v5h5M4.5 9A8.3 8.3 0 1 1 4 14.5',
  bell: 'M6 16v-5.5a6 6 0 0 1 12 0V16l1.5 2h-15zM10 21h4',
  trend: 'M3.5 4v16h17M7 15.5l4-5 3 2.5 6-7',
  survey: 'M9 4.5H5.5V21h13V4.5H15M9 3h6v3.5H9zM9 14l2.2 2.2L15.5 11.5',
  person: `${ring(12, 8, 4)}M4.5 21a7.5 6.5 0 0 1 15 0`,
  door: 'M6 21V3h12v18M3 21h18M14.5 12.5h.2',
  language: `${ring(12, 12, 9)}M3 12h18M12 3c-5 5-5 13 0 18M12 3c5 5 5 13 0 18`,
  print: 'M7 8V3h10v5M7 17H3.5V8h17v9H17M7 13.5h10V21H7z',
  download: 'M12 3v12M7 10.5l5 5 5-5M4 20.5h16',
  back: 'M14.5 5.5L8 12l6.5 6.5',
  onward: 'M9.5 5.5L16 12l-6.5 6.5',
  day: `${ring(12, 12, 4)}M12 2.5v2M12 19.5v2M2.5 12h2M19.5 12h2M5.3 5.3l1.4 1.4M17.3 17.3l1.4 1.4M5.3 18.7l1.4-1.4M17.3 6.7l1.4-1.4`,
  dusk: 'M7 16a5 5 0 0 1 10 0M2.5 16h19M7 20h10M12 5v2.5M4.2 8.7L6 10.5M19.8 8.7L18 10.5',
  night: 'M20 14.5A8.5 8.5 0 1 1 9.5 4 7 7 0 0 0 20 14.5z',
};

/** @type {Record<Priority, {shape: string, lowerBy: number}>} */
const shapes = {
  emergency: { shape: 'M7.7 1.5h8.6l6.2 6.2v8.6l-6.2 6.2H7.7l-6.2-6.2V7.7z', lowerBy: 0 },
  alarm: { shape: 'M12 1.8L23 21.5H1z', lowerBy: 2 },
  warning: { shape: ring(12, 12, 10.2), lowerBy: 0 },
  caution: { shape: 'M2.8 2.8h18.4v18.4H2.8z', lowerBy: 0 },
};

/**
 * An icon is decoration: words beside it, or a label on its button, carry the meaning.
 * @param {string} name
 */
export function icon(name) {
  return h('svg.icon', { viewBox: '0 0 24 24', 'aria-hidden': 'true' }, h('path', { d: paths[name] ?? paths.unknown }));
}

/**
 * The sign of an alarm: solid while active, hollow once returned, and flashing until acknowledged.
 * @param {{priority: Priority, active?: boolean, acknowledged?: boolean}} alarm
 */
export function sign({ priority, active = true, acknowledged = true }) {
  const { shape, lowerBy } = shapes[priority] ?? shapes.alarm;
  const exclamation = priority === 'emergency' ? 'M9.5 7v6M9.5 16.7v.1M14.5 7v6M14.5 16.7v.1' : 'M12 7.5v5.2M12 16.3v.1';
  return h('svg.sign', {
    viewBox: '0 0 24 24', role: 'img', 'aria-label': t(`priority.${priority}`),
    'data-tone': priority, 'data-returned': !active, 'data-flashing': !acknowledged,
  },
  h('path.shape', { d: shape }),
  h('path.glyph', { d: active ? exclamation : 'M8.5 12.5l2.5 2.5 4.5-5', transform: `translate(0 ${lowerBy})` }));
}
