// The frame of the engine-room panel: navigation, banner, alarm list and the three keys, around one view.
import { group } from '../lib/alarms.js';
import { h, mount, render } from '../lib/dom.js';
import { t } from '../lib/language.js';
import { follow, live, watch } from '../lib/live.js';
import { deckPlan } from '../lib/plan.js';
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
  const page = startPage('panel', { role: 'page.panel', navigation: () => navigation(current()) });
  mountBanner(page);
  // The keys come early in the document, so that the keyboard reaches them before any view.
  const keys = mount(page, 'div.keys');
  watch(() => render(keys, silenceKey(), acknowledgeKey(), resetKey()));
  const work = mount(page, 'div.work');
  mountAlarmList(mount(work, 'aside.side'), { operable: true });
  follow();
  return mount(work, 'main.view', { tabindex: 0 });
}

/** @param {string} current */
function navigation(current) {
  const alarms = group(live.state?.alarms ?? []).length;
  // On the panel's own page a link changes only the fragment, so that a ?lang= causes no reload.
  const home = location.pathname === '/' ? '' : '/';
  const hasPlan = Boolean(deckPlan());
  const open = current === 'plan' && !hasPlan ? 'ship' : current;
  /** @type {(name: string, href?: string) => import('../lib/dom.js').Part} */
  const entry = (name, href = `${home}#${name}`) => h('a', { href, 'aria-current': name === open && 'page' },
    t(`nav.${name}`), name === 'alarms' && h('span.tally', { 'data-none': alarms === 0 }, ` ${alarms}`));
  return h('nav.tabs', { 'aria-label': t('nav.label') },
    hasPlan && entry('plan'),
    ['ship', 'alarms', 'trends', 'history', 'matrix'].map((name) => entry(name)),
    entry('upkeep', '/upkeep'),
    (may('test') || current === 'survey') && entry('survey', '/survey'),
    live.session?.mode === 'demo' && entry('simulate'));
}
