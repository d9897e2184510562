// The display at a space's door: its reading, and whether the gas alarm forbids entry, in one or two languages.
import { group, isGas } from '../lib/alarms.js';
import { h, mount, render } from '../lib/dom.js';
import { few } from '../lib/format.js';
import { icon } from '../lib/icons.js';
import { languages, own, t } from '../lib/language.js';
import { follow, live, watch } from '../lib/live.js';
import { countdown, guidance, inEach } from '../lib/wording.js';
import { lines, mountBanner, vesselHeadline } from '../ui/banner.js';
import { startPage } from '../ui/page.js';
import { exposure, reading, scale, spaceBadges } from '../ui/reading.js';
import { mountStanding } from '../ui/standing.js';

/** @import {Snapshot, Space} from '../lib/types.js' */

const id = decodeURIComponent(location.pathname.slice('/space/'.length));

// A space has its own sounders, so this display sounds only for its own loss.
const page = startPage('entrance', { role: 'page.entrance', calls: () => [], twoLanguages: true });
mountBanner(page, () => vesselHeadline(live.state, id));
const main = mount(page, 'main.door');
mountStanding(page);

watch(() => {
  const { state } = live;
  const space = state?.spaces.find((candidate) => candidate.id === id);
  const { tone, symbol, title, text, timeLeft } = verdict(state, space);
  render(main,
    h('section.verdict', { 'data-tone': tone },
      h('h2', null, inEach(languages(), (tag) => own(space?.name ?? id, tag)).map((line) => line.text).join(' / ')),
      h('div.verdict-words', { role: 'status' },
        h('div.verdict-head', null, icon(symbol), h('p.verdict-title', null, lines(title))), h('p.verdict-text', null, lines(text)))),
    space && h('section.card.door-reading', { 'aria-label': t('ammonia') },
      h('div.door-head', null, h('h3.eyebrow', null, t('ammonia')), h('div.badges', null, spaceBadges(space))),
      h('div', null, reading(space), scale(space)),
      // Beside "unknown", an old mean of 0 would read as clean air.
      h('div', null, timeLeft ? h('p.lead', null, timeLeft) : space.ppm !== null && exposure(space))));
});
follow();

/**
 * Only a space that the controller positively reports as without alarm is shown so. It is never called safe.
 * @param {Snapshot | null} state
 * @param {Space | undefined} space
 */
function verdict(state, space) {
  const forbidden = state && space?.entry === 'forbidden';
  const tags = forbidden ? [...languages(), 'en'] : languages();
  /** @type {(keys: string[], values?: Record<string, string>) => import('../lib/wording.js').Line[]} */
  const say = (keys, values) => inEach(tags, (tag) => keys.map((key) => t(key, values, tag)).join(' '));
  if (forbidden) {
    const gas = group(state.alarms.filter((alarm) => alarm.space === space.id && alarm.active && isGas(alarm))).at(0)?.lead;
    const text = gas ? guidance(gas, { tags, atDoor: true }).map(withoutTitle) : say(['door.tripped']);
    return { tone: 'alarm', symbol: 'no_entry', title: say(['door.forbidden']), text, timeLeft: gas && countdown(gas) };
  }
  if (space?.entry === 'no_alarm' && space.ppm !== null) {
    const out = space.detectors.filter((detector) => detector.ppm === null || detector.inhibit).map(({ tag }) => tag);
    const rising = state?.alarms.find((alarm) => alarm.space === space.id && alarm.active && alarm.kind === 'gas_rising');
    const text = out.length > 0 ? say(['door.out_of_service'], { tags: few(out) }) : say(['door.smell']);
    return { tone: rising || out.length > 0 ? 'warning' : 'calm', symbol: 'door', title: say(['door.no_alarm']), text: rising ? guidance(rising, { tags, atDoor: true }) : text };
  }
  const why = space ? 'door.no_detector' : 'door.no_space';
  return { tone: 'unknown', symbol: 'unknown', title: say(['gas_unknown']), text: say([state ? why : 'waiting', 'carry_detector']) };
}

/**
 * Leaves "Do not enter." out of the guidance, since it stands above in large letters.
 * @param {import('../lib/wording.js').Line} line
 */
function withoutTitle({ tag, text }) {
  const sentences = text.split(/(?<=\. |。)/);
  return { tag, text: sentences.filter((sentence) => sentence.trim().slice(0, -1) !== t('door.forbidden', {}, tag)).join('') };
}
