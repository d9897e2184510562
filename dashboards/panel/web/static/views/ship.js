// The ship at a glance: a card for each space, always in the vessel file's order.
import { group } from '../lib/alarms.js';
import { h } from '../lib/dom.js';
import { icon, sign } from '../lib/icons.js';
import { explainOutput } from '../ui/actions.js';
import { detectorChip, detectorIsAbnormal, inputTile, isButton, outputTile } from '../ui/points.js';
import { exposure, reading, scale, spaceBadges, spaceTone } from '../ui/reading.js';

/** @import {Alarm, Snapshot, Space} from '../lib/types.js' */

/** A space with more points than this gets a row of its own. */
const NARROW_CARD_POINTS = 12;
/** The most detectors on a card. The space's own view has them all. */
const CARD_DETECTORS = 8;

/** @param {Space} space */
const spaceAddress = (space) => `#space/${encodeURIComponent(space.id)}`;

/** @param {Snapshot} state */
export function shipView(state) {
  /** @param {Space} space */
  const alarmsOf = (space) => state.alarms.filter((alarm) => alarm.space === space.id);
  const stations = state.spaces.filter((space) => space.kind === 'control_station');
  return h('div.ship', null,
    state.spaces.filter((space) => !stations.includes(space)).map((space) => spaceCard(space, alarmsOf(space))),
    stations.length > 0 && h('div.stations', null, stations.map((space) => h('section.card', { key: space.id },
      h('a.space-name', { href: spaceAddress(space) }, spaceName(space, alarmsOf(space))),
      h('div.tiles', null, outputTiles(space), inputTiles(space, alarmsOf(space)))))));
}

/**
 * @param {Space} space
 * @param {Alarm[]} alarms
 */
function spaceCard(space, alarms) {
  const inputs = inputTiles(space, alarms);
  const wide = Math.min(space.detectors.length, CARD_DETECTORS) + inputs.length + space.outputs.length > NARROW_CARD_POINTS;
  const servesOnly = space.outputs.length + inputs.length === 0;
  return h('section.card.space', { key: space.id, 'data-space': space.id, 'data-tone': spaceTone(space), 'data-wide': wide },
    h('a.space-gas', { href: spaceAddress(space) },
      h('div.space-name', null, spaceName(space, alarms)),
      h('div.space-figure', null, reading(space, space.detectors.length > 0 ? undefined : 'No detector'), h('div.badges', null, spaceBadges(space))),
      scale(space),
      detectorChips(space),
      wide && exposure(space)),
    wide
      ? h('div.space-plant', null,
        space.outputs.length > 0 && [h('h3.eyebrow', null, 'Outputs'), h('div.tiles', null, outputTiles(space))],
        inputs.length > 0 && [h('h3.eyebrow', null, 'Plant'), h('div.tiles', null, inputs)])
      : !servesOnly && h('div.tiles', null, outputTiles(space), inputs));
}

/**
 * @param {Space} space
 * @param {Alarm[]} alarms
 */
function spaceName(space, alarms) {
  const rows = group(alarms);
  const acknowledged = rows.every((row) => row.acknowledged);
  return [h('h2', null, space.name), rows.length > 0 ? sign({ ...rows[0].lead, acknowledged }) : icon('onward')];
}

/** @param {Space} space */
const outputTiles = (space) => space.outputs.map((output) => outputTile(output, () => explainOutput(output)));

/**
 * Push buttons are left out: a press or a fault shows as an alarm.
 * @param {Space} space
 * @param {Alarm[]} alarms
 */
function inputTiles(space, alarms) {
  return space.inputs.filter((input) => !isButton(input))
    .map((input) => inputTile(input, alarms.find((alarm) => alarm.tag === input.tag && alarm.active)));
}

/** @param {Space} space */
function detectorChips({ detectors }) {
  const abnormalFirst = [...detectors].sort((a, b) => Number(detectorIsAbnormal(b)) - Number(detectorIsAbnormal(a)));
  const shown = detectors.length > CARD_DETECTORS ? abnormalFirst.slice(0, CARD_DETECTORS - 1) : detectors;
  const rest = abnormalFirst.slice(shown.length);
  const abnormal = rest.filter(detectorIsAbnormal).length;
  return h('ul.chips', { 'aria-label': 'Detectors, in ppm' },
    shown.map(detectorChip),
    rest.length > 0 && h('li.chip', null, `${rest.length} more`, abnormal > 0 && h('b', null, `${abnormal} abnormal`)));
}
