// The bar along the top: whose display this is, the controller's clock, the palette and the viewer.
import { h } from '../lib/dom.js';
import { clock, words, zone } from '../lib/format.js';
import { icon } from '../lib/icons.js';
import { live, loginAddress } from '../lib/live.js';
import { nextPalette, palette } from '../lib/palette.js';

/** @import {Child} from '../lib/dom.js' */

/**
 * @param {string} name
 * @param {string} role
 * @param {Child} navigation
 */
export function topBar(name, role, navigation) {
  const { state } = live;
  return [
    h('div.identity', null, icon('mark'), h('div', null, h('h1', null, name), h('p', null, role))),
    navigation,
    h('div.tools', null,
      state?.simulated && simulationMark(),
      state && h('p.clock', null, clock(state.time), h('small', null, zone(state.time))),
      h('button.tool', { type: 'button', onclick: nextPalette, 'aria-label': `Palette: ${palette()}` }, icon(palette())),
      viewer()),
  ];
}

export const simulationMark = () => h('span.badge', { 'data-tone': 'note' }, 'Simulation');

function viewer() {
  const { session } = live;
  if (!session || location.pathname === '/login' || (session.mode === 'repeater' && !session.has_accounts)) return null;
  const [name, role] = session.actor ? [session.actor, words(session.role)] : ['Log in', 'View only'];
  return h('a.tool.viewer', { href: loginAddress(), 'aria-label': `${name} ${role}` },
    icon('person'), h('span', null, h('b', null, name), ' ', h('small', null, role)));
}
