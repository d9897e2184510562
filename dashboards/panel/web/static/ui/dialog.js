// Dialogs. Each stays live while it is open, and only one is open at a time.
import { explain } from '../lib/api.js';
import { h, mount, render } from '../lib/dom.js';
import { icon } from '../lib/icons.js';
import { live, redraw, watch } from '../lib/live.js';

/** @import {Child} from '../lib/dom.js' */

/** @type {HTMLDialogElement | undefined} */
let current;

/**
 * @param {(close: () => void) => Child} draw called again at every change
 * @param {'any' | 'closerequest'} closedby `any` lets a touch outside close it, as a hand that goes for Silence will
 * @returns {Promise<void>} resolves when the dialog closes
 */
function open(draw, closedby) {
  // A late answer must not put a dialog on top of the loss notice.
  if (live.lost) return Promise.resolve();
  current?.close();
  const closed = new AbortController();
  const dialog = /** @type {HTMLDialogElement} */ (mount(document.body, 'dialog.dialog', { 'aria-labelledby': 'dialog-title', closedby }));
  current = dialog;
  watch(() => render(dialog, draw(() => dialog.close())), closed.signal);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      closed.abort();
      dialog.remove();
      resolve();
    };
  });
}

/** @param {string} title */
const heading = (title) => h('h2', { id: 'dialog-title' }, title);

/**
 * Tells the viewer something.
 * @param {string} title
 * @param {() => Child} body
 * @param {() => Child} [actions] buttons or links beside Close
 */
export function tell(title, body, actions) {
  return open((close) => [
    heading(title),
    h('div.dialog-body', { tabindex: 0 }, body()),
    h('div.dialog-actions', null, h('button.button', { type: 'button', autofocus: true, onclick: close }, 'Close'), actions?.()),
  ], 'any');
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
    // Cancel comes first, so that a stray Enter confirms nothing.
    return h('form', { onsubmit },
      heading(title),
      h('div.dialog-body', null, body(), refusalList(refusals)),
      h('div.dialog-actions', null,
        h('button.button', { type: 'button', onclick: close }, 'Cancel'),
        h('button.button.primary', { type: 'submit', 'data-grave': grave }, confirm)));
  }, 'closerequest');
  return done;
}

/** @param {string[]} refusals */
export function refusalList(refusals) {
  // One obstacle may stand in the way of several spaces.
  return h('div.refusals', { role: 'alert' }, [...new Set(refusals)].map((refusal) => h('p', null, icon('cross'), refusal)));
}

/** @type {HTMLElement | undefined} */
let toast;
let toastEnds = 0;

/**
 * Confirms, for a few seconds, something that leaves no other trace on the screen.
 * @param {string} text
 */
export function confirmBriefly(text) {
  const host = toast ??= mount(document.body, 'div.toast', { role: 'status' });
  render(host, icon('tick'), text);
  clearTimeout(toastEnds);
  toastEnds = window.setTimeout(() => render(host), 4000);
}
