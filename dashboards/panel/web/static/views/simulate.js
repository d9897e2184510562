// The demo's controls: they act on the simulated plant, and the real controller responds.
import { placeName } from '../lib/alarms.js';
import { call, explain } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { number } from '../lib/format.js';
import { icon } from '../lib/icons.js';
import { poll } from '../lib/poll.js';
import { ifAllowed } from '../ui/control.js';
import { refusalList, tell } from '../ui/dialog.js';
import { bySpace, choices, option, select, valuesOf } from '../ui/fields.js';
import { outputName } from '../ui/points.js';

/** @import {Child} from '../lib/dom.js' */
/** @import {Snapshot} from '../lib/types.js' */

/** @typedef {{leaks: Record<string, number>, failed: string[], jammed: string[], cut: string[]}} Simulation */
/** @typedef {{kind: string, target: string, active: boolean, size?: string}} Change */

/**
 * These reach a space's first, second and third set points.
 * @type {[string, string][]}
 */
const sizes = [['small', 'Small'], ['large', 'Large'], ['rupture', 'Rupture']];

/** @type {import('../pages/panel.js').View} */
export function openSimulation(signal) {
  const status = poll(() => /** @type {Promise<Simulation>} */ (call('GET', '/api/v1/simulation')), () => 1000, signal);
  /** @param {Change} change */
  const apply = (change) => ifAllowed('start', () => call('POST', '/api/v1/simulation', change)
    .then(() => (change.kind === 'leak' && change.active ? location.assign('#ship') : status.refresh()))
    .catch((error) => tell('The simulation was not changed', () => refusalList([explain(error)]))));

  /** @type {(kind: string, verb: string, ...fields: Child[]) => Child} */
  const form = (kind, verb, ...fields) => h('form.filters.trouble', {
    onsubmit: (/** @type {Event} */ event) => {
      event.preventDefault();
      const { target, size } = valuesOf(event);
      apply({ kind, target, active: true, size });
    },
  }, fields, h('button.button', { type: 'submit' }, verb));

  return (state) => [
    h('div.toolbar', null, h('h2', null, 'Simulate trouble'), h('p.quiet', null, 'The plant is a model. The controller is the real one.'),
      h('button.button', { type: 'button', onclick: () => apply({ kind: 'restore', target: '', active: false }) }, icon('reset'), 'Mend all and clear the air')),
    refusalList(status.error ? [status.error] : []),
    h('section.card.stack', null,
      form('leak', 'Start leak',
        select('Space', 'target', state.spaces.filter((space) => space.detectors.length > 0).map((space) => option(space.id, space.name))),
        choices('Size', 'size', sizes, 'large')),
      form('fail', 'Fail detector', select('Detector', 'target', bySpace(state, (space) => space.detectors.map(({ tag }) => option(tag, tag))))),
      form('jam', 'Jam output', select('Valve, pump or fan', 'target', bySpace(state, (space) => space.outputs
        .filter((output) => output.feedback !== null).map((output) => option(output.tag, `${output.tag} · ${outputName(output)}`))))),
      form('cut', 'Cut link', select('Link to the PLC', 'target', state.links.map(({ name }) => option(name, name))))),
    status.value && underWay(state, status.value, apply),
  ];
}

/**
 * @param {Snapshot} state
 * @param {Simulation} simulation
 * @param {(change: Change) => void} apply
 */
function underWay(state, { leaks, failed, jammed, cut }, apply) {
  /** @type {(kind: string, target: string, text: string, verb: string) => Child} */
  const row = (kind, target, text, verb) => h('li.point', { key: `${kind} ${target}` },
    h('b.point-name', null, text),
    h('button.button', { type: 'button', onclick: () => apply({ kind, target, active: false }) }, icon('cross'), verb, h('span.unseen', null, ` ${target}`)));
  const rows = [
    ...Object.entries(leaks).map(([id, rate]) => row('leak', id, `${placeName(state, id)} is leaking ${number(rate)} kg/h`, 'Stop leak')),
    ...failed.map((tag) => row('fail', tag, `${tag} has failed`, 'Repair')),
    ...jammed.map((tag) => row('jam', tag, `${tag} is jammed, which shows when it is next demanded`, 'Free')),
    ...cut.map((name) => row('cut', name, `The link ${name} is cut`, 'Restore')),
  ];
  return h('section.card.rows', null, h('h3.eyebrow', null, 'Under way'),
    h('ul', null, rows.length > 0 ? rows : h('li.point.quiet', null, 'Nothing: the simulated plant is sound.')));
}
