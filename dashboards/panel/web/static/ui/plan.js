// The deck plan: grey where all is well, and filled where there is gas.
import { group, isGas, isMonitored, isTrapped } from '../lib/alarms.js';
import { h } from '../lib/dom.js';
import { icon, sign } from '../lib/icons.js';
import { own, t } from '../lib/language.js';
import { detectorIsAbnormal, detectorLook, inputName, inputValue, outputPip } from './points.js';
import { reading, spaceBadges, spaceTone } from './reading.js';

/** @import {Child} from '../lib/dom.js' */
/** @import {Plan, Room} from '../lib/plan.js' */
/** @import {Alarm, Detector, Snapshot, Space} from '../lib/types.js' */

/** Where the plain hull's bow begins, as a share of the plan's length. */
const BOW = 0.85;

/** @type {(part: number, whole: number) => string} */
const share = (part, whole) => `${((100 * part) / whole).toFixed(2)}%`;

/** @type {(plan: Plan, x: number, y: number) => Record<string, string>} */
const place = (plan, x, y) => ({ '--x': share(x, plan.width), '--y': share(y, plan.height) });

/** @type {(plan: Plan, space: Space) => boolean} */
export const isOnPlan = (plan, space) => Object.hasOwn(plan.spaces, space.id);

/**
 * @param {Plan} plan
 * @param {Snapshot} state
 * @param {(space: Space) => string} [addressOf] where a touch on a space leads
 */
export function planView(plan, state, addressOf) {
  const alarmsOf = Map.groupBy(state.alarms, (alarm) => alarm.space);
  return deck(plan,
    state.spaces.filter((space) => isOnPlan(plan, space)).map((space) => room(plan, space, alarmsOf.get(space.id) ?? [], addressOf?.(space))),
    state.spaces.map((space) => markers(plan, space, alarmsOf.get(space.id) ?? [])));
}

/**
 * A plan on which one space is marked, and nothing is live.
 * @param {Plan} plan
 * @param {string} id
 */
export function locator(plan, id) {
  return deck(plan, Object.entries(plan.spaces).map(([each, area]) => h('div.room', { vars: bounds(plan, area), 'data-here': each === id })));
}

/** @type {(plan: Plan, rooms: Child, points?: Child) => Child} */
function deck(plan, rooms, points) {
  return h('div.plan', null, h('div.deck', { vars: { '--ratio': String(plan.width / plan.height) }, 'data-drawn': Boolean(plan.drawing) },
    // In an img element a browser runs no script of an SVG file, and loads nothing that it names.
    plan.drawing ? h('img.deck-ground', { src: plan.drawing, alt: '' }) : hull(plan),
    rooms,
    Object.values(plan.spaces).flatMap(({ doors }) => doors ?? []).map(([x, y]) => h('span.marker.doorway', { vars: place(plan, x, y) }, icon('door'))),
    points));
}

/**
 * A plain hull, if the spaces leave room on the right for a bow.
 * @param {Plan} plan
 */
function hull({ width, height, spaces }) {
  const inside = (/** @type {Room} */ area) => [area.y, area.y + area.height]
    .every((y) => Math.abs(2 * (y / height) - 1) <= (1 - (area.x + area.width) / width) / (1 - BOW));
  return Object.values(spaces).every(inside) && h('svg.deck-ground', { viewBox: '0 0 100 100', preserveAspectRatio: 'none', 'aria-hidden': 'true' },
    h('path', { d: 'M2 1H78C90 1 97 26 99.8 50C97 74 90 99 78 99H2Q.2 99 .2 92V8Q.2 1 2 1z' }));
}

/** @type {(plan: Plan, area: Room) => Record<string, string>} */
const bounds = (plan, area) => ({ ...place(plan, area.x, area.y), '--w': share(area.width, plan.width), '--h': share(area.height, plan.height) });

/**
 * @param {Plan} plan
 * @param {Space} space
 * @param {Alarm[]} alarms
 * @param {string} [href]
 */
function room(plan, space, alarms, href) {
  const rows = group(alarms);
  const trapped = alarms.some(isTrapped);
  return h(href ? 'a.room' : 'div.room', {
    key: space.id, href, vars: bounds(plan, plan.spaces[space.id]), title: own(space.name),
    'data-room': space.id, 'data-tone': trapped ? 'emergency' : spaceTone(space), 'data-gas': alarms.some((alarm) => alarm.active && isGas(alarm)),
  }, h('div.room-words', null,
    h('h2', null, rows.length > 0 && sign({ ...rows[0].lead, acknowledged: rows.every((row) => row.acknowledged) }), h('span', null, own(space.name))),
    isMonitored(space) && reading(space),
    h('div.badges', null, spaceBadges(space))),
  trapped && h('p.room-trapped', null, icon('person'), h('b', null, t('alarm.person_trapped'))));
}

/**
 * @param {Plan} plan
 * @param {Space} space
 * @param {Alarm[]} alarms
 */
function markers(plan, space, alarms) {
  const points = plan.points ?? {};
  /** @type {<P extends {tag: string}>(all: P[], draw: (point: P) => [quiet: boolean, drawn: Child]) => Child} */
  const each = (all, draw) => all.filter(({ tag }) => Object.hasOwn(points, tag)).map((point) => {
    const [quiet, drawn] = draw(point);
    return h('span.marker', { key: point.tag, vars: place(plan, ...points[point.tag]), 'data-point': point.tag, 'data-quiet': quiet }, drawn);
  });
  return [
    each(space.outputs, (output) => [output.state !== 'failed', outputPip(output)]),
    each(space.inputs, (input) => {
      const tone = input.value === null ? 'unknown' : alarms.find(({ tag }) => tag === input.tag)?.priority;
      return [!tone, h('span.spot', { role: 'img', 'data-tone': tone, 'aria-label': `${inputName(input)} ${input.tag}: ${inputValue(input)}` },
        icon(input.kind === 'person_trapped' ? 'person' : 'contact'))];
    }),
    each(space.detectors, (detector) => [!detectorIsAbnormal(detector), detectorSpot(detector)]),
  ];
}

/** @param {Detector} detector */
function detectorSpot(detector) {
  const { figure, tone, symbol } = detectorLook(detector);
  return h('span.spot', { role: 'img', 'data-tone': tone, 'aria-label': `${detector.tag}: ${figure}` },
    symbol || icon('detector'), detector.level !== 'normal' && h('b', null, figure));
}
