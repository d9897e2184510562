// Dialogs. Each stays live while it is open, and only one is open at a time.
// None is modal: the banner, the alarm list and the three keys must work whatever is open.
import { explain } from '../lib/api.js';
import { h, mount, render } from '../lib/dom.js';
import { icon } from '../lib/icons.js';
import { t, translate } from '../lib/language.js';
import { live, redraw, watch } from '../lib/live.js';

/** @import {Child} from '../lib/dom.js' */

/** @type {(() => void) | undefined} */
let closeCurrent;

addEventListener('keydown', ({ key }) => key === 'Escape' && !live.lost && closeCurrent?.());
addEventListener('hashchange', () => closeCurrent?.());

/**
 * @param {(close: () => void) => Child} draw called again at every change
 * @param {boolean} light whether a touch on the veil closes it
 * @returns {Promise<void>} resolves when the dialog closes
 */
function open(draw, light) {
  // A late answer must not open a dialog behind the loss notice.
  if (live.lost) return Promise.resolve();
  closeCurrent?.();
  const [opener, view] = [document.activeElement, document.querySelector('.view')];
  const veil = mount(document.querySelector('.page') ?? document.body, 'div.veil');
  const dialog = /** @type {HTMLDialogElement} */ (mount(veil, 'dialog.dialog', { 'aria-labelledby': 'dialog-title' }));
  const closed = new AbortController();
  return new Promise((resolve) => {
    const close = () => {
      if (closed.signal.aborted) return;
      closed.abort();
      closeCurrent = undefined;
      veil.remove();
      view?.removeAttribute('inert');
      if (opener instanceof HTMLElement && document.activeElement === document.body) opener.focus({ preventScroll: true });
      resolve();
    };
    closeCurrent = close;
    veil.onclick = ({ target }) => void (light && target === veil && close());
    watch(() => render(dialog, draw(close)), closed.signal);
    view?.setAttribute('inert', '');
    dialog.show();
  });
}

/** @param {string | (() => string)} title */
const heading = (title) => h('h2', { id: 'dialog-title' }, typeof title === 'string' ? title : title());

/**
 * Tells the viewer something. Its button is not called Close, which beside a valve would be an order.
 * @param {string | (() => string)} title
 * @param {() => Child} body
 * @param {() => Child} [actions] buttons or links beside Back
 */
export function tell(title, body, actions) {
  return open((close) => [
    heading(title),
    h('div.dialog-body', { tabindex: 0 }, body()),
    h('div.dialog-actions', null, h('button.button', { type: 'button', autofocus: true, onclick: close }, t('back')), actions?.()),
  ], true);
}

/**
 * Asks before acting. The dialog stays open, with what was typed, while the action is refused.
 * @param {object} question
 * @param {string} question.title
 * @param {() => Child} question.body words, and any form fields
 * @param {string} question.confirm the verb on the button
 * @param {boolean} [question.grave] whether it starts water, stops plant or takes protection away
 * @param {(fields: FormData) => Promise<string[]>} question.act resolves to the refusals, if any
 * @returns {Promise<boolean>} whether it was done
 */
export async function ask({ title, body, confirm, grave = false, act }) {
  /** @type {string[]} */
  let refusals = [];
  let busy = false;
  let done = false;
  await open((close) => {
    /** @param {SubmitEvent} event */
    const onsubmit = async (event) => {
      event.preventDefault();
      if (busy) return;
      busy = true;
      refusals = await act(new FormData(/** @type {HTMLFormElement} */ (event.target))).catch((error) => [explain(error)]);
      busy = false;
      done = refusals.length === 0;
      if (done) close();
      redraw();
    };
    // Cancel has the focus, so that a stray Enter confirms nothing.
    return h('form', { onsubmit },
      heading(title),
      h('div.dialog-body', { tabindex: -1 }, body()),
      refusalList(refusals),
      h('div.dialog-actions', null,
        h('button.button', { type: 'button', autofocus: true, onclick: close }, t('cancel')),
        h('button.button.primary', { type: 'submit', 'data-grave': grave }, confirm)));
  }, false);
  return done;
}

/** @param {string[]} refusals */
export function refusalList(refusals) {
  // One obstacle may stand in the way of several spaces.
  return h('div.refusals', { role: 'alert' }, [...new Set(refusals)].map((refusal) => h('p', null, icon('cross'), translate(refusal))));
}

/** @type {HTMLElement | undefined} */
let toasts;
/** @type {Map<string, {symbol: string, ends: number}>} */
const shown = new Map();

/** @type {(symbol: string, text: string, forMs: number) => void} */
function toast(symbol, text, forMs) {
  const host = toasts ??= mount(document.body, 'div.toasts', { role: 'status' });
  const draw = () => render(host, [...shown].map(([words, each]) => h('p.toast', { key: words }, icon(each.symbol), words)));
  clearTimeout(shown.get(text)?.ends);
  shown.set(text, { symbol, ends: window.setTimeout(() => shown.delete(text) && draw(), forMs) });
  draw();
}

/**
 * Confirms, for a few seconds, something that leaves no other trace on the screen.
 * @param {string} text
 */
export const confirmBriefly = (text) => toast('tick', text, 4000);

/**
 * Shows what the controller added to its answer.
 * @param {string} note
 */
export const showNote = (note) => toast('pair', translate(note), 10_000);
