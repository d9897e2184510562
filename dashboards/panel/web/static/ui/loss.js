// The notice that covers a page which has had no news for three seconds.
import { group } from '../lib/alarms.js';
import { h, mount, render } from '../lib/dom.js';
import { dateAndClock } from '../lib/format.js';
import { icon } from '../lib/icons.js';
import { live, redraw, watch } from '../lib/live.js';
import { soundBlocked } from '../lib/sound.js';
import { simulationMark } from './topbar.js';

/** @import {Child} from '../lib/dom.js' */
/** @import {Call} from '../lib/sound.js' */

/** @typedef {{title?: string, advice?: string, extra?: () => Child}} LossWords */

/**
 * @param {LossWords} [words]
 * @returns {() => Call[]} what the notice wants sounded
 */
export function lossNotice({
  title = 'No contact with the controller',
  advice = 'Gas levels are unknown, and this display will not show a leak. Tell the duty engineer and carry a portable detector.',
  extra,
} = {}) {
  // A modal dialog lies above every other, and leaves a half-filled one intact beneath it.
  const cover = /** @type {HTMLDialogElement} */ (mount(document.body, 'dialog.loss', {
    role: 'alertdialog', 'aria-labelledby': 'loss-title', 'aria-describedby': 'loss-advice', closedby: 'none',
    oncancel: () => false, onclose: redraw,
  }));
  let silenced = false;
  const silence = () => {
    silenced = true;
    redraw();
  };

  watch(() => {
    document.documentElement.toggleAttribute('data-lost', live.lost);
    if (!live.lost) {
      silenced = false;
      if (cover.open) cover.close();
      return;
    }
    // Open first: the state that is described below may be the one that could not be drawn.
    const draw = (/** @type {Child} */ detail) => render(cover, h('div.loss-body', null,
      h('div.loss-sign', { 'data-flashing': !silenced }, icon('unplugged')),
      h('h2', { id: 'loss-title' }, title),
      h('p.loss-advice', { id: 'loss-advice' }, advice),
      h('button.key', { type: 'button', onclick: silence, 'data-wanted': !silenced },
        icon('silence'), h('b', null, silenced ? 'Silenced' : 'Silence')),
      h('div.loss-detail', null, detail),
      extra?.()));
    if (!cover.open) {
      draw(null);
      cover.showModal();
    }
    draw(lastKnown());
  });
  return () => (silenced ? [] : [{ id: 'loss', priority: 'alarm' }]);
}

function lastKnown() {
  const { state } = live;
  const worst = state && group(state.alarms)[0]?.lead;
  return [
    state && h('p', null, `Last heard ${dateAndClock(state.time)}.`),
    worst && h('p', null, 'Worst alarm at that time: ', h('b', null, worst.text)),
    h('p', null, 'This display keeps trying, and recovers by itself.'),
    soundBlocked() && h('p', null, h('b', null, 'The browser has blocked sound. Touch the screen to allow it.')),
    state?.simulated && simulationMark(),
  ];
}
