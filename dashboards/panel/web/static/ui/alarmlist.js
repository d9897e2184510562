// The short alarm list that stays beside every view.
import { isGas, listed } from '../lib/alarms.js';
import { h, mount, render } from '../lib/dom.js';
import { few, when } from '../lib/format.js';
import { icon, sign } from '../lib/icons.js';
import { t } from '../lib/language.js';
import { live, watch } from '../lib/live.js';
import { brief, countdown, placeName, stateInWords } from '../lib/wording.js';
import { countHiddenRows } from './overflow.js';
import { mountStanding, standingKinds } from './standing.js';

/** @import {Group} from '../lib/alarms.js' */
/** @import {Snapshot} from '../lib/types.js' */

/**
 * Adds the list, and the standing notices beneath it.
 * @param {Element} parent
 * @param {{operable?: boolean}} [options]
 */
export function mountAlarmList(parent, options) {
  const list = mount(parent, 'section.alarm-list', { tabindex: 0 });
  watch(() => {
    list.ariaLabel = t('nav.alarms');
    render(list, live.state && alarmList(live.state));
  });
  mountStanding(parent, options);
  countHiddenRows(list, '.alarm-row');
}

/** @param {Snapshot} state */
function alarmList(state) {
  const rows = listed(state.alarms.filter((alarm) => !(alarm.acknowledged && standingKinds.includes(alarm.kind))));
  if (rows.length === 0) return h('p.empty', null, icon('bell'), t(state.alarms.length > 0 ? 'no_other_alarms' : 'no_alarms'));
  return h('ul', null, rows.map((row) => h('li.alarm-row', rowProps(row),
    sign({ ...row.lead, acknowledged: row.acknowledged }),
    h('div', null,
      h('b', null, placeName(state, row.lead.space)),
      h('p', null, brief(row.lead, { short: true }), ' ', h('b', null, countdown(row.lead))),
      others(row),
      h('p.alarm-state', null, h('span', null, stateInWords(row)), ' ', h('time', null, when(row.lead.since, state.time)))))));
}

/**
 * Marks a row so that Acknowledge can tell whether it is on the screen.
 * @param {Group} row
 */
export const rowProps = (row) => ({
  key: row.key, 'data-row': row.key, 'data-waiting': !row.acknowledged, 'data-tone': row.lead.active ? row.lead.priority : 'returned',
});

/** @param {Group} row */
function others({ lead, members }) {
  const tags = [...new Set(members.map((alarm) => alarm.tag))].filter((tag) => tag !== lead.tag);
  return tags.length > 0 && h('p.quiet', null, t(isGas(lead) ? 'row.gas_also' : 'row.also', { tags: few(tags) }));
}
