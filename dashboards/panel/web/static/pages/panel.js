// The engine-room panel. The address's fragment names the view, as in #space/hold.
import { mount, render } from '../lib/dom.js';
import { live, redraw, watch } from '../lib/live.js';
import { startPanel } from '../ui/panel.js';
import { alarmsView } from '../views/alarms.js';
import { openHistory } from '../views/history.js';
import { openMatrix } from '../views/matrix.js';
import { deckView } from '../views/plan.js';
import { shipView } from '../views/ship.js';
import { openSimulation } from '../views/simulate.js';
import { spaceView } from '../views/space.js';
import { openTrends } from '../views/trends.js';

/** @import {Child} from '../lib/dom.js' */
/** @import {Snapshot} from '../lib/types.js' */

/**
 * Opens a view and returns what draws it. The signal aborts when the view is left.
 * @typedef {(signal: AbortSignal, ...subjects: string[]) => (state: Snapshot) => Child} View
 */

/** @type {Record<string, View>} */
const views = {
  plan: () => deckView,
  ship: () => shipView,
  space: (_, id = '') => (state) => spaceView(state, id),
  alarms: () => alarmsView,
  trends: openTrends,
  history: openHistory,
  matrix: openMatrix,
  simulate: openSimulation,
};

function route() {
  const [name, ...subjects] = location.hash.slice(1).split('/');
  try {
    if (Object.hasOwn(views, name)) return { name, subjects: subjects.map(decodeURIComponent) };
  } catch {
    // A mistyped address leads to the plan, like any other that names no view.
  }
  return { name: 'plan', subjects: [] };
}

const main = startPanel(() => (route().name === 'space' ? 'ship' : route().name));
let leaving = new AbortController();

function openView() {
  leaving.abort();
  leaving = new AbortController();
  const { name, subjects } = route();
  const draw = views[name](leaving.signal, ...subjects);
  main.replaceChildren();
  main.scrollTop = 0;
  const host = mount(main, 'div.stack');
  watch(() => render(host, live.state && draw(live.state)), leaving.signal);
}

openView();
addEventListener('hashchange', () => {
  openView();
  redraw();
  // A link inside the old view has gone, and took the focus with it.
  if (document.activeElement === document.body) main.focus({ preventScroll: true });
  main.scrollIntoView({ block: 'start' });
});
