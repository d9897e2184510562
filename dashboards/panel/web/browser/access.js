// Who may press what.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { banner, key, open, press, reads } from './chromium.js';
import { eventually, launch } from './ship.js';

/** @import {Page} from 'playwright-core' */

const PASSWORD = 'a long test password';

/** @type {(page: Page, name: string, password: string) => Promise<void>} */
async function logIn(page, name, password) {
  await page.getByLabel('Name').fill(name);
  await page.getByLabel('Password').fill(password);
  await press(page, 'Log in');
}

/** @type {(page: Page, token: string) => Promise<void>} */
async function enrol(page, token) {
  await page.getByLabel('Station token').fill(token);
  await press(page, 'Enrol this display');
}

test('a panel is view-only until somebody logs in, and its controls say so', async (t) => {
  const ship = await launch(t, { demo: false });
  await ship.hold('AT-301', 40);
  const page = await open(t, `${ship.url}/#space/hold`);
  await reads(page.locator('.standing'), /no accounts.*nh3guard user add/);
  await reads(page.getByRole('navigation'), /^Plan Spaces Alarms 1 Trends History Matrix Maintenance$/);
  // This is no demo, but the PLC says that it is the simulated plant.
  await reads(page.getByRole('banner'), /SIMULATION/);

  await ship.order('enlist', { name: 'oiler', role: 'crew', password: PASSWORD });
  await page.locator('.standing', { hasText: 'no accounts' }).waitFor({ state: 'hidden' });
  await reads(key(page, 'Acknowledge'), /Crew only/);
  await key(page, 'Acknowledge').click();
  await page.getByRole('dialog').getByRole('link', { name: 'Log in' }).click();
  await reads(banner(page), /Fish hold/);
  await logIn(page, 'oiler', 'not the password');
  await page.locator('.refusals p').waitFor();
  await logIn(page, 'oiler', PASSWORD);

  await page.waitForURL(`${ship.url}/#space/hold`);
  await reads(page.getByRole('button', { name: 'Inhibit AT-301' }), /Engineer only/);
  await reads(key(page, 'Acknowledge'), /1 waiting/);
  await key(page, 'Acknowledge').click();
  await eventually(async () => assert.deepEqual(await ship.waiting(), []));

  await page.getByRole('link', { name: 'oiler' }).click();
  await press(page, 'Log out');
  await reads(page.locator('main'), /This display is view-only/);
});

test('an enrolled bridge can silence but not acknowledge, outlasts a restart, and can be revoked', async (t) => {
  const ship = await launch(t, { demo: false });
  const token = await ship.order('enlist', { name: 'wheelhouse', role: 'bridge' });
  // This header makes the browser count as another computer, which may not view without an account.
  const page = await open(t, `${ship.url}/bridge`, { extraHTTPHeaders: { 'X-Real-IP': 'another computer' } });
  await reads(page.locator('main'), /Log in to see this display/);
  await enrol(page, token);
  await page.waitForURL(`${ship.url}/bridge`);
  await ship.order('stop');
  await ship.order('start');

  await ship.hold('AT-301', 400);
  await reads(banner(page), /Fish hold Ammonia shutdown/);
  assert.equal(await page.getByRole('button', { name: /Acknowledge|Reset/ }).count(), 0);
  await key(page, 'Silence').click();
  await eventually(async () => assert.equal((await ship.state()).sounding, false));

  const alarms = (await ship.state()).alarms.map(({ id, occurrence }) => ({ id, occurrence }));
  const reply = await page.request.post(`${ship.url}/api/v1/commands`, { data: { kind: 'acknowledge', alarms } });
  assert.equal(reply.status(), 403);
  assert.equal((await ship.waiting()).length, 2);

  await ship.order('dismiss', { name: 'wheelhouse' });
  await reads(page.locator('main'), /Log in to see this display/);
});

test('logging in leads only to a page of this server', async (t) => {
  const ship = await launch(t, { demo: false });
  const page = await open(t, ship.url);
  for (const next of ['//127.0.0.1:1/', '/\\127.0.0.1:1/', 'javascript:alert(1)', 'http://']) {
    await page.goto(`${ship.url}/login?next=${encodeURIComponent(next)}`);
    assert.equal(await page.getByRole('link', { name: 'Back' }).getAttribute('href'), '/', next);
  }
});
