// The event log, newest first, with filters, a CSV download and a printed form.
import { placeName } from '../lib/alarms.js';
import { withQuery } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { newestEvents } from '../lib/events.js';
import { clock, count, date, dateAndClock, ppm, words, zone } from '../lib/format.js';
import { icon, sign } from '../lib/icons.js';
import { poll } from '../lib/poll.js';
import { refusalList } from '../ui/dialog.js';
import { bySpace, option, select, valuesOf } from '../ui/fields.js';

/** @import {LogEvent, Snapshot} from '../lib/types.js' */

const PAGE_EVENTS = 100;

/** @type {Record<string, string>} */
const families = {
  'All events': '',
  Alarms: 'alarm_raised,alarm_cleared,escalated',
  'Trips and resets': 'tripped,manual_start,reset,reset_refused',
  Outputs: 'output_demanded,output_confirmed,output_released',
  'Silence, acknowledge': 'silenced,acknowledged',
  'Inhibits and stops': 'inhibited,inhibit_ended,output_stopped,stop_ended',
  'Tests, calibration': 'test_started,test_ended,calibrated,lamp_test',
  Refusals: 'reset_refused,command_refused',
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
      h('div.toolbar', null, h('h2', null, 'Event history'),
        h('button.button', { type: 'button', disabled: starts.length === 0, onclick: () => turn() }, icon('back'), 'Newer'),
        h('button.button', { type: 'button', disabled: next === null, onclick: () => next && turn(next) }, 'Older', icon('onward')),
        h('a.button', { href: withQuery('/api/v1/events/export', { ...filter(), format: 'csv' }), download: '' }, icon('download'), 'CSV'),
        h('button.button', { type: 'button', onclick: () => print() }, icon('print'), 'Print')),
      filters(state, onchange),
      refusalList(page.error ? [page.error] : []),
      h('section.card.log', null,
        h('p.quiet', null, page.value ? describe(state, chosen, events.length, next !== null) : 'Loading'),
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
    select('Show', 'family', Object.keys(families).map((family) => option(family, family))),
    select('Space', 'space', [option('', 'All'), state.spaces.map((space) => option(space.id, space.name))]),
    select('Tag', 'tag', [option('', 'All'), bySpace(state, (space) => [...space.detectors, ...space.inputs, ...space.outputs].map(({ tag }) => option(tag, tag)))]),
    h('label.field', null, 'From', h('input', { type: 'datetime-local', name: 'since' })),
    h('label.field', null, 'Until', h('input', { type: 'datetime-local', name: 'until' })));
}

/**
 * Says what the table holds, which a printed page needs since it has no filters.
 * @param {Snapshot} state
 * @param {Record<string, string>} chosen
 * @param {number} shown
 * @param {boolean} more
 */
function describe(state, { family = 'All events', space, tag, since, until }, shown, more) {
  return [
    family, space && placeName(state, space), tag,
    Date.parse(since) && `from ${dateAndClock(since)}`, Date.parse(until) && `until ${dateAndClock(until)}`,
    shown === 0 && !more ? 'none found' : `${count(shown, 'event')}${more ? ', with older ones on the next page' : ''}`,
    `times in ${zone(state.time)}`,
  ].filter(Boolean).join(' · ');
}

/**
 * @param {Snapshot} state
 * @param {LogEvent[]} events
 */
function table(state, events) {
  const detectors = new Set(state.spaces.flatMap((space) => space.detectors.map(({ tag }) => tag)));
  return h('table.table', null,
    h('thead', null, h('tr', null, ['No.', 'Time', 'Event', 'Detail'].map((name) => h('th', { scope: 'col' }, name)))),
    h('tbody', null, events.map((event) => h('tr', { key: event.seq },
      h('td.quiet', null, event.seq),
      h('td', null, h('time', null, clock(event.time), ' ', h('small', null, date(event.time)))),
      h('td', null, h('b', null, event.kind === 'alarm_raised' && event.priority && sign({ priority: event.priority }), words(event.kind))),
      h('td', null,
        event.tag && detectors.has(event.tag)
          && h('a.button', { href: `#trends/${encodeURIComponent(event.tag)}/${event.time}`, 'aria-label': `Trend at event ${event.seq}` }, icon('trend')),
        h('p', null, event.text),
        h('small', null, particulars(state, event)))))));
}

/**
 * @param {Snapshot} state
 * @param {LogEvent} event
 */
function particulars(state, event) {
  return [
    event.space && placeName(state, event.space), event.tag, event.ppm !== undefined && `${ppm(event.ppm)} ppm`,
    event.actor && `by ${event.actor}`, event.clause, event.cause && `caused by no. ${event.cause}`,
  ].filter(Boolean).join(' · ');
}
