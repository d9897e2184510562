// The bridge repeater: large and calm. It can silence, and nothing more.
import { group } from '../lib/alarms.js';
import { h, mount, render } from '../lib/dom.js';
import { icon, sign } from '../lib/icons.js';
import { follow, live, watch } from '../lib/live.js';
import { mountAlarmList } from '../ui/alarmlist.js';
import { mountBanner } from '../ui/banner.js';
import { silenceKey } from '../ui/keys.js';
import { startPage } from '../ui/page.js';
import { inputName, inputValue } from '../ui/points.js';
import { reading, scale, spaceBadges, spaceTone } from '../ui/reading.js';

/** @import {Snapshot, Space} from '../lib/types.js' */

/** Set when a repeater serves this page, which then follows one vessel of its fleet. */
const vessel = new URLSearchParams(location.search).get('vessel');
const fleetLink = () => vessel && h('a.button', { href: '/' }, icon('back'), 'All vessels');

const page = startPage('bridge', {
  role: 'Bridge repeater',
  navigation: () => vessel && h('nav.tabs', { 'aria-label': 'Views' }, h('a', { href: '/' }, icon('back'), 'All vessels')),
  loss: { extra: fleetLink },
});
mountBanner(page);
const work = mount(page, 'main.bridge-work');
const spaces = mount(work, 'section.bridge-spaces', { 'aria-label': 'Spaces', tabindex: 0 });
mountAlarmList(mount(work, 'div.bridge-side'));
const keys = mount(work, 'div.bridge-keys');

watch(() => {
  const { state } = live;
  render(spaces, state?.spaces.filter((space) => space.kind !== 'control_station' || space.inputs.some(showsOnBridge)).map((space) => card(space, state)));
  render(keys, silenceKey(), h('p.quiet', null, 'Acknowledge and reset at the engine-room panel.'));
});
follow(vessel ? `/api/v1/vessels/${encodeURIComponent(vessel)}/stream` : undefined);

/**
 * Class rules put drainage flaps and bilges on the bridge.
 * @param {import('../lib/types.js').Input} input
 */
function showsOnBridge(input) {
  return input.kind === 'status' || input.kind === 'bilge_high';
}

/**
 * @param {Space} space
 * @param {Snapshot} state
 */
function card(space, state) {
  const rows = group(state.alarms.filter((alarm) => alarm.space === space.id));
  return h('section.card.space', { key: space.id, 'data-space': space.id, 'data-tone': spaceTone(space) },
    h('div.bridge-name', null, h('h2', null, space.name), rows.length > 0 && sign({ ...rows[0].lead, acknowledged: rows.every((row) => row.acknowledged) })),
    h('dl.exposure', null, space.inputs.filter(showsOnBridge).map((input) => h('div', { key: input.tag },
      h('dt', null, inputName(input)), h('dd', null, h('b', null, inputValue(input)))))),
    space.kind !== 'control_station' && [h('div.space-figure', null, reading(space), h('div.badges', null, spaceBadges(space))), scale(space)]);
}
