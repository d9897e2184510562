// The bridge repeater: large and calm. It can silence, and nothing more.
import { abnormalFirst, group } from '../lib/alarms.js';
import { h, mount, render } from '../lib/dom.js';
import { icon, sign } from '../lib/icons.js';
import { own, t } from '../lib/language.js';
import { follow, live, watch } from '../lib/live.js';
import { deckPlan } from '../lib/plan.js';
import { mountAlarmList } from '../ui/alarmlist.js';
import { mountBanner } from '../ui/banner.js';
import { silenceKey } from '../ui/keys.js';
import { startPage } from '../ui/page.js';
import { isOnPlan, planView } from '../ui/plan.js';
import { inputName, inputValue } from '../ui/points.js';
import { reading, scale, spaceBadges, spaceTone } from '../ui/reading.js';

/** @import {Input, Snapshot, Space} from '../lib/types.js' */

/** More cards than this do not fit at full size. */
const LARGE_CARDS = 6;

/** Set when a repeater serves this page, which then follows one vessel of its fleet. */
const vessel = new URLSearchParams(location.search).get('vessel');
const source = vessel ? `/api/v1/vessels/${encodeURIComponent(vessel)}` : '/api/v1';

const page = startPage('bridge', {
  role: 'page.bridge',
  navigation: () => vessel && h('nav.tabs', { 'aria-label': t('nav.label') }, h('a', { href: '/' }, icon('back'), t('fleet.all'))),
  loss: { extra: () => vessel && h('a.button', { href: '/' }, icon('back'), t('fleet.all')) },
});
mountBanner(page);
const work = mount(page, 'main.bridge-work');
const ship = mount(work, 'section.bridge-ship', { tabindex: 0 });
mountAlarmList(mount(work, 'div.bridge-side'));
const keys = mount(work, 'div.bridge-keys');

watch(() => {
  ship.ariaLabel = t('nav.ship');
  render(ship, live.state && shipOf(live.state));
  render(keys, silenceKey(), h('p.quiet', null, t('bridge.elsewhere')));
});
follow(`${source}/stream`);

/**
 * Class rules put drainage flaps and bilges on the bridge.
 * @param {Input} input
 */
function showsOnBridge(input) {
  return input.kind === 'status' || input.kind === 'bilge_high';
}

/** @param {Snapshot} state */
function shipOf(state) {
  const plan = deckPlan(`${source}/plan`);
  if (plan === undefined) return null;
  const placed = state.spaces.filter((space) => plan && isOnPlan(plan, space));
  const carded = state.spaces.filter((space) => !placed.includes(space) && (space.kind !== 'control_station' || space.inputs.some(showsOnBridge)));
  const many = carded.length > LARGE_CARDS;
  return [
    plan && planView(plan, state),
    placed.some((space) => space.inputs.some(showsOnBridge)) && h('dl.card.exposure.bridge-signals', null, placed.map((space) => signals(space, `${own(space.name)} · `))),
    carded.length > 0 && h('div.bridge-spaces', { 'data-small': many || Boolean(plan) }, (many ? abnormalFirst(carded, state.alarms) : carded).map((space) => card(space, state))),
  ];
}

/**
 * @param {Space} space
 * @param {string} [where]
 */
function signals(space, where = '') {
  return space.inputs.filter(showsOnBridge).map((input) => h('div', { key: input.tag },
    h('dt', null, where, inputName(input)), h('dd', null, h('b', null, inputValue(input)))));
}

/**
 * @param {Space} space
 * @param {Snapshot} state
 */
function card(space, state) {
  const rows = group(state.alarms.filter((alarm) => alarm.space === space.id));
  return h('section.card.space', { key: space.id, 'data-space': space.id, 'data-tone': spaceTone(space) },
    h('div.bridge-name', null, h('h2', null, own(space.name)), rows.length > 0 && sign({ ...rows[0].lead, acknowledged: rows.every((row) => row.acknowledged) })),
    h('dl.exposure', null, signals(space)),
    space.kind !== 'control_station' && [h('div.space-figure', null, reading(space), h('div.badges', null, spaceBadges(space))), scale(space)]);
}
