// One step: what it expects, what can be done with it, and the evidence so far.
import { h } from '../lib/dom.js';
import { dateAndClock, number, words } from '../lib/format.js';
import { icon } from '../lib/icons.js';
import { askForFlow, askForResult, askToRun, verbs } from './dialogs.js';

/** @import {Child} from '../lib/dom.js' */
/** @import {Effect, Report, Result, Step, Summary, Trial, Way} from './status.js' */

/** @param {Result} result */
export function resultBadge(result) {
  if (result === 'open') return h('span.badge.survey-open', null, 'Open');
  return h('span.badge', { 'data-tone': result === 'fail' && 'alarm' }, icon(result === 'pass' ? 'tick' : 'cross'), result);
}

/** @param {Step} step */
export const stepBadge = (step) => (step.awaits_witness ? h('span.badge', { 'data-tone': 'note' }, 'Witness') : resultBadge(step.result));

/**
 * @param {Report} report
 * @param {Step} step
 * @param {boolean} idle whether a step can be started or judged now
 */
export function stepDetail(report, step, idle) {
  /** @type {(term: string, ...lines: string[]) => Child} */
  const fact = (term, ...lines) => lines.length > 0 && h('div', null, h('dt', null, term), h('dd', null, lines.map((line) => h('p', null, line))));
  const observed = step.problems.length > 0 ? step.problems : [step.observed ?? []].flat();
  return h('div.survey-detail', null,
    h('dl.facts', null,
      fact('Clause', step.clause),
      fact('Expected', step.expected),
      fact('To do', ...step.ways.filter((way) => way.method === 'judged').map((way) => way.instruction)),
      fact('To witness', ...(step.witness ? [step.witness] : [])),
      fact('Test gas', ...(step.bottle ? [`${number(step.bottle.ppm)} ppm, lot ${step.bottle.lot || 'not recorded'}, expiry ${step.bottle.expiry || 'not recorded'}`] : [])),
      fact('Observed', ...observed, ...step.remarks),
      fact('Done', ...(step.time ? [circumstances(step)] : [])),
      fact('Also tried', ...step.other_attempts.map((other) => `${words(other.result)}: ${other.observed} ${circumstances(other)}`))),
    step.ways.length > 0 && h('div.survey-actions', null,
      step.awaits_witness && h('button.button.primary', { type: 'button', disabled: !idle, onclick: () => askForResult(report, step, 'pass') }, 'Confirm as witness'),
      step.ways.map((way) => wayButton(report, step, way, idle)),
      h('button.button', { type: 'button', disabled: !idle, onclick: () => askForResult(report, step, 'fail') }, 'Record a failure')),
    step.trials.map(trialTable));
}

/**
 * @param {Report} report
 * @param {Step} step
 * @param {Way} way
 * @param {boolean} idle
 */
function wayButton(report, step, way, idle) {
  /** @type {(label: string, onclick: () => unknown) => Child} */
  const button = (label, onclick) => h('button.button.primary', { type: 'button', disabled: !idle, onclick }, label);
  if (step.flow) return button('Enter the flow', () => askForFlow(report, step));
  if (way.method === 'judged') return button('Record a pass', () => askForResult(report, step, 'pass'));
  return button(verbs[way.method], () => askToRun(report, step, way));
}

/** @param {Summary} attempt */
function circumstances({ stimulus = '', actor, time = '', first_event: first, last_event: last }) {
  const events = first === last ? `event ${last}` : `events ${first} to ${last}`;
  return `${actor ? `${stimulus === 'by_hand' ? 'Manually' : words(stimulus)}; ${actor}, ` : ''}${dateAndClock(time)}${last ? `; ${events}` : ''}.`;
}

/** @param {Trial} trial */
function trialTable({ stimulus, reading, outputs, resting, unseen, confirmation_ms: confirmation }) {
  /** @param {number | null} ms */
  const seconds = (ms) => (ms === null ? '–' : `${(ms / 1000).toFixed(2)} s`);
  /** @param {Effect} effect */
  const row = ({ tag, name, already, withheld, ppm, problem, command_ms: command, feedback_ms: feedback }) => h('tr', { 'data-failed': Boolean(problem) },
    h('th', { scope: 'row' }, tag, h('span.quiet', null, ` ${name}`)),
    h('td', null, problem ?? (withheld ? 'withheld' : already ? 'still active' : 'acted'), ppm !== undefined && ` at ${number(ppm)} ppm`),
    h('td', null, seconds(command)),
    h('td', null, seconds(feedback)));
  return h('div.survey-trial', null,
    h('p', null, h('b', null, stimulus), reading && h('span.quiet', null, ` (displayed: ${reading})`)),
    outputs.length > 0 && h('table.table', null,
      h('thead', null, h('tr', null, ['Output', 'Observed', 'Command', 'Feedback'].map((title) => h('th', { scope: 'col' }, title)))),
      h('tbody', null, outputs.map(row))),
    confirmation !== undefined && h('p', null, `The trip waited ${seconds(confirmation)} for a second detector.`),
    unseen && h('p.quiet', null, `No feedback: ${unseen.join(', ')}.`),
    resting.length > 0 && h('p.quiet', null, `Off, as required: ${resting.join(', ')}.`));
}
