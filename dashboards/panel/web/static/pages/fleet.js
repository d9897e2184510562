// The repeater's list of every vessel on its broker. A vessel that is not heard never looks live.
import { isReminder, isTrapped, worstFirst } from '../lib/alarms.js';
import { call } from '../lib/api.js';
import { h, mount, render } from '../lib/dom.js';
import { date, dateAndClock, few, ppm } from '../lib/format.js';
import { icon, sign } from '../lib/icons.js';
import { own, t } from '../lib/language.js';
import { expectNews, live, refreshSession, showNews, watch } from '../lib/live.js';
import { brief, guidance } from '../lib/wording.js';
import { lines, mountBanner, trappedPin } from '../ui/banner.js';
import { silenceKey } from '../ui/keys.js';
import { startPage } from '../ui/page.js';
import { mountStanding, testTitle, testWarning } from '../ui/standing.js';
import { simulationMark } from '../ui/topbar.js';

/** @import {Alarm, Level, Snapshot} from '../lib/types.js' */
/** @import {Headline} from '../ui/banner.js' */

/**
 * @typedef {{id: string, space: string, began: string, ended: string | null, peak_ppm: number, level: Level, test: boolean}} Incident
 * @typedef {object} Vessel
 * @property {string} id
 * @property {string} name
 * @property {boolean} live
 * @property {boolean} simulated
 * @property {boolean} [behind]
 * @property {boolean} [conflict]
 * @property {string[]} [sides_live] of a pair
 * @property {string | null} time
 * @property {Level | null} level
 * @property {boolean} sounding
 * @property {number} alarm_count
 * @property {number} newest_occurrence
 * @property {Alarm | null} worst
 * @property {Alarm[]} trapped
 * @property {Record<string, string>} space_names
 * @property {Snapshot['test']} test
 * @property {{incidents: Incident[] | null, overdue: {tag: string, due: string}[] | null}} [upkeep]
 */

const POLL_MS = 700;
const MOST_INCIDENTS = 3;

/** @type {{connected: boolean, vessels: Vessel[]} | null} */
let fleet = null;

/** @param {Vessel} vessel */
const nameOf = (vessel) => vessel.name || vessel.id;
/** @param {Vessel} vessel */
const isLive = (vessel) => vessel.live && Boolean(fleet?.connected);
/** @type {(vessel: Vessel, id: string) => string} */
const spaceOf = (vessel, id) => (id ? own(vessel.space_names[id] ?? id) : t('system'));
/** @type {(vessel: Vessel, alarm: Alarm) => string} */
const describe = (vessel, alarm) => `${spaceOf(vessel, alarm.space)} · ${brief(alarm)}`;

/** The live vessels that have an alarm, the worst first. */
function alarmed() {
  return (fleet?.vessels ?? []).flatMap((vessel) => (isLive(vessel) && vessel.worst ? [{ vessel, alarm: vessel.worst }] : []))
    .sort((a, b) => worstFirst(a.alarm, b.alarm));
}

const page = startPage('fleet', {
  role: 'page.fleet',
  name: () => t('fleet.title'),
  calls: () => alarmed().filter(({ vessel }) => vessel.sounding)
    .map(({ vessel, alarm }) => ({ id: `${vessel.id} ${vessel.newest_occurrence}`, priority: alarm.priority })),
  loss: { title: 'fleet.loss', advice: 'fleet.loss_advice' },
});
mountBanner(page, () => ({ ...headline(), pinned: trapped() }));
const main = mount(page, 'main.vessels');
const foot = mount(page, 'footer.fleet-foot');
mountStanding(foot);
const keys = mount(foot, 'div.bridge-keys');

watch(() => {
  render(main, h('ul', null, fleet?.vessels.map(row)));
  render(keys, silenceKey());
});
expectNews();
refresh();

async function refresh() {
  const answer = await call('GET', '/api/v1/vessels').catch(() => null);
  setTimeout(refresh, POLL_MS);
  // A failure may mean that the viewer must log in. Otherwise the loss notice tells of it.
  if (!answer || !live.session) refreshSession();
  if (!answer) return;
  fleet = answer;
  showNews();
}

