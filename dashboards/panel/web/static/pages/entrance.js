// The display at a space's door: its reading, and whether the gas alarm forbids entry.
import { group, isGas } from '../lib/alarms.js';
import { h, mount, render } from '../lib/dom.js';
import { few } from '../lib/format.js';
import { icon } from '../lib/icons.js';
import { follow, live, watch } from '../lib/live.js';
import { mountBanner } from '../ui/banner.js';
import { startPage } from '../ui/page.js';
import { exposure, reading, scale, spaceBadges } from '../ui/reading.js';
import { mountStanding } from '../ui/standing.js';

/** @import {Snapshot, Space} from '../lib/types.js' */

const id = decodeURIComponent(location.pathname.slice('/space/'.length));

// A space has its own sounders, so this display sounds only for its own loss.
const page = startPage('entrance', { role: 'Entrance display', calls: () => [] });
mountBanner(page);
const main = mount(page, 'main.door');
mountStanding(page);

watch(() => {
  const { state } = live;
  const space = state?.spaces.find((candidate) => candidate.id === id);
  const { tone, symbol, title, text } = verdict(state, space);
  render(main,
    h('section.verdict', { 'data-tone': tone },
      h('h2', null, space?.name ?? id),
      h('div.verdict-words', { role: 'status' }, icon(symbol), h('p.verdict-title', null, title), h('p.verdict-text', null, text))),
    space && h('section.card.door-reading', { 'aria-label': 'Concentration' },
      h('div.door-head', null, h('h3.eyebrow', null, 'Ammonia'), h('div.badges', null, spaceBadges(space))),
      h('div', null, reading(space), scale(space)),
      // Beside "unknown", an old mean of 0 would read as clean air.
      h('div', null, space.ppm !== null && exposure(space))));
});
follow();

/**
 * Only a space that the controller positively reports as without alarm is shown so. It is never called safe.
 * @param {Snapshot | null} state
 * @param {Space | undefined} space
 */
function verdict(state, space) {
  if (state && space?.entry === 'forbidden') {
    const gas = group(state.alarms.filter((alarm) => alarm.space === space.id && alarm.active && isGas(alarm)))[0];
    return { tone: 'alarm', symbol: 'no_entry', title: 'Do not enter', text: gas?.lead.action ?? 'This space has tripped, and has not been reset.' };
  }
  if (space?.entry === 'no_alarm' && space.ppm !== null) {
    const out = space.detectors.filter((detector) => detector.ppm === null || detector.inhibit).map(({ tag }) => tag);
    const text = out.length > 0 ? `Out of service: ${few(out)}. Carry a portable detector.` : 'Leave at once if you smell ammonia.';
    return { tone: out.length > 0 ? 'warning' : 'calm', symbol: 'door', title: 'No gas alarm', text };
  }
  const why = state && !space ? 'The controller has no such space; check this display’s address.' : 'No detector here can be believed.';
  return { tone: 'unknown', symbol: 'unknown', title: 'Gas level unknown', text: `${state ? why : 'Waiting for the controller.'} Keep out, or carry a portable detector.` };
}
