// The ship at a glance: a card for each space.
import { abnormalFirst, group } from '../lib/alarms.js';
import { h } from '../lib/dom.js';
import { icon, sign } from '../lib/icons.js';
import { own, t } from '../lib/language.js';
import { explainOutput } from '../ui/actions.js';
import { detectorChip, detectorIsAbnormal, inputTile, isButton, outputPip, outputTile } from '../ui/points.js';
import { exposure, reading, scale, spaceBadges, spaceTone } from '../ui/reading.js';

/** @import {Alarm, Snapshot, Space} from '../lib/types.js' */

/** A space with more points than this gets a row of its own. */
const NARROW_CARD_POINTS = 12;
/** The most detectors on a card. The space's own view has them all. */
const CARD_DETECTORS = 8;

/** @param {Space} space */
export const spaceAddress = (space) => `#space/${encodeURIComponent(space.id)}`;

/** @type {(space: Space, state: Snapshot) => Alarm[]} */
const alarmsOf = (space, state) => state.alarms.filter((alarm) => alarm.space === space.id);

/** @param {Snapshot} state */
export function shipView(state) {
  const stations = state.spaces.filter((space) => space.kind === 'control_station');
  const others = state.spaces.filter((space) => !stations.includes(space));
  return h('div.ship', null,
    abnormalFirst(others, state.alarms).map((space) => spaceCard(space, state)),
    stations.length > 0 && h('div.stations', null, stations.map((space) => {
      const alarms = alarmsOf(space, state);
      return h('section.card', { key: space.id },
        h('a.space-name', { href: spaceAddress(space) }, spaceName(space, alarms)),
        h('div.tiles', null, outputTiles(space), inputTiles(space, alarms)));
    })));
}

/**
 * @param {Space} space
 * @param {Snapshot} state
 * @param {boolean} [alone] whether it has a row of its own, however few its points
 */
export function spaceCard(space, state, alone = false) {
  const alarms = alarmsOf(space, state);
  const tiles = [outputTiles(space), inputTiles(space, alarms)];
  const wide = alone || Math.min(space.detectors.length, CARD_DETECTORS) + tiles.flat().length > NARROW_CARD_POINTS;
  return h('section.card.space', { key: space.id, 'data-space': space.id, 'data-tone': spaceTone(space), 'data-wide': wide },
    h('a.space-gas', { href: spaceAddress(space) },
      h('div.space-name', null, spaceName(space, alarms)),
      h('div.space-figure', null, reading(space, space.detectors.length > 0 ? undefined : t('no_detector')), h('div.badges', null, spaceBadges(space))),
      scale(space),
      detectorChips(space),
      wide && exposure(space)),
    h('div.space-plant', null, (wide ? tiles : [tiles.flat()]).map((some) => some.length > 0 && h('div.tiles', null, some))));
}

/**
 * A sounder or beacon that works needs no tile, which leaves room for the valves.
 * @param {import('../lib/types.js').Output} output
 */
const isPip = (output) => ['sounder', 'beacon'].includes(output.kind) && !['failed', 'stopped'].includes(output.state);

/**
 * @param {Space} space
 * @param {Alarm[]} alarms
 */
function spaceName(space, alarms) {
  const rows = group(alarms);
  const acknowledged = rows.every((row) => row.acknowledged);
  return [h('h2', null, own(space.name)), h('span.pips', null, space.outputs.filter(isPip).map(outputPip)), rows.length > 0 ? sign({ ...rows[0].lead, acknowledged }) : icon('onward')];
}

/** @param {Space} space */
const outputTiles = (space) => space.outputs.filter((output) => !isPip(output)).map((output) => outputTile(output, () => explainOutput(output)));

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
  const sorted = [...detectors].sort((a, b) => Number(detectorIsAbnormal(b)) - Number(detectorIsAbnormal(a)));
  const shown = detectors.length > CARD_DETECTORS ? sorted.slice(0, CARD_DETECTORS - 1) : detectors;
  const rest = sorted.slice(shown.length);
  const abnormal = rest.filter(detectorIsAbnormal).length;
  return h('ul.chips', { 'aria-label': t('detectors') },
    shown.map(detectorChip),
    rest.length > 0 && h('li.chip', null, `+${rest.length}`, abnormal > 0 && h('b', null, t('abnormal', { n: abnormal }))));
}
