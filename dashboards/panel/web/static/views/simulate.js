// The demo's controls: they act on the simulated plant, and the real controller responds.
import { call, explain } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { number } from '../lib/format.js';
import { icon } from '../lib/icons.js';
import { own, t } from '../lib/language.js';
import { poll } from '../lib/poll.js';
import { placeName } from '../lib/wording.js';
import { ifAllowed } from '../ui/control.js';
import { refusalList, tell } from '../ui/dialog.js';
import { bySpace, choices, option, select, valuesOf } from '../ui/fields.js';
import { outputName } from '../ui/points.js';

/** @import {Child} from '../lib/dom.js' */
/** @import {Snapshot} from '../lib/types.js' */

/** @typedef {{leaks: Record<string, number>, failed: string[], jammed: string[], cut: string[], fail_safe?: string[]}} Simulation */
/** @typedef {{kind: string, target: string, active: boolean, size?: string}} Change */

/** These reach a space's first, second and third set points. */
const sizes = ['small', 'large', 'rupture'];

/** @type {import('../pages/panel.js').View} */
export function openSimulation(signal) {
  const status = poll(() => /** @type {Promise<Simulation>} */ (call('GET', '/api/v1/simulation')), () => 1000, signal);
  /** @param {Change} change */
  const apply = (change) => ifAllowed('start', () => call('POST', '/api/v1/simulation', change)
    .then(() => (change.kind === 'leak' && change.active ? location.assign('#plan') : status.refresh()))
    .catch((error) => tell(t('refused'), () => refusalList([explain(error)]))));

  /** @type {(kind: string, verb: string, ...fields: Child[]) => Child} */
  const form = (kind, verb, ...fields) => h('form.filters.trouble', {
    onsubmit: (/** @type {Event} */ event) => {
      event.preventDefault();
      const { target, size } = valuesOf(event);
      apply({ kind, target, active: true, size });
    },
  }, fields, h('button.button', { type: 'submit' }, verb));

  return (state) => [
    h('div.toolbar', null, h('h2', null, t('simulation')), h('p.quiet', null, t('simulate.about')),
      h('button.button', { type: 'button', onclick: () => apply({ kind: 'restore', target: '', active: false }) }, icon('reset'), t('simulate.restore'))),
    refusalList(status.error ? [status.error] : []),
    h('section.card.stack', null,
      form('leak', t('simulate.leak'),
        select(t('space'), 'target', state.spaces.filter((space) => space.detectors.length > 0).map((space) => option(space.id, own(space.name)))),
        choices(t('simulate.size'), 'size', sizes.map((size) => [size, t(`simulate.size.${size}`)]), 'large')),
      form('fail', t('simulate.fail'), select(t('detector'), 'target', bySpace(state, (space) => space.detectors.map(({ tag }) => option(tag, tag))))),
      form('jam', t('simulate.jam'), select(t('output'), 'target', bySpace(state, (space) => space.outputs
        .filter((output) => output.feedback !== null).map((output) => option(output.tag, `${output.tag} · ${outputName(output)}`))))),
      form('cut', t('simulate.cut'), select(t('simulate.link'), 'target', state.links.map(({ name }) => option(name, name))))),
    status.value && underWay(state, status.value, apply),
  ];
}

/**
 * @param {Snapshot} state
 * @param {Simulation} simulation
 * @param {(change: Change) => void} apply
 */
function underWay(state, { leaks, failed, jammed, cut, fail_safe: stopped = [] }, apply) {
  /** @type {(kind: string, target: string, text: string, verb?: string) => Child} */
  const row = (kind, target, text, verb = t('simulate.repair')) => h('li.point', { key: `${kind} ${target}` },
    h('b.point-name', null, text),
    h('button.button', { type: 'button', onclick: () => apply({ kind, target, active: false }) }, verb, h('span.unseen', null, ` ${target}`)));
  const rows = [
    ...Object.entries(leaks).map(([id, rate]) => row('leak', id, t('simulate.leaking', { space: placeName(state, id), rate: number(rate) }))),
    ...failed.map((tag) => row('fail', tag, t('simulate.failed', { tag }))),
    ...jammed.map((tag) => row('jam', tag, t('simulate.jammed', { tag }))),
    ...cut.map((name) => row('cut', name, t('simulate.is_cut', { link: name }))),
    ...stopped.map((name) => row('start', name, t('simulate.fail_safe', { link: name }), t('simulate.start'))),
  ];
  return h('section.card.rows', null, h('h3.eyebrow', null, t('simulate.faults')),
    h('ul', null, rows.length > 0 ? rows : h('li.point.quiet', null, t('none'))));
}
