// What a surveyor is asked before anything is done or recorded.
import { h } from '../lib/dom.js';
import { ask } from '../ui/dialog.js';
import { request } from './status.js';

/** @import {Report, Step, Way} from './status.js' */

/** @type {Record<string, string>} */
export const verbs = { injected: 'Inject a value', test_gas: 'Use test gas', by_hand: 'Test by hand' };

/** @param {Step} step */
const subject = (step) => h('p.lead', null, `${step.place}: ${step.title}`);

/** @type {(label: string, required: boolean) => import('../lib/dom.js').Part} */
const noteField = (label, required) => h('label.field', null, label, h('input', { name: 'note', required, maxlength: 500, autocomplete: 'off' }));

/**
 * @param {Report} report
 * @param {Step} step
 * @param {Way} way
 */
export function askToRun(report, step, { method, instruction, warnings }) {
  return ask({
    title: `Run step ${step.number}?`,
    body: () => [
      // Focus here keeps a long dialog from opening scrolled past its gravest warnings.
      h('div', { tabindex: -1, autofocus: true }, subject(step), h('p', null, instruction)),
      h('div.survey-warnings', null, h('b', null, 'This will really happen. Tell the crew, and see that everyone is clear.'),
        h('ul', null, warnings.map((warning) => h('li', null, warning)))),
    ],
    confirm: 'Yes, go ahead',
    grave: true,
    act: () => request('run', { survey: report.id, step: step.id, method, confirm: true }),
  });
}

/**
 * @param {Report} report
 * @param {Step} step
 * @param {'pass' | 'fail'} result
 */
export function askForResult(report, step, result) {
  return ask({
    title: `Record that step ${step.number} ${result === 'pass' ? 'passes' : 'fails'}?`,
    body: () => [subject(step), h('p', null, step.expected), result === 'pass' ? noteField('Note (optional)', false) : noteField('Why it fails', true)],
    confirm: 'Record',
    act: (fields) => request('result', { survey: report.id, step: step.id, result, note: fields.get('note') }),
  });
}

/**
 * @param {Report} report
 * @param {Step} step
 */
export function askForFlow(report, step) {
  return ask({
    title: `Measured flow for step ${step.number}`,
    body: () => [
      subject(step),
      h('p', null, step.expected),
      // Whole numbers only, since 7,500 and 7.500 each mean two things.
      h('label.field', null, 'Flow in m³/h, in digits alone', h('input', { name: 'flow', required: true, inputmode: 'numeric', pattern: '[0-9]{1,8}', autocomplete: 'off' })),
      noteField('Note, such as the instrument used (optional)', false),
    ],
    confirm: 'Record',
    act: (fields) => request('result', { survey: report.id, step: step.id, flow_m3_h: Number(fields.get('flow')), note: fields.get('note') }),
  });
}

/** @param {Report | null} earlier */
export function askToBegin(earlier) {
  return ask({
    title: 'Begin a new survey?',
    body: () => h('p', null, earlier
      ? `This replaces survey ${earlier.id} and all its results. Download its report first: afterwards only the event log has them.`
      : 'Nothing acts until you run a step and confirm it.'),
    confirm: 'Begin',
    grave: earlier !== null,
    act: () => request('begin', { replaces: earlier?.id ?? '' }),
  });
}
