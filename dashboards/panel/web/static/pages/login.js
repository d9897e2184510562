// Logging in and out, and enrolling a fixed panel as a station.
import { call, explain } from '../lib/api.js';
import { h, mount, render } from '../lib/dom.js';
import { icon } from '../lib/icons.js';
import { t, translate } from '../lib/language.js';
import { follow, live, redraw, refreshSession, setSession, watch } from '../lib/live.js';
import { mountBanner } from '../ui/banner.js';
import { refusalList } from '../ui/dialog.js';
import { valuesOf } from '../ui/fields.js';
import { silenceKey } from '../ui/keys.js';
import { startPage } from '../ui/page.js';
import { mountStanding } from '../ui/standing.js';

/** @import {Child} from '../lib/dom.js' */
/** @import {Session} from '../lib/types.js' */

/** Why each form was last refused, by the path that it posts to. */
const refusals = /** @type {Record<string, string[]>} */ ({});

const page = startPage('login', { role: 'access.log_in' });
const top = mount(page, 'div');
const main = mount(page, 'main.access');
const foot = mount(page, 'footer.fleet-foot');

watch(() => render(main, live.session ? access(live.session) : h('p.empty', null, t('waiting'))));
begin();

/** A viewer who may see the plant keeps its banner and its sound while logging in. */
async function begin() {
  await refreshSession();
  const { session } = live;
  if (!session) {
    setTimeout(begin, 1000);
  } else if (session.may_view && session.mode !== 'repeater') {
    mountBanner(top);
    mountStanding(foot);
    const keys = mount(foot, 'div.bridge-keys');
    watch(() => render(keys, silenceKey()));
    // After logging out there may be no right to view, which must not pass for a lost controller.
    watch(() => live.session?.may_view || location.reload());
    follow();
  }
}

/** Where to go afterwards: only ever a page of this server. */
function destination() {
  try {
    const next = new URL(new URLSearchParams(location.search).get('next') ?? '/', location.origin);
    if (next.origin === location.origin && next.pathname !== '/login') return next.href;
  } catch {
    // Not an address at all.
  }
  return '/';
}

/** @param {Session} session */
function access(session) {
  const logOut = () => call('DELETE', '/api/v1/session').then(setSession, refreshSession);
  return [
    h('div.toolbar', null,
      session.may_view && h('a.button', { href: destination() }, icon('back'), t('back')),
      h('div.access-who', null, h('h2', null, standing(session)), session.actor && h('p.quiet', null, t('access.has_role', { name: session.actor, role: t(`role.${session.role}`) }))),
      session.user && h('button.button', { type: 'button', onclick: logOut }, t('access.log_out'))),
    session.notice && h('p.notice', { 'data-tone': 'plain' }, icon('person'), h('span', null, translate(session.notice))),
    h('div.access-forms', null,
      form('/api/v1/session', t('access.log_in'), t('access.person'),
        h('label.field', null, t('access.name'), h('input', { name: 'name', required: true, autocomplete: 'username', autocapitalize: 'none', spellcheck: 'false' })),
        h('label.field', null, t('access.password'), h('input', { name: 'password', type: 'password', required: true, autocomplete: 'current-password' }))),
      form('/api/v1/session/station', t('access.enrol'), t('access.station'),
        h('label.field', null, t('access.token'), h('input', { name: 'token', required: true, autocomplete: 'off', autocapitalize: 'none', spellcheck: 'false' })),
        h('p.quiet', null, t('access.token_from'), ' ', h('code', null, 'nh3guard user add NAME --station')))),
    h('p.quiet', null, `nh3guard ${session.version}`),
  ];
}

/** @param {Session} session */
function standing({ user, station, actor, may_view: mayView }) {
  const who = [user && t('access.logged_in', { name: user }), station && t('access.is_station', { name: station })].filter(Boolean).join(' · ');
  return who || actor || t(mayView ? 'access.view_only' : 'access.must_log_in');
}

/** @type {(path: string, title: string, purpose: string, ...fields: Child[]) => Child} */
function form(path, title, purpose, ...fields) {
  /** @param {Event} event */
  const onsubmit = async (event) => {
    event.preventDefault();
    const values = valuesOf(event);
    try {
      await call('POST', path, 'token' in values ? { token: values.token.trim() } : values);
      location.assign(destination());
    } catch (error) {
      refusals[path] = [explain(error)];
      redraw();
    }
  };
  return h('form.card.stack', { onsubmit, method: 'post' },
    h('h3.lead', null, title), h('p.quiet', null, purpose), fields, refusalList(refusals[path] ?? []),
    h('button.button.primary', { type: 'submit' }, title));
}
