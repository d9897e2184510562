// The bar along the top: whose display this is, the controller's clock, the language, the palette and the viewer.
import { h } from '../lib/dom.js';
import { clock, zone } from '../lib/format.js';
import { icon } from '../lib/icons.js';
import { t } from '../lib/language.js';
import { live, loginAddress } from '../lib/live.js';
import { nextPalette, palette } from '../lib/palette.js';
import { languageButton } from './picker.js';

/** @import {Child} from '../lib/dom.js' */

/**
 * @param {string} name
 * @param {string} role
 * @param {Child} navigation
 * @param {boolean} twoLanguages
 */
export function topBar(name, role, navigation, twoLanguages) {
  const { state } = live;
  return [
    h('div.identity', null, icon('mark'), h('div', null, h('h1', null, name), h('p', null, role))),
    navigation,
    h('div.tools', null,
      state && isSimulated(state) && simulationMark(),
      state && h('p.clock', null, clock(state.time), h('small', null, zone(state.time))),
      languageButton(twoLanguages),
      h('button.tool', { type: 'button', onclick: nextPalette, 'aria-label': t(`palette.${palette()}`) }, icon(palette())),
      viewer()),
  ];
}

export const simulationMark = () => h('span.badge', { 'data-tone': 'note' }, t('simulation'));

/**
 * A demo, or a real controller whose PLC says that it is the simulated plant.
 * @param {import('../lib/types.js').Snapshot} state
 */
export const isSimulated = (state) => state.simulated || state.links.some((link) => link.simulated);

function viewer() {
  const { session } = live;
  if (!session || location.pathname === '/login' || (session.mode === 'repeater' && !session.has_accounts)) return null;
  const [name, role] = session.actor ? [session.actor, t(`role.${session.role}`)] : [t('access.log_in'), t('role.viewer')];
  return h('a.tool.viewer', { href: loginAddress(), 'aria-label': `${name} ${role}` },
    icon('person'), h('span', null, h('b', null, name), ' ', h('small', null, role)));
}
