// Form fields. The browser keeps what is chosen or typed, so a redraw never disturbs it.
import { h } from '../lib/dom.js';
import { own } from '../lib/language.js';

/** @import {Child} from '../lib/dom.js' */
/** @import {Snapshot, Space} from '../lib/types.js' */

/**
 * @param {string} label
 * @param {string} name
 * @param {Child} options
 */
export const select = (label, name, options) => h('label.field', null, label, h('select', { name }, options));

/**
 * @param {string} value
 * @param {string} label
 * @param {boolean} [selected] at first
 */
export const option = (value, label, selected) => h('option', { key: value, value, selected }, label);

/**
 * Options under the name of their space.
 * @param {Snapshot} state
 * @param {(space: Space) => Child[]} optionsOf
 */
export function bySpace(state, optionsOf) {
  return state.spaces.map((space) => {
    const options = optionsOf(space);
    return options.length > 0 && h('optgroup', { key: space.id, label: own(space.name) }, options);
  });
}

/**
 * One choice among a few, as a row of segments.
 * @param {string} label
 * @param {string} name
 * @param {[value: number | string, label: string][]} among
 * @param {number | string} first the value chosen at first
 */
export function choices(label, name, among, first) {
  return h('fieldset.field', null, h('legend', null, label),
    h('div.choices', null, among.map(([value, text]) => h('label', null,
      h('input', { type: 'radio', name, value, checked: value === first }), text))));
}

/**
 * The values of the form whose handler is running.
 * @param {Event} event
 */
export function valuesOf(event) {
  const fields = new FormData(/** @type {HTMLFormElement} */ (event.currentTarget));
  return Object.fromEntries([...fields].map(([name, value]) => [name, String(value)]));
}