/** @returns {Headline} */
function headline() {
  /** @type {(title: string, text: string, action?: string) => Headline} */
  const unknown = (title, text, action) => ({ tone: 'unknown', symbol: icon('unplugged'), title, text, action });
  if (!fleet) return unknown(t('banner.connecting'), t('banner.not_known_yet'));
  if (!fleet.connected) return unknown(t('fleet.no_broker'), t('gas_unknown'), t('fleet.check_broker'));
  if (fleet.vessels.length === 0) return unknown(t('fleet.empty'), t('banner.not_known_yet'));
  const [worst] = alarmed();
  const silent = fleet.vessels.filter((vessel) => !isLive(vessel));
  if (worst && !(silent.length > 0 && isReminder(worst.alarm))) {
    const { vessel, alarm } = worst;
    return { tone: alarm.active ? alarm.priority : 'returned', symbol: sign(alarm), title: nameOf(vessel), text: describe(vessel, alarm), action: alarm.active && lines(guidance(alarm)) };
  }
  if (silent.length > 0) return unknown(t('no_contact'), few(silent.map(nameOf)), t('gas_unknown'));
  const tripped = fleet.vessels.filter((vessel) => vessel.level !== 'normal');
  if (tripped.length > 0) return { tone: 'latched', symbol: icon('lock'), title: few(tripped.map(nameOf), 2), text: t('banner.latched') };
  return { tone: 'calm', symbol: icon('calm'), title: t('no_alarms'), text: t('fleet.in_contact', { n: fleet.vessels.length }) };
}

/** Every call for help that the banner does not show itself. */
function trapped() {
  const shown = alarmed().at(0);
  const calls = alarmed().flatMap(({ vessel }) => vessel.trapped.map((alarm) => ({ vessel, alarm })))
    .filter(({ vessel, alarm }) => !(vessel === shown?.vessel && isTrapped(shown.alarm) && alarm.id === shown.alarm.id));
  return trappedPin(calls.map(({ alarm }) => alarm), calls.map(({ vessel, alarm }) => `${nameOf(vessel)}: ${spaceOf(vessel, alarm.space)}`));
}

/** @param {Vessel} vessel */
function row(vessel) {
  const { tone, symbol, title, text } = isLive(vessel) ? condition(vessel) : lastKnown(vessel);
  const test = isLive(vessel) && vessel.test;
  return h('li', { key: vessel.id }, h('a.card.vessel', { href: `/bridge?vessel=${encodeURIComponent(vessel.id)}`, 'data-tone': tone },
    h('span.vessel-symbol', null, symbol),
    h('div.vessel-name', null, h('h2', null, nameOf(vessel)), h('p.quiet', null, vessel.id, ' ', vessel.simulated && simulationMark())),
    h('div.vessel-state', null, h('b', null, title), h('p', null, text),
      test && h('p.point-note', null, icon('test'), [testTitle(test), testWarning(test)].filter(Boolean).join(' · ')),
      contactFaults(vessel).map((words) => h('p.point-note', null, sign({ priority: 'warning' }), words)),
      records(vessel)),
    icon('onward')));
}

/** @param {Vessel} vessel */
function condition(vessel) {
  const { worst, level, alarm_count: alarms, time } = vessel;
  const raised = level && level !== 'normal' && t(`level.${level}`);
  const title = [raised, t('fleet.alarms', { n: alarms })].filter(Boolean).join(' · ');
  if (worst) return { tone: worst.active ? worst.priority : 'returned', symbol: sign(worst), title, text: describe(vessel, worst) };
  if (raised) return { tone: 'latched', symbol: icon('lock'), title: raised, text: t('banner.latched') };
  return { tone: 'calm', symbol: icon('calm'), title: t('no_alarms'), text: time && t('fleet.live', { time: dateAndClock(time) }) };
}

/** @param {Vessel} vessel */
function lastKnown(vessel) {
  const { worst, time } = vessel;
  const text = time && [t('last_contact', { time: dateAndClock(time) }), worst && `${t('at_that_time')} ${describe(vessel, worst)}`].filter(Boolean).join(' · ');
  return { tone: 'unknown', symbol: icon('unplugged'), title: `${t(vessel.behind ? 'fleet.behind' : 'no_contact')} · ${t('gas_unknown')}`, text };
}

/** @param {Vessel} vessel */
function contactFaults({ conflict, sides_live: sides }) {
  return [conflict && t('fleet.conflict'), sides?.length === 1 && t('pair.lost', { side: sides[0] === 'a' ? 'B' : 'A' })].filter(Boolean);
}

/**
 * The vessel's late gas tests and recent leaks.
 * @param {Vessel} vessel
 */
function records(vessel) {
  const [overdue, incidents] = [vessel.upkeep?.overdue ?? [], vessel.upkeep?.incidents ?? []];
  return [
    overdue.length > 0 && h('p.point-note', null, sign({ priority: 'caution' }), t('fleet.overdue', { tags: few(overdue.map(({ tag }) => tag)) })),
    incidents.slice(0, MOST_INCIDENTS).map((incident) => h('p.quiet', { key: incident.id }, [
      t(incident.test ? 'fleet.test' : 'fleet.incident', { date: date(incident.began) }), spaceOf(vessel, incident.space),
      t(`level.${incident.level}`), t('trends.peak', { reading: `${ppm(incident.peak_ppm)} ppm` }),
    ].join(' · '))),
  ];
}
