// The Maintenance page. A gas test runs in the controller, so closing this page interrupts nothing.
import { call, withQuery } from '../lib/api.js';
import { h, mount, render } from '../lib/dom.js';
import { redraw, watch } from '../lib/live.js';
import { poll } from '../lib/poll.js';
import { refusalList } from '../ui/dialog.js';
import { startPanel } from '../ui/panel.js';
import { alarmsView, detectorsView, outputsView } from './equipment.js';
import { gasTestView } from './gastest.js';
import { incidentsView } from './incidents.js';

/** @import {Polled} from '../lib/poll.js' */
/** @import {IncidentPage, LiveTest, Maintenance} from './records.js' */

const sections = { detectors: 'Detectors', outputs: 'Outputs', alarms: 'Alarms', incidents: 'Incidents' };

/** The fragment is a section or `test`, then a slash and a detector's tag or an incident's id. */
function place() {
  const [name, ...rest] = location.hash.slice(1).split('/');
  const section = name === 'test' || name in sections ? name : 'detectors';
  try {
    return { section, item: decodeURIComponent(rest.join('/')) };
  } catch {
    return { section, item: '' };
  }
}

/** @type {Polled<Maintenance>} */
const maintenance = poll(() => call('GET', '/api/v1/maintenance'), () => 15_000);

/** @type {Polled<LiveTest[]>} */
const tests = poll(async (last) => {
  /** @type {LiveTest[]} */
  const now = (await call('GET', '/api/v1/gas-tests')).tests;
  /** @type {(list: LiveTest[]) => string} */
  const results = (list) => list.map((test) => test.began + test.result).join();
  if (last && results(last) !== results(now)) maintenance.refresh();
  return now;
}, () => (place().section === 'test' ? 400 : 3000));

/** @type {Polled<IncidentPage>} */
const incidents = poll(async () => {
  const { section, item } = place();
  return section === 'incidents' ? call('GET', withQuery('/api/v1/incidents', { before: item, limit: 25 })) : null;
}, () => 3000);

addEventListener('hashchange', () => {
  tests.refresh();
  maintenance.refresh();
  incidents.restart();
  redraw();
});

const host = mount(startPanel(() => 'upkeep'), 'div.stack.upkeep', { lang: 'en' });
watch(() => render(host, view()));

function view() {
  const { section, item } = place();
  const errors = refusalList([maintenance.error, tests.error, incidents.error].filter(Boolean));
  if (section === 'test') return [errors, tests.value && gasTestView(item, tests, maintenance.value)];
  const { value } = maintenance;
  return [
    h('nav.upkeep-sections', { 'aria-label': 'Records' },
      Object.entries(sections).map(([name, label]) => h('a.button', { href: `#${name}`, 'aria-current': name === section && 'page' }, label))),
    errors,
    section === 'detectors' && value && detectorsView(value, tests.value ?? []),
    section === 'outputs' && value && outputsView(value),
    section === 'alarms' && value && alarmsView(value),
    section === 'incidents' && incidents.value && incidentsView(incidents.value, item !== ''),
  ];
}
