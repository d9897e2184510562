// Controls that give commands, and that say so when the viewer's role does not allow them.
import { send } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { icon } from '../lib/icons.js';
import { t, translate } from '../lib/language.js';
import { live, loginAddress } from '../lib/live.js';
import { refusalList, tell } from './dialog.js';

/** @import {Command} from '../lib/types.js' */

/**
 * The least role for each command. This only words the refusal: the server decides.
 * @type {Record<string, string>}
 */
const roles = {
  silence: 'bridge',
  acknowledge: 'crew', reset: 'crew', lamp_test: 'crew', start: 'crew', call_engineers: 'crew',
  inhibit: 'engineer', end_inhibit: 'engineer', stop: 'engineer', end_stop: 'engineer', calibrate: 'engineer',
  accept_nodes: 'engineer', gas_test: 'engineer', end_gas_test: 'engineer',
  test: 'surveyor', end_test: 'surveyor', test_watchdog: 'surveyor',
};

/** @param {string} kind a command's */
export const may = (kind) => live.session?.commands.includes(kind) ?? false;

/** @param {string} kind */
export const needs = (kind) => t('access.only', { role: t(`role.${roles[kind]}`) });

/**
 * Runs the action, or tells a viewer who may not how to get the right.
 * @param {string} kind
 * @param {() => unknown} action
 */
export function ifAllowed(kind, action) {
  if (may(kind)) return action();
  const { session } = live;
  const now = session?.actor ? t('access.has_role', { name: session.actor, role: t(`role.${session.role}`) }) : t('access.view_only');
  return tell(needs(kind),
    () => [h('p', null, now), session?.notice && h('p', null, translate(session.notice))],
    () => session?.has_accounts && h('a.button.primary', { href: loginAddress() }, t('access.log_in')));
}

/**
 * Gives a command, and shows why if it is refused.
 * @param {Command} command
 * @param {string} [refusedTitle]
 * @returns {Promise<boolean>} whether it was granted
 */
export async function give(command, refusedTitle = t('refused')) {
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
