// What every page has: the top bar, sound, and the notice that covers it when the controller is lost.
import { audible } from '../lib/alarms.js';
import { commandNotes } from '../lib/api.js';
import { mount, render } from '../lib/dom.js';
import { t } from '../lib/language.js';
import { live, watch } from '../lib/live.js';
import { soundFor } from '../lib/sound.js';
import { showNote } from './dialog.js';
import { lossNotice } from './loss.js';
import { topBar } from './topbar.js';

/** @import {Child} from '../lib/dom.js' */
/** @import {Call} from '../lib/sound.js' */

/**
 * @typedef {object} PageOptions
 * @property {string} role what this display is for: a message's key
 * @property {() => string} [name] the heading; the vessel's name by default
 * @property {() => Child} [navigation]
 * @property {() => Call[]} [calls] what to sound for; the vessel's alarms by default
 * @property {boolean} [twoLanguages] whether it can show a second language
 * @property {import('./loss.js').LossWords} [loss]
 */

/**
 * Starts a page, and returns the element that the rest of it goes in.
 * @param {string} layout a class for that element
 * @param {PageOptions} options
 */
export function startPage(layout, { role, name = () => live.state?.name ?? 'nh3guard', navigation, calls = alarmCalls, loss, twoLanguages = false }) {
  document.body.replaceChildren();
  const page = mount(document.body, `div.page.${layout}`);
  const bar = mount(page, 'header.topbar');
  const lossCalls = lossNotice(loss);
  watch(() => soundFor(live.lost ? lossCalls() : calls()));
  watch(() => {
    render(bar, topBar(name(), t(role), navigation?.(), twoLanguages));
    const title = [live.lost && t('no_contact'), name(), t(role)].filter(Boolean).join(' · ');
    if (document.title !== title) document.title = title;
  });
  commandNotes.addEventListener('note', (event) => showNote(/** @type {CustomEvent<string>} */ (event).detail));
  // Everything flashes in step, as the lamps of one panel do.
  addEventListener('animationstart', ({ target }) => {
    for (const animation of /** @type {Element} */ (target).getAnimations()) animation.startTime = 0;
  });
  return page;
}

/** @returns {Call[]} */
function alarmCalls() {
  return live.state ? audible(live.state).map(({ id, occurrence, priority }) => ({ id: `${id} ${occurrence}`, priority })) : [];
}
