// Controls that give commands, and that say so when the viewer's role does not allow them.
import { send } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { words } from '../lib/format.js';
import { icon } from '../lib/icons.js';
import { live, loginAddress } from '../lib/live.js';
import { refusalList, tell } from './dialog.js';

/** @import {Command} from '../lib/types.js' */

/**
 * The least role for each command. This only words the refusal: the server decides.
 * @type {Record<string, string>}
 */
const roles = {
  silence: 'bridge',
  acknowledge: 'crew', reset: 'crew', lamp_test: 'crew', start: 'crew',
  inhibit: 'engineer', end_inhibit: 'engineer', stop: 'engineer', end_stop: 'engineer', calibrate: 'engineer',
  test: 'surveyor', end_test: 'surveyor',
};

/** @param {string} kind a command's */
export const may = (kind) => live.session?.commands.includes(kind) ?? false;

/** @param {string} kind */
export const needs = (kind) => `${words(roles[kind])} only`;

/**
 * Runs the action, or tells a viewer who may not how to get the right.
 * @param {string} kind
 * @param {() => unknown} action
 */
export function ifAllowed(kind, action) {
  if (may(kind)) return action();
  const { session } = live;
  const now = session?.actor ? `${session.actor} has the ${session.role} role.` : 'This display is view-only.';
  return tell(`This needs the ${roles[kind]} role`,
    () => [h('p', null, now), session?.notice && h('p', null, session.notice)],
    () => session?.has_accounts && h('a.button.primary', { href: loginAddress() }, 'Log in'));
}

/**
 * Gives a command, and shows why if it is refused.
 * @param {Command} command
 * @param {string} refusedTitle
 * @returns {Promise<boolean>} whether it was granted
 */
export async function give(command, refusedTitle) {
  const refusals = await send(command);
  if (refusals.length > 0) tell(refusedTitle, () => refusalList(refusals));
  return refusals.length === 0;
}

/**
 * @param {string} kind the command that it leads to
 * @param {string} label
 * @param {() => unknown} action
 * @param {{symbol?: string, of?: string}} [options] `of` tells like buttons apart for a screen reader
 */
export function commandButton(kind, label, action, { symbol, of } = {}) {
  const locked = !may(kind);
  return h('button.button', { type: 'button', 'data-locked': locked, onclick: () => ifAllowed(kind, action) },
    symbol && icon(symbol),
    h('span', null, label, of && h('span.unseen', null, ` ${of}`), locked && h('small', null, ` ${needs(kind)}`)));
}
