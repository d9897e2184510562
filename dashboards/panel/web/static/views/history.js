// The event log, newest first, with filters, a CSV download and a printed form.
import { withQuery } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { newestEvents } from '../lib/events.js';
import { clock, date, dateAndClock, kindName, ppm, zone } from '../lib/format.js';
import { icon, sign } from '../lib/icons.js';
import { own, t } from '../lib/language.js';
import { poll } from '../lib/poll.js';
import { placeName } from '../lib/wording.js';
import { refusalList } from '../ui/dialog.js';
import { bySpace, option, select, valuesOf } from '../ui/fields.js';

/** @import {LogEvent, Snapshot} from '../lib/types.js' */

const PAGE_EVENTS = 100;

/** @type {Record<string, string>} */
const families = {
  all: '',
  alarms: 'alarm_raised,alarm_cleared,escalated',
  trips: 'tripped,manual_start,reset,reset_refused',
  outputs: 'output_demanded,output_confirmed,output_released,output_withheld',
  answers: 'silenced,acknowledged',
  bypasses: 'inhibited,inhibit_ended,output_stopped,stop_ended',
  tests: 'test_started,test_ended,calibrated,lamp_test,gas_test_started,gas_test_passed,gas_test_failed,gas_test_incomplete',
  refusals: 'reset_refused,command_refused',
};

/** @type {import('../pages/panel.js').View} */
export function openHistory(signal) {
  /** @type {Record<string, string>} */
  let chosen = {};
  /** Where each page before this one began; the last is this one's. Only the newest page is live. */
  const starts = /** @type {number[]} */ ([]);
  /** @param {string} [local] */
  const instant = (local) => (local && Date.parse(local) ? new Date(local).toISOString() : '');
  const filter = () => ({ kind: families[chosen.family], space: chosen.space, tag: chosen.tag, since: instant(chosen.since), until: instant(chosen.until) });
  const page = poll(() => newestEvents({ ...filter(), before: starts.at(-1) }, PAGE_EVENTS), () => (starts.length > 0 ? 60_000 : 2000), signal);

  /** @param {Event} event */
  const onchange = (event) => {
    chosen = valuesOf(event);
    starts.length = 0;
    page.restart();
  };
  /** @param {number} [next] where an older page begins; without it, the newer one is opened */
  const turn = (next) => {
    if (next === undefined) starts.pop();
    else starts.push(next);
    page.restart();
  };

  return (state) => {
    const { events = [], next = null } = page.value ?? {};
    return [
      h('div.toolbar', null, h('h2', null, t('nav.history')),
        h('button.button', { type: 'button', disabled: starts.length === 0, onclick: () => turn() }, icon('back'), t('history.newer')),
        h('button.button', { type: 'button', disabled: next === null, onclick: () => next && turn(next) }, t('history.older'), icon('onward')),
        h('a.button', { href: withQuery('/api/v1/events/export', { ...filter(), format: 'csv' }), download: '' }, icon('download'), 'CSV'),
        h('button.button', { type: 'button', onclick: () => print() }, icon('print'), t('print'))),
      filters(state, onchange),
      refusalList(page.error ? [page.error] : []),
      h('section.card.log', null,
        h('p.quiet', null, page.value ? describe(state, chosen, events.length, next !== null) : t('loading')),
        events.length > 0 && table(state, events)),
    ];
  };
}

/**
 * @param {Snapshot} state
 * @param {(event: Event) => void} onchange
 */
function filters(state, onchange) {
  return h('form.filters.log-filters', { onchange, onsubmit: () => false },
    select(t('history.show'), 'family', Object.keys(families).map((family) => option(family, t(`family.${family}`)))),
    select(t('space'), 'space', [option('', t('family.all')), state.spaces.map((space) => option(space.id, own(space.name)))]),
    select(t('history.tag'), 'tag', [option('', t('family.all')), bySpace(state, (space) => [...space.detectors, ...space.inputs, ...space.outputs].map(({ tag }) => option(tag, tag)))]),
    h('label.field', null, t('history.from'), h('input', { type: 'datetime-local', name: 'since' })),
    h('label.field', null, t('history.until'), h('input', { type: 'datetime-local', name: 'until' })));
}

/**
 * Says what the table holds, which a printed page needs since it has no filters.
 * @param {Snapshot} state
 * @param {Record<string, string>} chosen
 * @param {number} shown
 * @param {boolean} more
 */
function describe(state, { family = 'all', space, tag, since, until }, shown, more) {
  return [
    t(`family.${family}`), space && placeName(state, space), tag,
    Date.parse(since) && `${t('history.from')} ${dateAndClock(since)}`, Date.parse(until) && `${t('history.until')} ${dateAndClock(until)}`,
    t('history.count', { n: shown }), more && t('history.more'), zone(state.time),
  ].filter(Boolean).join(' · ');
}

/**
 * @param {Snapshot} state
 * @param {LogEvent[]} events
 */
function table(state, events) {
  const detectors = new Set(state.spaces.flatMap((space) => space.detectors.map(({ tag }) => tag)));
  return h('table.table', null,
    h('thead', null, h('tr', null, ['#', t('time'), t('history.event'), t('details')].map((name) => h('th', { scope: 'col' }, name)))),
    h('tbody', null, events.map((event) => h('tr', { key: event.seq },
      h('td.quiet', null, event.seq),
      h('td', null, h('time', null, clock(event.time), ' ', h('small', null, date(event.time)))),
      h('td', null, h('b', null, event.kind === 'alarm_raised' && event.priority && sign({ priority: event.priority }), kindName(`event.${event.kind}`))),
      h('td', null,
        event.tag && detectors.has(event.tag)
          && h('a.button', { href: `#trends/${encodeURIComponent(event.tag)}/${event.time}`, 'aria-label': `${t('nav.trends')} #${event.seq}` }, icon('trend')),
        h('p', { lang: 'en' }, event.text),
        h('small', null, particulars(state, event)))))));
}

/**
 * @param {Snapshot} state
 * @param {LogEvent} event
 */
function particulars(state, event) {
  return [
    event.space && placeName(state, event.space), event.tag, event.ppm !== undefined && `${ppm(event.ppm)} ppm`,
    event.actor, event.clause, event.cause && `${t('fact.cause')} #${event.cause}`,
  ].filter(Boolean).join(' · ');
}
