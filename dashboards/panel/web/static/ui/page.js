// What every page has: the top bar, sound, and the notice that covers it when the controller is lost.
import { audible } from '../lib/alarms.js';
import { mount, render } from '../lib/dom.js';
import { live, watch } from '../lib/live.js';
import { soundFor } from '../lib/sound.js';
import { lossNotice } from './loss.js';
import { topBar } from './topbar.js';

/** @import {Child} from '../lib/dom.js' */
/** @import {Call} from '../lib/sound.js' */

/**
 * @typedef {object} PageOptions
 * @property {string} role what this display is for, such as "Bridge repeater"
 * @property {() => string} [name] the heading; the vessel's name by default
 * @property {() => Child} [navigation]
 * @property {() => Call[]} [calls] what to sound for; the vessel's alarms by default
 * @property {import('./loss.js').LossWords} [loss]
 */

/**
 * Starts a page, and returns the element that the rest of it goes in.
 * @param {string} layout a class for that element
 * @param {PageOptions} options
 */
export function startPage(layout, { role, name = () => live.state?.name ?? 'nh3guard', navigation, calls = alarmCalls, loss }) {
  document.body.replaceChildren();
  const page = mount(document.body, `div.page.${layout}`);
  const bar = mount(page, 'header.topbar');
  const lossCalls = lossNotice(loss);
  watch(() => soundFor(live.lost ? lossCalls() : calls()));
  watch(() => {
    render(bar, topBar(name(), role, navigation?.()));
    const title = `${live.lost ? 'No contact · ' : ''}${name()} · ${role}`;
    if (document.title !== title) document.title = title;
  });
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
