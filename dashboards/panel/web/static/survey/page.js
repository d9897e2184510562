// The Survey page. The survey runs in the controller, so closing this page interrupts nothing.
import { explain } from '../lib/api.js';
import { h, mount, render } from '../lib/dom.js';
import { number } from '../lib/format.js';
import { icon } from '../lib/icons.js';
import { live, loginAddress, redraw, watch } from '../lib/live.js';
import { may } from '../ui/control.js';
import { refusalList, tell } from '../ui/dialog.js';
import { startPanel } from '../ui/panel.js';
import { askToBegin } from './dialogs.js';
import { printingWarning, reportAddress, request, survey } from './status.js';
import { resultBadge, stepBadge, stepDetail } from './step.js';

/** @import {Child} from '../lib/dom.js' */
/** @import {Report, Running, Status, Step} from './status.js' */

/**
 * The id of the step that is unfolded. It stays put when a step ends, so that its result can be read.
 * @type {string | undefined}
 */
let unfolded;

let printing = '';

async function checkPrinting() {
  printing = await printingWarning().catch(explain);
  redraw();
}

const host = mount(startPanel(() => 'survey'), 'div.stack', { lang: 'en' });
watch(() => render(host, view()));

function view() {
  if (!live.session) return null;
  if (!may('test')) {
    return introduction('This page needs the surveyor role. To make a surveyor’s account: nh3guard user add NAME --role surveyor',
      live.session.has_accounts && h('a.button.primary', { href: loginAddress() }, 'Log in'));
  }
  const status = survey.value;
  const notices = refusalList([survey.error, status?.stale ?? '', printing].filter(Boolean));
  if (!status?.report) {
    return [notices, status && introduction('A guided demonstration of every detector, alarm and output. Each step says what will happen, and waits for your yes.',
      h('button.button.primary', { type: 'button', onclick: () => askToBegin(null) }, 'Begin a survey'))];
  }
  return [notices, overview(status.report, status), status.running && progress(status.report, status.running), steps(status.report, status)];
}

/** @type {(text: string, action: Child) => Child} */
const introduction = (text, action) => h('section.card.empty', null, icon('survey'), h('h2', null, 'Survey'), h('p', null, text), action);

/**
 * @param {Report} report
 * @param {Status} status
 */
function overview(report, { running }) {
  const design = report.open_items.filter((item) => !item.step);
  return h('section.card.survey-overview', null,
    h('div.toolbar', null,
      h('h2', null, report.periodic ? 'Periodic survey ' : 'Survey ', resultBadge(report.verdict)),
      ['pdf', 'html', 'json'].map((extension) => h('a.button', { href: reportAddress(extension), download: true, onclick: extension === 'pdf' ? checkPrinting : undefined },
        icon('download'), h('span.unseen', null, 'Report as '), extension.toUpperCase())),
      h('button.button', { type: 'button', disabled: running !== null, onclick: () => askToBegin(report) }, 'New survey')),
    report.simulated && h('p.survey-warnings', null, h('b', null, 'Simulated plant.'), ' This survey is no evidence about the ship.'),
    h('p.quiet', null, report.summary),
    h('div.survey-bar', { 'aria-hidden': 'true' }, report.steps.map(({ result }) => h('span', { 'data-result': result }))),
    design.length > 0 && h('details', null, h('summary', null, 'Design checks that have not passed'),
      h('ul', null, design.map((item) => h('li', null, resultBadge(item.result), ` ${item.place}: ${item.title}. `, h('span.quiet', null, item.text))))));
}

/**
 * @param {Report} report
 * @param {Running} running
 */
function progress(report, running) {
  const step = report.steps.find(({ id }) => id === running.step);
  const reading = live.state?.spaces.flatMap((space) => space.detectors).find(({ tag }) => tag === live.state?.test?.tag)?.ppm;
  const stop = async () => {
    const refusals = await request('stop', {}).catch((error) => [explain(error)]);
    if (refusals.length > 0) tell('Nothing was stopped', () => refusalList(refusals));
  };
  return h('section.card.survey-running', { 'data-tone': 'note', 'aria-label': 'The running step' },
    icon('test'),
    h('div', null,
      h('p.quiet', null, `Step ${step?.number}: ${step?.title} · ${running.actor}`),
      h('p', { role: 'status' }, h('b', null, running.prompt)),
      live.state?.test?.withholds && h('p.quiet', null, 'Water, valves, stops and power isolation are withheld for this test only.')),
    typeof reading === 'number' && h('p.reading', null, h('b', null, number(reading)), h('small', null, ' ppm')),
    h('button.button.primary', { type: 'button', onclick: stop }, 'Stop'));
}

/**
 * @param {Report} report
 * @param {Status} status
 */
function steps(report, { running, stale }) {
  unfolded ??= running?.step ?? report.steps.find(({ result }) => result !== 'pass')?.id;
  /** @type {Step[][]} */
  const places = [];
  for (const step of report.steps) {
    const last = places.at(-1);
    if (last?.[0].place === step.place) last.push(step);
    else places.push([step]);
  }
  /** @param {Step} step */
  const item = (step) => {
    const open = step.id === unfolded;
    const onclick = () => {
      unfolded = open ? '' : step.id;
      redraw();
    };
    return h('li', { key: step.id },
      h('button.survey-step', { type: 'button', 'aria-expanded': String(open), onclick },
        h('span.quiet', null, step.number), h('b', null, step.title),
        step.id === running?.step ? h('span.badge', { 'data-tone': 'note' }, 'Running') : stepBadge(step)),
      open && stepDetail(report, step, !running && !stale));
  };
  return places.map((group) => h('section.card.survey-steps', { key: group[0].id }, h('h3.eyebrow', null, group[0].place), h('ul', null, group.map(item))));
}
