// The frame of the engine-room panel: navigation, banner, alarm list and the three keys, around one view.
import { group } from '../lib/alarms.js';
import { h, mount, render } from '../lib/dom.js';
import { follow, live, watch } from '../lib/live.js';
import { mountAlarmList } from './alarmlist.js';
import { mountBanner } from './banner.js';
import { may } from './control.js';
import { acknowledgeKey, resetKey, silenceKey } from './keys.js';
import { startPage } from './page.js';

/**
 * Starts the frame and follows the controller.
 * @param {() => string} current the name of the navigation entry that is open
 * @returns {HTMLElement} the element that holds the view
 */
export function startPanel(current) {
  const page = startPage('panel', { role: 'Ammonia alarm panel', navigation: () => navigation(current()) });
  mountBanner(page);
  // The keys come early in the document, so that the keyboard reaches them before any view.
  const keys = mount(page, 'section.keys', { 'aria-label': 'Alarm controls' });
  watch(() => render(keys, silenceKey(), acknowledgeKey(), resetKey()));
  const work = mount(page, 'div.work');
  mountAlarmList(mount(work, 'aside.side', { 'aria-label': 'Alarms and notices' }), { operable: true });
  follow();
  return mount(work, 'main.view', { tabindex: 0 });
}

/** @param {string} current */
function navigation(current) {
  const alarms = group(live.state?.alarms ?? []).length;
  /** @type {(name: string, label: string, href?: string) => import('../lib/dom.js').Part} */
  const entry = (name, label, href = `/#${name}`) => h('a', { href, 'aria-current': name === current && 'page' },
    label, name === 'alarms' && h('span.tally', { 'data-none': alarms === 0 }, ` ${alarms}`));
  return h('nav.tabs', { 'aria-label': 'Views' },
    entry('ship', 'Ship'),
    entry('alarms', 'Alarms'),
    entry('trends', 'Trends'),
    entry('history', 'History'),
    entry('matrix', 'Matrix'),
    (may('test') || current === 'survey') && entry('survey', 'Survey', '/survey'),
    live.session?.mode === 'demo' && entry('simulate', 'Simulate'));
}
