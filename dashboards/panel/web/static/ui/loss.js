// The notice that covers a page which has had no news for three seconds.
import { group, isTrapped } from '../lib/alarms.js';
import { h, mount, render } from '../lib/dom.js';
import { dateAndClock } from '../lib/format.js';
import { icon } from '../lib/icons.js';
import { languages, t } from '../lib/language.js';
import { live, redraw, watch } from '../lib/live.js';
import { recall, remember } from '../lib/memory.js';
import { soundBlocked } from '../lib/sound.js';
import { brief, inEach, placeName } from '../lib/wording.js';
import { lines } from './banner.js';
import { isSimulated, simulationMark } from './topbar.js';

/** @import {Child} from '../lib/dom.js' */
/** @import {Call} from '../lib/sound.js' */

/** @typedef {{title?: string, advice?: string, extra?: () => Child}} LossWords the first two are messages' keys */

/**
 * @param {LossWords} [words]
 * @returns {() => Call[]} what the notice wants sounded
 */
export function lossNotice({ title = 'loss.title', advice = 'loss.advice', extra } = {}) {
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
      notePartner();
      silenced = false;
      if (cover.open) cover.close();
      return;
    }
    // Open first: the state that is described below may be the one that could not be drawn.
    const draw = (/** @type {Child} */ detail) => render(cover, h('div.loss-body', null,
      h('div.loss-sign', { 'data-flashing': !silenced }, icon('unplugged')),
      h('h2', { id: 'loss-title' }, t(title)),
      h('p.loss-advice', { id: 'loss-advice' }, lines(inEach([...languages(), 'en'], (tag) => t(advice, {}, tag)))),
      h('button.key', { type: 'button', onclick: silence, 'data-wanted': !silenced },
        icon('silence'), h('b', null, t(silenced ? 'row.silenced' : 'key.silence'))),
      h('div.loss-detail', null, detail),
      partnerLink(),
      extra?.()));
    if (!cover.open) {
      draw(null);
      cover.showModal();
    }
    draw(lastKnown());
  });
  return () => (silenced ? [] : [{ id: 'loss', priority: 'alarm' }]);
}

/** Keeps the address of a pair's other panel, which is needed just when this side cannot give it. */
function notePartner() {
  const address = live.state && (live.state.pair ? live.state.pair.partner_url : '');
  if (typeof address === 'string' && address !== (recall('partner') ?? '')) remember('partner', address);
}

/** The address came over a network, so only a web origin is taken from it, and the viewer sees where it leads. */
function partnerLink() {
  const partner = URL.parse(recall('partner') ?? '');
  if (!partner || !/^https?:$/.test(partner.protocol) || partner.origin === location.origin || live.session?.mode === 'repeater') return null;
  const query = new URLSearchParams({ lang: languages().join() });
  return h('a.button.primary', { href: `${partner.origin}${location.pathname}?${query}${location.hash}` }, icon('pair'), t('pair.open', { address: partner.host }));
}

function lastKnown() {
  const { state } = live;
  const worst = group(state?.alarms ?? []).filter(({ lead }, place) => place === 0 || isTrapped(lead));
  return [
    state && h('p', null, t('last_contact', { time: dateAndClock(state.time) })),
    state && worst.map(({ lead }) => h('p', null, t('at_that_time'), ' ', h('b', null, `${placeName(state, lead.space)} · ${brief(lead)}`))),
    h('p', null, t('loss.recovers')),
    soundBlocked() && h('p', null, h('b', null, `${t('notice.sound_blocked')} · ${t('notice.touch')}`)),
    state && isSimulated(state) && simulationMark(),
  ];
}
