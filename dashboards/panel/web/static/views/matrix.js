// The cause-and-effect matrix, as the production logic gives it, lit by what is happening now.
import { call } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { few, number, ppm } from '../lib/format.js';
import { icon, sign } from '../lib/icons.js';
import { has, language, own, t, translate } from '../lib/language.js';
import { live, redraw } from '../lib/live.js';
import { poll } from '../lib/poll.js';
import { explainOutput } from '../ui/actions.js';
import { refusalList, tell } from '../ui/dialog.js';
import { option, select, valuesOf } from '../ui/fields.js';
import { outputsByTag, outputState, stateOf } from '../ui/points.js';

/** @import {Output, Snapshot} from '../lib/types.js' */

/**
 * @typedef {{tag: string, name: string, space: string, space_name: string}} Column
 * @typedef {{tag: string, delay_s: number, condition: string, clause: string}} Effect
 * @typedef {{kind: string, space: string, space_name: string, text: string, ppm: number | null, tags: string[], clause: string, effects: Effect[]}} Cause
 * @typedef {{rules: string, outputs: Column[], causes: Cause[]}} Matrix
 */

/** A matrix with more cells than this is shown a space at a time. */
const MOST_CELLS = 4000;

/** @type {import('../pages/panel.js').View} */
export function openMatrix(signal) {
  // It changes only with the vessel file, but the controller may be restarted under an open page.
  const answer = poll(() => /** @type {Promise<Matrix>} */ (call('GET', '/api/v1/matrix')), () => 30_000, signal);
  let chosen = '';
  /** @param {Event} event */
  const onchange = (event) => {
    chosen = valuesOf(event).group;
    redraw();
  };
  return (state) => {
    const matrix = answer.value;
    if (!matrix) return answer.error ? refusalList([answer.error]) : h('p.card.empty', null, t('loading'));
    const groups = [...new Set(matrix.causes.map(groupOf))];
    const fits = matrix.causes.length * matrix.outputs.length <= MOST_CELLS;
    const only = groups.find((name) => name === chosen) || (fits ? '' : groups[0]);
    return [
      h('form.toolbar.matrix-head', { onchange },
        h('h2', null, t('matrix.title')),
        h('ul.legend', null,
          h('li', null, h('span.dot'), t('matrix.at_once')), h('li', null, h('b', null, '2'), t('matrix.later')),
          h('li', null, h('span.dot.maybe'), t('matrix.conditional'))),
        select(t('space'), 'group', [fits && option('', t('every_space')), groups.map((name) => option(name, name))])),
      h('div.card.matrix', { role: 'region', 'aria-label': `${t('matrix.title')} ${matrix.rules}`, tabindex: 0 }, table(matrix, only ? [only] : groups, state)),
    ];
  };
}

/** @param {Cause} cause */
const groupOf = (cause) => (cause.space_name ? own(cause.space_name) : t('system'));

/**
 * The matrix words its causes in English. Other languages use the alarm that the cause raises.
 * @param {Cause} cause
 */
function causeName({ text, kind, ppm: setPoint }) {
  if (language() === 'en' || !has(`alarm.${kind}`)) return text;
  return t(`alarm.${kind}`) + (setPoint === null ? '' : ` · ${ppm(setPoint)} ppm`);
}

/**
 * @param {Matrix} matrix
 * @param {string[]} groups
 * @param {Snapshot} state
 */
function table(matrix, groups, state) {
  const causes = matrix.causes.filter((cause) => groups.includes(groupOf(cause)));
  const used = new Set(causes.flatMap((cause) => cause.effects.map(({ tag }) => tag)));
  const outputs = outputsByTag(state);
  const columns = matrix.outputs.filter(({ tag }) => used.has(tag));
  return h('table', null,
    h('colgroup', null, h('col'), columns.map((column, i) => h('col', { 'data-first': column.space !== columns[i - 1]?.space }))),
    h('thead', null, h('tr', null, h('th', { scope: 'col' }, h('span.eyebrow', null, t('fact.cause'))), columns.map((column) => {
      const output = outputs.get(column.tag);
      return h('th', { key: column.tag, scope: 'col' }, output && h('button', {
        type: 'button', 'data-state': output.state, title: `${column.name}, ${column.space_name}`, onclick: () => explainOutput(output),
      }, stateSymbol(output), column.tag, h('span.unseen', null, ` ${column.name}, ${stateOf(output).word}`)));
    }))),
    groups.map((name) => h('tbody', { key: name },
      h('tr.matrix-group', null, h('th', { scope: 'rowgroup', colspan: columns.length + 1 }, h('span', null, name))),
      causes.filter((cause) => groupOf(cause) === name).map((cause) => row(cause, columns, outputs, state)))));
}

/** @param {Output} output */
function stateSymbol(output) {
  const { symbol } = stateOf(output);
  return symbol && icon(symbol);
}

/**
 * @param {Cause} cause
 * @param {Column[]} columns
 * @param {Map<string, Output>} outputs
 * @param {Snapshot} state
 */
function row(cause, columns, outputs, state) {
  const alarm = state.alarms.find(({ active, kind, space, tag }) => active && kind === cause.kind && space === cause.space
    && (!tag || cause.tags.length === 0 || cause.tags.includes(tag)));
  const effects = new Map(cause.effects.map((effect) => [effect.tag, effect]));
  return h('tr', { 'data-tone': alarm?.priority },
    h('th', { scope: 'row' }, h('button', { type: 'button', onclick: () => explainCause(cause) },
      h('span', null, causeName(cause), ' ', h('small', null, few(cause.tags, 2))), alarm && sign(alarm))),
    columns.map(({ tag }) => {
      const effect = effects.get(tag);
      const output = outputs.get(tag);
      if (!effect) return h('td');
      const now = alarm && output && output.state !== 'resting' && output;
      const mark = effect.condition ? h('span.dot.maybe') : effect.delay_s > 0 ? h('b', null, Math.round(effect.delay_s)) : h('span.dot');
      return h('td', null, h('span.cell', { role: 'img', 'aria-label': now ? stateOf(now).word : timing(effect), 'data-state': now && now.state },
        now ? stateSymbol(now) : mark));
    }));
}

/** @param {Effect} effect */
const timing = ({ delay_s: delay, condition }) => [delay > 0 && t('matrix.after', { n: number(delay) }), translate(condition)].filter(Boolean).join(' ') || t('matrix.at_once');

/** @param {Cause} cause */
function explainCause(cause) {
  return tell(causeName(cause), () => {
    const outputs = outputsByTag(live.state);
    return [
      h('p', null, [groupOf(cause), few(cause.tags, 8), cause.clause].filter(Boolean).join(' · ')),
      h('table.table', null,
        h('thead', null, h('tr', null, ['output', 'time', 'rule', 'now'].map((key) => h('th', { scope: 'col' }, t(key))))),
        h('tbody', null, cause.effects.map((effect) => {
          const output = outputs.get(effect.tag);
          return h('tr', null, h('td', null, effect.tag), h('td', null, timing(effect)), h('td', null, effect.clause), h('td', null, output && outputState(output)));
        }))),
    ];
  });
}
