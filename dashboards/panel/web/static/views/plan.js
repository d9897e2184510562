// The deck plan, above the equipment of the space that most needs attention.
import { group } from '../lib/alarms.js';
import { h } from '../lib/dom.js';
import { deckPlan } from '../lib/plan.js';
import { isOnPlan, planView } from '../ui/plan.js';
import { shipView, spaceAddress, spaceCard } from './ship.js';

/** @param {import('../lib/types.js').Snapshot} state */
export function deckView(state) {
  const plan = deckPlan();
  if (!plan) return plan === null && shipView(state);
  const watched = state.spaces.filter((space) => space.kind !== 'control_station');
  const worst = group(state.alarms).flatMap(({ lead }) => watched.find(({ id }) => id === lead.space) ?? []).at(0)
    ?? watched.find((space) => space.latched) ?? watched.at(0);
  // A space that has no place on the plan must not be out of sight.
  const unplaced = watched.filter((space) => space !== worst && !isOnPlan(plan, space));
  return [
    planView(plan, state, spaceAddress),
    h('div.ship.below-plan', null, worst && spaceCard(worst, state, true), unplaced.map((space) => spaceCard(space, state))),
    plan.drawing_fault && h('p.quiet', null, plan.drawing_fault),
  ];
}
