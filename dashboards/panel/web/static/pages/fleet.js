// The repeater's list of every vessel on its broker. A vessel that is not heard never looks live.
import { isReminder, worstFirst } from '../lib/alarms.js';
import { call } from '../lib/api.js';
import { h, mount, render } from '../lib/dom.js';
import { count, dateAndClock, few } from '../lib/format.js';
import { icon, sign } from '../lib/icons.js';
import { expectNews, live, refreshSession, showNews, watch } from '../lib/live.js';
import { mountBanner } from '../ui/banner.js';
import { silenceKey } from '../ui/keys.js';
import { startPage } from '../ui/page.js';
import { levels } from '../ui/reading.js';
import { mountStanding } from '../ui/standing.js';
import { simulationMark } from '../ui/topbar.js';

/** @import {Alarm, Level, Snapshot} from '../lib/types.js' */

/**
 * @typedef {object} Vessel
 * @property {string} id
 * @property {string} name
 * @property {boolean} live
 * @property {boolean} simulated
 * @property {string | null} time
 * @property {Level | null} level
 * @property {boolean} sounding
 * @property {number} alarm_count
 * @property {Alarm | null} worst
 * @property {Snapshot['test']} test
 */

const POLL_MS = 700;

/** @type {{connected: boolean, vessels: Vessel[]} | null} */
let fleet = null;

/** @param {Vessel} vessel */
const nameOf = (vessel) => vessel.name || vessel.id;
/** @param {Vessel} vessel */
const isLive = (vessel) => vessel.live && Boolean(fleet?.connected);

/** The live vessels that have an alarm, the worst first. */
function alarmed() {
  return (fleet?.vessels ?? []).flatMap((vessel) => (isLive(vessel) && vessel.worst ? [{ vessel, alarm: vessel.worst }] : []))
    .sort((a, b) => worstFirst(a.alarm, b.alarm));
}

const page = startPage('fleet', {
  role: 'Ammonia alarm repeater',
  name: () => 'Vessels',
  calls: () => alarmed().filter(({ vessel }) => vessel.sounding)
    .map(({ vessel, alarm }) => ({ id: `${vessel.id} ${alarm.occurrence} ${vessel.alarm_count}`, priority: alarm.priority })),
  loss: { title: 'No contact with the repeater', advice: 'Nothing is known about any vessel. Check the repeater’s computer and the network.' },
});
mountBanner(page, headline);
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

/** @returns {import('../ui/banner.js').Headline} */
function headline() {
  /** @type {(title: string, text: string, action?: string) => import('../ui/banner.js').Headline} */
  const unknown = (title, text, action) => ({ tone: 'unknown', symbol: icon('unplugged'), title, text, action });
  if (!fleet) return unknown('Connecting', 'Nothing is known yet.');
  if (!fleet.connected) return unknown('No contact with the broker', 'No vessel can be heard.', 'Check the broker and the network.');
  if (fleet.vessels.length === 0) return unknown('No vessel heard yet', 'No controller has published to this broker.');
  const [worst] = alarmed();
  const silent = fleet.vessels.filter((vessel) => !isLive(vessel));
  if (worst && !(silent.length > 0 && isReminder(worst.alarm))) {
    const { vessel, alarm } = worst;
    return { tone: alarm.active ? alarm.priority : 'returned', symbol: sign(alarm), title: nameOf(vessel), text: alarm.text, action: alarm.active ? alarm.action : undefined };
  }
  if (silent.length > 0) return unknown(`No contact with ${count(silent.length, 'vessel')}`, few(silent.map(nameOf)), 'Gas levels there are unknown.');
  const tripped = fleet.vessels.filter((vessel) => vessel.level !== 'normal');
  if (tripped.length > 0) return { tone: 'latched', symbol: icon('lock'), title: few(tripped.map(nameOf), 2), text: 'Latched: outputs go on acting until a reset.' };
  return { tone: 'calm', symbol: icon('calm'), title: 'No alarms', text: `In contact with ${count(fleet.vessels.length, 'vessel')}` };
}

/** @param {Vessel} vessel */
function row(vessel) {
  const { tone, symbol, title, text } = isLive(vessel) ? condition(vessel) : lastKnown(vessel);
  return h('li', { key: vessel.id }, h('a.card.vessel', { href: `/bridge?vessel=${encodeURIComponent(vessel.id)}`, 'data-tone': tone },
    h('span.vessel-symbol', null, symbol),
    h('div.vessel-name', null, h('h2', null, nameOf(vessel)), h('p.quiet', null,
      vessel.id, ' ', vessel.simulated && simulationMark(), ' ',
      vessel.test && isLive(vessel) && h('span.badge', { 'data-tone': 'note' }, `Test on ${vessel.test.tag}`))),
    h('div.vessel-state', null, h('b', null, title), h('p', null, text)),
    icon('onward')));
}

/** @param {Vessel} vessel */
function condition({ worst, level, alarm_count: alarms, time }) {
  const raised = level && level !== 'normal' && levels[level].word;
  if (worst) return { tone: worst.active ? worst.priority : 'returned', symbol: sign(worst), title: [raised, count(alarms, 'alarm')].filter(Boolean).join(' · '), text: worst.text };
  if (raised) return { tone: 'latched', symbol: icon('lock'), title: `${raised}, latched`, text: 'It waits for a reset.' };
  return { tone: 'calm', symbol: icon('calm'), title: 'No alarms', text: time ? `Live, ${dateAndClock(time)}` : 'Live' };
}

/** @param {Vessel} vessel */
function lastKnown({ worst, time }) {
  const text = time ? `Last heard ${dateAndClock(time)}.${worst ? ` At that time: ${worst.text}` : ''}` : 'Never heard by this repeater.';
  return { tone: 'unknown', symbol: icon('unplugged'), title: 'No contact: gas levels unknown', text };
}
