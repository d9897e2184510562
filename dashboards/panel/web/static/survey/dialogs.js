// What a surveyor is asked before anything is done or recorded.
import { h } from '../lib/dom.js';
import { ask } from '../ui/dialog.js';
import { request } from './status.js';

/** @import {Bottle, Report, Step, Way} from './status.js' */

/** @type {Record<string, string>} */
export const verbs = { injected: 'Inject a value', test_gas: 'Use test gas', by_hand: 'Test manually', commanded: 'Run the test' };

/** @param {Step} step */
const subject = (step) => h('p.lead', null, `${step.place}: ${step.title}`);

/** @type {(label: string, required: boolean) => import('../lib/dom.js').Part} */
const noteField = (label, required) => h('label.field', null, label, h('input', { name: 'note', required, maxlength: 500, autocomplete: 'off' }));

/**
 * The last bottle that was accepted, since one bottle serves many detectors.
 * @type {Bottle | undefined}
 */
let lastBottle;

const bottleFields = () => h('div.survey-bottle', null,
  h('label.field', null, 'Test gas, ppm', h('input', { name: 'ppm', required: true, type: 'number', min: 1, step: 'any', value: lastBottle?.ppm })),
  h('label.field', null, 'Lot number', h('input', { name: 'lot', required: true, maxlength: 60, autocomplete: 'off', value: lastBottle?.lot })),
  h('label.field', null, 'Expiry date', h('input', { name: 'expiry', required: true, type: 'date', value: lastBottle?.expiry })));

/**
 * @param {Report} report
 * @param {Step} step
 * @param {Way} way
 */
export function askToRun(report, step, { method, instruction, warnings }) {
  const usesGas = method === 'test_gas';
  return ask({
    title: `Run step ${step.number}?`,
    body: () => [
      // Focus here keeps a long dialog from opening scrolled past its gravest warnings.
      h('div', { tabindex: -1, autofocus: true }, subject(step), h('p', null, instruction)),
      step.witness && h('p', null, h('b', null, 'You must then confirm this, so watch it: '), step.witness),
      usesGas && bottleFields(),
      h('div.survey-warnings', null, h('b', null, 'This will really happen. Tell the crew, and make sure that nobody is in danger.'),
        h('ul', null, warnings.map((warning) => h('li', null, warning)))),
    ],
    confirm: 'Yes, start',
    grave: true,
    act: async (fields) => {
      const bottle = usesGas ? { ppm: Number(fields.get('ppm')), lot: String(fields.get('lot')), expiry: String(fields.get('expiry')) } : undefined;
      const refusals = await request('run', { survey: report.id, step: step.id, method, confirm: true, bottle });
      if (refusals.length === 0) lastBottle = bottle ?? lastBottle;
      return refusals;
    },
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
    body: () => [subject(step), h('p', null, step.awaits_witness ? `Pass it only if you saw this: ${step.witness}` : step.expected),
      result === 'pass' ? noteField('Note (optional)', false) : noteField('Why it fails', true)],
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
      h('label.field', null, 'Flow in m³/h, in digits only', h('input', { name: 'flow', required: true, inputmode: 'numeric', pattern: '[0-9]{1,8}', autocomplete: 'off' })),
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
    body: () => [
      h('p', null, earlier
        ? `This replaces survey ${earlier.id} and all its results. Download its report first. After this, only the event log has the results.`
        : 'Nothing acts until you run a step and confirm it.'),
      h('label.survey-choice', null, h('input', { type: 'checkbox', name: 'periodic' }),
        h('span', null, h('b', null, 'Short periodic survey.'), ' Test gas on each detector, each chain of effects once, and the PLC’s fail-safe.')),
    ],
    confirm: 'Begin',
    grave: earlier !== null,
    act: (fields) => request('begin', { replaces: earlier?.id ?? '', periodic: fields.has('periodic') }),
  });
}
