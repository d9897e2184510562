// The emergency cards: one printed page for each space, from the vessel file and the production logic.
import { call } from '../lib/api.js';
import { h, mount, render } from '../lib/dom.js';
import { date, few, kindName, ppm } from '../lib/format.js';
import { icon, sign } from '../lib/icons.js';
import { languages, own, t } from '../lib/language.js';
import { follow, live, watch } from '../lib/live.js';
import { deckPlan } from '../lib/plan.js';
import { poll } from '../lib/poll.js';
import { guidance, inEach } from '../lib/wording.js';
import { lines, mountBanner } from '../ui/banner.js';
import { refusalList } from '../ui/dialog.js';
import { silenceKey } from '../ui/keys.js';
import { startPage } from '../ui/page.js';
import { isOnPlan, locator } from '../ui/plan.js';
import { effectOf, isSignal, outputsByTag } from '../ui/points.js';
import { mountStanding } from '../ui/standing.js';
import { isSimulated } from '../ui/topbar.js';

/** @import {Child} from '../lib/dom.js' */
/** @import {Snapshot, Space} from '../lib/types.js' */
/** @import {Matrix} from '../views/matrix.js' */

/** @typedef {Record<string, Record<string, string>>} Guidance by space, then kind of alarm */

/** For one, two and three languages, so that the fullest card still fits one page. */
const PRINT_SIZES = ['13pt', '11pt', '9.5pt'];

const only = new URLSearchParams(location.search).get('space');
const sources = poll(() => /** @type {Promise<[Matrix, Guidance]>} */ (
  Promise.all([call('GET', '/api/v1/matrix'), call('GET', '/api/v1/guidance')])), () => 60_000);

const page = startPage('cards', { role: 'card.title', twoLanguages: true });
mountBanner(page);
const main = mount(page, 'main.sheets', { tabindex: 0 });
const foot = mount(page, 'footer.fleet-foot');
mountStanding(foot);
const keys = mount(foot, 'div.bridge-keys');

watch(() => {
  const { state } = live;
  const answer = sources.value;
  const spaces = state?.spaces.filter((space) => space.detectors.length > 0 && (!only || space.id === only));
  render(keys, silenceKey());
  render(main,
    h('div.toolbar', null,
      h('a.button', { href: '/' }, icon('back'), t('back')), h('h2', null, t('card.title')),
      only && h('a.button', { href: '/cards' }, t('every_space')),
      h('button.button.primary', { type: 'button', onclick: () => print() }, icon('print'), t('print'))),
    refusalList([sources.error, spaces?.length === 0 ? t('door.no_space') : ''].filter(Boolean)),
    state && answer && spaces?.map((space) => sheet(space, state, ...answer)));
});
follow();

const tags = () => [...languages(), 'en'];

/** @param {(tag: string) => string} words */
const joined = (words) => inEach(tags(), words).map(({ text }) => text).join(' / ');

/** @param {string} key */
const say = (key) => joined((tag) => kindName(key, tag));

/**
 * @param {Space} space
 * @param {Snapshot} state
 * @param {Matrix} matrix
 * @param {Guidance} advice
 */
function sheet(space, state, matrix, advice) {
  const plan = deckPlan();
  /** @type {(kind: string, priority: 'alarm' | 'emergency', figure: Child, effects?: Child) => Child} */
  const stage = (kind, priority, figure, effects) => h('section.stage', { 'data-tone': priority },
    h('div.stage-figure', null, sign({ priority }), figure),
    h('div', null, h('h3', null, say(`alarm.${kind}`)),
      h('p.stage-action', null, lines(guidance({ kind, priority, action: advice[space.id]?.[kind] ?? '' }, { tags: tags() }))), effects));
  /** @type {Set<string>} */
  const listed = new Set();
  const buttons = (/** @type {string} */ effect) => few(space.inputs.filter(({ kind }) => kind === `${effect}_button`).map(({ tag }) => tag), 2);
  return h('article.sheet', { key: space.id, vars: { '--print-size': PRINT_SIZES[new Set(tags()).size - 1] } },
    h('header', null,
      h('div', null, h('p.eyebrow', null, `${say('ammonia')} (NH3) · ${say('card.title')}`), h('h2', null, joined((tag) => own(space.name, tag))), h('p', null, state.name)),
      plan && isOnPlan(plan, space) && locator(plan, space.id)),
    space.set_points.map((point) => stage(`gas_${point.level}`, point.level === 'alarm' ? 'alarm' : 'emergency', h('b', null, `${ppm(point.ppm)} ppm`),
      automatic(state, matrix.causes.filter((cause) => cause.space === space.id && cause.kind === `gas_${point.level}`), listed))),
    space.inputs.some(({ kind }) => kind === 'person_trapped') && stage('person_trapped', 'emergency', icon('person')),
    space.startable.length > 0 && h('section', null, h('h3', null, say('manual_starts')),
      h('ul', null, space.startable.map((effect) => h('li', null, say(`start.${effect}`), ' ', h('small', null, buttons(effect)))))),
    h('section', null, h('h3', null, say('detectors')),
      h('p', null, few(space.detectors.map(({ tag, position }) => (position ? `${tag} (${own(position)})` : tag)), 6))),
    h('footer', null, isSimulated(state) && `${say('simulation')} · `, `${state.rules} · ${date(state.time)}`,
      tags().some((tag) => tag !== 'en') && h('p', null, joined((tag) => t('language.notice', {}, tag)))));
}

/**
 * The equipment that a level makes active, by kind, beyond what the levels below it did.
 * @param {Snapshot} state
 * @param {Matrix['causes']} causes
 * @param {Set<string>} listed
 */
function automatic(state, causes, listed) {
  const outputs = outputsByTag(state);
  const fresh = new Set(causes.flatMap((cause) => cause.effects).filter(({ tag, condition }) => !condition && !listed.has(tag)).map(({ tag }) => tag));
  for (const tag of fresh) listed.add(tag);
  const kinds = [...Map.groupBy([...fresh].flatMap((tag) => outputs.get(tag) ?? []).filter((output) => !isSignal(output)), ({ kind }) => kind)];
  return kinds.length > 0 && [h('h4.eyebrow', null, say('card.automatic')), h('ul', null, kinds.map(([kind, all]) => h('li', null,
    icon(kind), joined((tag) => kindName(`output.${kind}`, tag) + (kind === 'shutdown' ? '' : `: ${effectOf({ kind }, tag)}`)), ' ',
    h('small', null, few(all.map(({ tag, name }) => (kind === 'shutdown' && name ? own(name) : tag)))))))];
}
