// The banner: the worst alarm, where it is and what to do.
import { brief, group, isGas, isReminder, placeName } from '../lib/alarms.js';
import { h, mount, render } from '../lib/dom.js';
import { count, few } from '../lib/format.js';
import { icon, sign } from '../lib/icons.js';
import { live, watch } from '../lib/live.js';
import { reading } from './reading.js';

/** @import {Child} from '../lib/dom.js' */
/** @import {Snapshot} from '../lib/types.js' */

/**
 * @typedef {object} Headline
 * @property {string} tone a priority, `returned`, `latched`, `unknown` or `calm`
 * @property {Child} symbol
 * @property {string} title
 * @property {string} text
 * @property {string} [action]
 * @property {Child} [figure]
 * @property {string} [row] the key of the group of alarms that it shows
 */

/**
 * @param {Element} page
 * @param {() => Headline} [headline] the vessel's by default
 */
export function mountBanner(page, headline = () => vesselHeadline(live.state)) {
  const host = mount(page, 'section.banner-slot', { 'aria-label': 'Worst alarm' });
  watch(() => {
    const { tone, symbol, title, text, action, figure, row } = headline();
    render(host, h('div.banner', { 'data-tone': tone, 'data-row': row },
      h('div.banner-symbol', null, symbol),
      h('div.banner-words', { role: 'alert' },
        h('div.banner-what', null, h('h2', null, title), h('p', null, text)),
        action && h('p.banner-action', null, action)),
      figure && h('div.banner-figure', null, h('p.eyebrow', null, 'Now'), figure)));
  });
}

/**
 * @param {Snapshot | null} state
 * @returns {Headline}
 */
function vesselHeadline(state) {
  if (!state) return { tone: 'unknown', symbol: icon('unknown'), title: 'Connecting', text: 'Gas levels are not known yet.' };
  const [worst] = group(state.alarms);
  // A plant that stands tripped, or unwatched, matters more than a reminder.
  const reminderOnly = !worst || isReminder(worst.lead);
  const standing = reminderOnly && (latchedHeadline(state) ?? unwatchedHeadline(state));
  if (standing) return standing;
  if (!worst) return calmHeadline(state);

  const { lead, acknowledged, key } = worst;
  const space = state.spaces.find(({ id }) => id === lead.space);
  return {
    tone: lead.active ? lead.priority : 'returned',
    symbol: sign({ ...lead, acknowledged }),
    title: placeName(state, lead.space),
    text: brief(state, lead),
    action: lead.active ? lead.action : `This has returned to normal, and waits to be acknowledged${space?.latched ? ' and reset' : ''}.`,
    figure: space && isGas(lead) && reading(space),
    row: key,
  };
}

/** @param {Snapshot} state */
function latchedHeadline(state) {
  const latched = state.spaces.filter((space) => space.latched);
  if (latched.length === 0) return null;
  return {
    tone: 'latched', symbol: icon('lock'),
    title: few(latched.map((space) => space.name), 2),
    text: 'Latched: outputs go on acting until a reset.',
    action: latched.flatMap((space) => space.reset_blocked_by)[0] ?? 'Find the cause and make the space safe, then reset at the engine-room panel.',
  };
}

/** @param {Snapshot} state */
function unwatchedHeadline(state) {
  const unwatched = state.spaces.filter((space) => space.detectors.length > 0 && space.ppm === null);
  if (unwatched.length === 0) return null;
  return {
    tone: 'unknown', symbol: icon('unknown'),
    title: 'No gas reading',
    text: few(unwatched.map((space) => space.name), 2),
    action: 'Do not take this for clean air.',
  };
}

/** @param {Snapshot} state */
function calmHeadline(state) {
  const watched = state.spaces.filter((space) => space.detectors.length > 0);
  const detectors = watched.reduce((sum, space) => sum + space.detectors.length, 0);
  return { tone: 'calm', symbol: icon('calm'), title: 'No alarms', text: `Watching ${count(watched.length, 'space')} with ${count(detectors, 'detector')}` };
}
