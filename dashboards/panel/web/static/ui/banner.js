// The banner: the worst alarm, where it is and what to do. A trapped person and other emergencies are pinned beneath it.
import { group, isGas, isMonitored, isReminder, isTrapped } from '../lib/alarms.js';
import { h, mount, render } from '../lib/dom.js';
import { few } from '../lib/format.js';
import { icon, sign } from '../lib/icons.js';
import { language, languages, own, t, translate } from '../lib/language.js';
import { live, watch } from '../lib/live.js';
import { brief, countdown, guidance, inEach, placeName } from '../lib/wording.js';
import { reading } from './reading.js';

/** @import {Group} from '../lib/alarms.js' */
/** @import {Child} from '../lib/dom.js' */
/** @import {Alarm, Snapshot} from '../lib/types.js' */
/** @import {Line} from '../lib/wording.js' */

/**
 * @typedef {object} Headline
 * @property {string} tone a priority, `returned`, `latched`, `unknown` or `calm`
 * @property {Child} symbol
 * @property {string} title
 * @property {string} text
 * @property {Child} [action]
 * @property {string | false} [timeLeft]
 * @property {Child} [figure]
 * @property {string} [row] the key of the group of alarms that it shows
 * @property {Child} [pinned]
 */

/** More than these would leave no room for the plant. */
const MOST_PINS = 2;

/**
 * @param {Element} page
 * @param {() => Headline} [headline] the vessel's by default
 */
export function mountBanner(page, headline = () => vesselHeadline(live.state)) {
  const host = mount(page, 'section.banner-slot');
  watch(() => {
    const { tone, symbol, title, text, action, timeLeft, figure, row, pinned } = headline();
    host.ariaLabel = t('banner.label');
    render(host, h('div.banner', { 'data-tone': tone, 'data-row': row },
      h('div.banner-symbol', null, symbol),
      h('div.banner-words', { role: 'alert' },
        h('div.banner-what', null, h('h2', null, title), h('p', null, text)),
        action && h('p.banner-action', null, action)),
      timeLeft && h('p.banner-countdown', { role: 'timer' }, timeLeft),
      figure && h('div.banner-figure', null, h('p.eyebrow', null, t('now')), figure)),
    h('div.pins', { role: 'alert' }, pinned));
  });
}

/**
 * Words in several languages, the display's own first.
 * @param {Line[]} all
 */
export const lines = (all) => all.map(({ tag, text }, place) => [place > 0 && ' ', h(place === 0 ? 'span.line' : 'span.line.beside', { lang: tag }, text)]);

/**
 * Pins the places where people are trapped, with what to do.
 * @param {Alarm[]} calls
 * @param {string[]} places
 * @param {{tags?: string[], row?: string}} [options]
 */
export function trappedPin(calls, places, { tags = [language()], row } = {}) {
  return calls.length > 0 && h('div.pin.trapped', { 'data-tone': 'emergency', 'data-row': row },
    sign({ priority: 'emergency', acknowledged: calls.every((call) => call.acknowledged) }), icon('person'),
    h('p', null, h('b', null, inEach([...tags, 'en'], (tag) => t('alarm.person_trapped', {}, tag)).map(({ text }) => text).join(' / '), ' · ', few([...new Set(places)]))),
    h('p.pin-action', null, lines(guidance(calls[0], { tags }))));
}

/**
 * @param {Snapshot | null} state
 * @param {string} [door] the space at whose door the display is. Its own gas alarm is worded below the banner.
 * @returns {Headline}
 */
export function vesselHeadline(state, door) {
  if (!state) return { tone: 'unknown', symbol: icon('unknown'), title: t('banner.connecting'), text: t('banner.not_known_yet') };
  const rows = group(state.alarms);
  // A call for help leads unless there is gas, which those who help must know of. It is then pinned beside the gas.
  const worst = (isTrapped(rows[0]?.lead) && rows.find(({ lead }) => lead.active && isGas(lead))) || rows[0];
  const pinned = pins(state, rows.filter((row) => row !== worst), door ? languages() : undefined);
  // A plant that is tripped, or has no reading, matters more than a reminder.
  const standing = (!worst || isReminder(worst.lead)) && (latchedHeadline(state) ?? unwatchedHeadline(state));
  if (standing) return { ...standing, pinned };
  if (!worst) return calmHeadline(state);

  const { lead, acknowledged, key } = worst;
  const space = state.spaces.find(({ id }) => id === lead.space);
  const advice = !(lead.space === door && isGas(lead)) && lines(guidance(lead, { atDoor: Boolean(door), tags: door ? languages() : undefined }));
  return {
    tone: lead.active ? lead.priority : 'returned',
    symbol: sign({ ...lead, acknowledged }),
    title: placeName(state, lead.space),
    text: brief(lead),
    // A call button may be pressed only for a moment, and the person is still there.
    action: lead.active || isTrapped(lead) ? advice : t(space?.latched ? 'banner.returned_latched' : 'banner.returned'),
    timeLeft: countdown(lead),
    figure: space && (isGas(lead) || isTrapped(lead)) && isMonitored(space) && reading(space),
    row: key,
    pinned,
  };
}

/**
 * @param {Snapshot} state
 * @param {Group[]} rows those that the banner does not show
 * @param {string[]} [tags]
 */
function pins(state, rows, tags) {
  const trapped = rows.filter(({ lead }) => isTrapped(lead));
  const others = rows.filter(({ lead }) => lead.active && lead.priority === 'emergency' && !isTrapped(lead));
  return [
    trappedPin(trapped.map(({ lead }) => lead), trapped.map(({ lead }) => placeName(state, lead.space)), { tags, row: trapped.length === 1 ? trapped[0].key : undefined }),
    others.slice(0, MOST_PINS).map(({ key, lead, acknowledged }, place) => h('div.pin', { key, 'data-tone': 'emergency', 'data-row': key },
      sign({ ...lead, acknowledged }),
      h('p', null, h('b', null, placeName(state, lead.space)), ' · ', [t(`alarm.${lead.kind}`), countdown(lead)].filter(Boolean).join(' · ')),
      place === MOST_PINS - 1 && others.length > MOST_PINS && h('span.tally', null, `+${others.length - MOST_PINS}`))),
  ];
}

/** @param {Snapshot} state */
function latchedHeadline(state) {
  const latched = state.spaces.filter((space) => space.latched);
  if (latched.length === 0) return null;
  const [obstacle] = latched.flatMap((space) => space.reset_blocked_by);
  return {
    tone: 'latched', symbol: icon('lock'),
    title: few(latched.map((space) => own(space.name)), 2),
    text: t('banner.latched'),
    action: obstacle ? translate(obstacle) : t('banner.latched_action'),
  };
}

/** @param {Snapshot} state */
function unwatchedHeadline(state) {
  const unwatched = state.spaces.filter((space) => isMonitored(space) && space.ppm === null);
  if (unwatched.length === 0) return null;
  return {
    tone: 'unknown', symbol: icon('unknown'),
    title: t('gas_unknown'),
    text: few(unwatched.map((space) => own(space.name)), 2),
    action: t('carry_detector'),
  };
}

/** @param {Snapshot} state */
function calmHeadline(state) {
  const watched = state.spaces.filter(isMonitored);
  const detectors = watched.reduce((sum, space) => sum + space.detectors.length, 0);
  return { tone: 'calm', symbol: icon('calm'), title: t('no_alarms'), text: detectors > 0 ? t('banner.watching', { spaces: watched.length, detectors }) : '' };
}
