// The alarm list in full: each row with its guidance, its clause and the alarms folded into it.
import { listed } from '../lib/alarms.js';
import { h } from '../lib/dom.js';
import { when } from '../lib/format.js';
import { icon, sign } from '../lib/icons.js';
import { t } from '../lib/language.js';
import { brief, countdown, guidance, placeName, stateInWords } from '../lib/wording.js';
import { acceptNodesButton, callEngineersButton, lampTestButton, priorityLegend } from '../ui/actions.js';
import { rowProps } from '../ui/alarmlist.js';
import { lines } from '../ui/banner.js';
import { may, needs } from '../ui/control.js';
import { acknowledging } from '../ui/keys.js';

/** @import {Group} from '../lib/alarms.js' */
/** @import {Snapshot} from '../lib/types.js' */

const MOST_RELATED = 50;

/** @param {Snapshot} state */
export function alarmsView(state) {
  const rows = listed(state.alarms);
  return [
    h('div.toolbar', null, h('h2', null, t('nav.alarms')), priorityLegend(true),
      state.spaces.some((space) => space.outputs.some(({ kind }) => kind === 'engineers_alarm')) && callEngineersButton(),
      lampTestButton(),
      state.nodes_changed && acceptNodesButton()),
    rows.length === 0
      ? h('div.card', null, h('p.empty', null, icon('bell'), t('no_alarms')))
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
      h('p', null, brief(lead), ' ', h('b', null, countdown(lead))),
      h('p.alarm-action', null, lines(guidance(lead))),
      h('p.quiet', null, [stateInWords(row), when(lead.since, state.time), lead.clause].filter(Boolean).join(' · ')),
      members.length > 1 && h('details', null,
        h('summary', null, t('row.related', { n: members.length - 1 })),
        h('ul', null, members.filter((alarm) => alarm !== lead).slice(0, MOST_RELATED).map((alarm) => h('li', { key: alarm.id }, sign(alarm), brief(alarm))),
          members.length > 1 + MOST_RELATED && h('li', null, t('row.rest_in_history'))))),
    !acknowledged && h('button.button', { type: 'button', 'data-locked': !allowed, ...acknowledging(() => members) },
      h('span', null, t('key.acknowledge'), h('span.unseen', null, ` ${place}`), !allowed && h('small', null, ` ${needs('acknowledge')}`))));
}
