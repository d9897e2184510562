// The list of leaks, each with its report.
import { h } from '../lib/dom.js';
import { dateAndClock, ppm, span, words } from '../lib/format.js';
import { icon } from '../lib/icons.js';
import { downloadLink, figures } from './records.js';

/** @import {Incident, IncidentPage} from './records.js' */

/**
 * @param {IncidentPage} page
 * @param {boolean} older whether later incidents are left out
 */
export function incidentsView({ incidents, next }, older) {
  if (incidents.length === 0 && !older) {
    return h('section.card.empty', null, icon('calm'), h('h2', null, 'No incidents'), h('p', null, 'The log shows no gas alarm.'));
  }
  return h('section.card.upkeep-list', { key: 'incidents' },
    h('div.toolbar', null, h('h2', null, 'Incidents'),
      older && h('a.button', { href: '#incidents' }, 'Latest'),
      next && h('a.button', { href: `#incidents/${next}` }, 'Older')),
    h('p.quiet', null, 'Each leak, from its first gas alarm until the gas has cleared and the space is reset.'),
    h('ul', null, incidents.map(row)));
}

/** @param {Incident} incident */
function row(incident) {
  const { id, began, ended } = incident;
  return h('li', { key: id },
    h('div.upkeep-name', null,
      h('h3', null, `${incident.space_name} `,
        !ended && h('span.badge', { 'data-tone': 'alarm' }, 'Not ended'), ' ',
        incident.test && h('span.badge', { 'data-tone': 'note' }, 'Test')),
      h('p.quiet', null, `No. ${id} · ${dateAndClock(began)}${incident.simulated ? ' · simulated' : ''}`)),
    figures([
      ['Peak', `${ppm(incident.peak_ppm)} ppm${incident.over_range ? ' or more' : ''}`, incident.peak_tag],
      ['Level', words(incident.level).replace('De e', 'De-e')],
      ended !== null && ['Lasted', span((Date.parse(ended) - Date.parse(began)) / 1000)],
    ]),
    h('div.upkeep-actions', null, ['pdf', 'html'].map((format) => downloadLink(`/api/v1/incidents/${id}/report?format=${format}`, format.toUpperCase(), `Report of incident ${id}`))));
}
