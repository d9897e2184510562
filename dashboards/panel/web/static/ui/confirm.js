// Manual starts and resets. Each asks first, and lists the outputs that the controller says it will move.
import { send } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { kindName } from '../lib/format.js';
import { icon } from '../lib/icons.js';
import { has, own, t, translate } from '../lib/language.js';
import { live } from '../lib/live.js';
import { commandButton } from './control.js';
import { ask, confirmBriefly, tell } from './dialog.js';
import { effectOf, isSignal, outputName, outputsByTag } from './points.js';
import { spaceBadges } from './reading.js';

/** @import {Output, Space} from '../lib/types.js' */

/** @type {Record<string, string>} */
const startSymbols = { deluge: 'deluge', water_screen: 'water_screen', evacuation: 'gas_evacuation', emergency_stop: 'shutdown' };

/**
 * The equipment among some outputs. Sounders and beacons would only hide it.
 * @param {string[]} [tags]
 */
function equipment(tags = []) {
  const outputs = outputsByTag(live.state);
  return tags.flatMap((tag) => outputs.get(tag) ?? []).filter((output) => !isSignal(output));
}

/** @type {(outputs: Output[], result?: (output: Output) => string | false) => import('../lib/dom.js').Part} */
const effectList = (outputs, result) => h('ul.effects', null, outputs.map((output) => h('li', { key: output.tag },
  icon(output.kind), h('span', null, outputName(output), ' ', h('small', null, output.tag)), ' ', result?.(output) && h('b', null, `→ ${result(output)}`))));

/**
 * @param {Space} space
 * @param {string} effect
 */
export function startButton(space, effect) {
  const label = kindName(`start.${effect}`);
  return commandButton('start', label, () => ask({
    title: `${label} · ${own(space.name)}`,
    body: () => [
      h('h3', null, t('confirm.only_these')),
      effectList(equipment(space.starts?.[effect]), (output) => output.kind !== 'shutdown' && effectOf(output)),
      has(`danger.${effect}`) && h('p', null, t(`danger.${effect}`)),
      h('p', null, t('confirm.latches')),
    ],
    confirm: label,
    grave: true,
    act: () => send({ kind: 'start', space: space.id, effect }),
  }), { symbol: startSymbols[effect] });
}

/**
 * Resets, by name, the spaces that the viewer has read about. One that trips meanwhile is not among them.
 * @param {string} [only] a space's id; every latched one by default
 */
export async function askToReset(only) {
  const latched = () => live.state?.spaces.filter((space) => space.latched) ?? [];
  const offered = latched().map(({ id }) => id).filter((id) => !only || id === only);
  if (offered.length === 0) return tell(t('key.reset'), () => h('p', null, t('key.nothing_latched')));
  const done = await ask({
    title: t('reset.title'),
    body: () => [
      latched().filter(({ id }) => offered.includes(id)).map((space) => resetChoice(space, offered.length === 1)),
      h('p', null, t('reset.restarts_nothing')),
    ],
    confirm: t('key.reset'),
    grave: true,
    async act(fields) {
      const refusals = fields.has('space') ? [] : [t('reset.choose')];
      for (const space of fields.getAll('space')) refusals.push(...await send({ kind: 'reset', space: String(space) }));
      return refusals;
    },
  });
  if (done) confirmBriefly(t('reset.done'));
}

/**
 * Among several spaces, one that has lost its power is never chosen for the viewer.
 * @param {Space} space
 * @param {boolean} alone
 */
function resetChoice(space, alone) {
  const blocked = space.reset_blocked_by.length > 0;
  const released = equipment(space.releases);
  return h('section.reset-choice', { key: space.id },
    h('label.tick', null,
      h('input', { type: 'checkbox', name: 'space', value: space.id, disabled: blocked, checked: !blocked && (alone || space.level !== 'de_energise') }),
      h('b', null, own(space.name)), ' ', h('span.badges', null, spaceBadges(space))),
    blocked
      ? [h('h3', null, t('reset.blocked')), h('ul.obstacles', null, space.reset_blocked_by.map((obstacle) => h('li', null, translate(obstacle))))]
      : [
        h('h3', null, t(released.length > 0 ? 'reset.releases' : 'reset.releases_nothing')), effectList(released),
        released.some(({ kind }) => kind === 'power_isolation') && h('p.lead', null, t('reset.power')),
      ]);
}
