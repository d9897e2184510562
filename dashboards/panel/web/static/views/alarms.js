// The alarm list in full: each row with its guidance, its clause and the alarms folded into it.
import { brief, listed, placeName, priorities, stateInWords } from '../lib/alarms.js';
import { h } from '../lib/dom.js';
import { count, when, words } from '../lib/format.js';
import { icon, sign } from '../lib/icons.js';
import { lampTestButton } from '../ui/actions.js';
import { rowProps } from '../ui/alarmlist.js';
import { may, needs } from '../ui/control.js';
import { acknowledging } from '../ui/keys.js';

/** @import {Group} from '../lib/alarms.js' */
/** @import {Snapshot} from '../lib/types.js' */

const MOST_RELATED = 50;

/** @param {Snapshot} state */
export function alarmsView(state) {
  const rows = listed(state.alarms);
  return [
    h('div.toolbar', null, h('h2', null, 'Alarms'),
      h('ul.legend', null, priorities.map((priority) => h('li', null, sign({ priority }), words(priority)))),
      lampTestButton()),
    rows.length === 0
      ? h('div.card', null, h('p.empty', null, icon('bell'), 'No alarm is active, and none waits to be acknowledged.'))
      : h('ul.card.alarm-table', null, rows.map((row) => alarmRow(row, state))),
  ];
}

/**
 * @param {Group} row
 * @param {Snapshot} state
 */
function alarmRow(row, state) {
  const { lead, members, acknowledged } = row;
  const place = placeName(state, lead.space);
  const allowed = may('acknowledge');
  return h('li.alarm-row', rowProps(row),
    sign({ ...lead, acknowledged }),
    h('div', null,
      h('b', null, place),
      h('p', null, brief(state, lead)),
      h('p.alarm-action', null, lead.action),
      h('p.quiet', null, [stateInWords(row), `since ${when(lead.since, state.time)}`, lead.clause].filter(Boolean).join(' · ')),
      members.length > 1 && h('details', null,
        h('summary', null, count(members.length - 1, 'related alarm')),
        h('ul', null, members.slice(1, 1 + MOST_RELATED).map((alarm) => h('li', { key: alarm.id }, sign(alarm), brief(state, alarm))),
          members.length > 1 + MOST_RELATED && h('li', null, 'The history lists the rest.')))),
    !acknowledged && h('button.button', { type: 'button', 'data-locked': !allowed, ...acknowledging(() => members) },
      h('span', null, 'Acknowledge', h('span.unseen', null, ` ${place}`), !allowed && h('small', null, ` ${needs('acknowledge')}`))));
}
