// Three seconds without the controller, however they come about.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { banner, card, hear, open, press, reads } from './chromium.js';
import { changing, relay } from './relay.js';
import { launch } from './ship.js';

/** @import {Page} from 'playwright-core' */

/** @param {Page} page */
const notice = (page) => page.getByRole('alertdialog', { name: 'No contact with the controller' });

test('a stopped controller covers the values and sounds, and the page recovers by itself', async (t) => {
  const ship = await launch(t);
  const page = await open(t, `${ship.url}/#space/hold`);
  await ship.hold('AT-301', 400);
  await reads(banner(page), /Ammonia shutdown/);
  await page.locator('.key', { hasText: 'Acknowledge' }).click();
  await press(page, 'Inhibit AT-302');
  await page.getByLabel('Note').fill('Half typed');

  await ship.order('stop');
  await reads(notice(page), /Gas levels are unknown.* At that time: Fish hold · Ammonia shutdown/);
  assert.equal(await page.locator('.reading:visible').count(), 0);
  await hear(page);
  for (let presses = 0; presses < 3; presses++) await page.keyboard.press('Escape');
  await press(notice(page), 'Silence');
  await reads(notice(page), /Silenced/);

  await ship.order('start');
  await notice(page).waitFor({ state: 'hidden' });
  await reads(page.locator('.summary'), /400 ppm SHUTDOWN LATCHED/);
  assert.equal(await page.getByLabel('Note').inputValue(), 'Half typed');
});

test('a stream that is open but silent, or only repeats itself, is a loss', async (t) => {
  const ship = await launch(t);
  const between = await relay(t, ship.url);
  const faithful = between.tamper;
  between.tamper = () => ': nothing';
  const page = await open(t, `${between.url}/#ship`);
  await notice(page).waitFor();
  assert.doesNotMatch(await notice(page).innerText(), /Last contact/, 'this page has never had data');

  between.tamper = faithful;
  await reads(card(page, 'hold'), /0 ppm/);
  // The browser's clock has no say in liveness.
  await page.evaluate(() => {
    Date.now = () => 0;
  });
  const frozen = `data: ${JSON.stringify(await ship.state())}`;
  between.tamper = () => frozen;
  await reads(notice(page), /Last contact/);

  between.tamper = faithful;
  await reads(banner(page), /No alarms/);
});

test('a page does not follow states that arrive ever later', async (t) => {
  const ship = await launch(t);
  const between = await relay(t, ship.url);
  const page = await open(t, `${between.url}/#ship`);
  await reads(card(page, 'hold'), /0 ppm/);
  // A queue is growing: each state is new, but hardly newer than the one before.
  let time = Date.now();
  between.tamper = changing((state) => Object.assign(state, { time: new Date(++time).toISOString() }));
  // The page gives up the queue, and asks again for the present.
  await page.waitForRequest(/stream/);
});

test('a pair shows both sides, passes on a note, and offers the other side when this one dies', async (t) => {
  const ship = await launch(t);
  const between = await relay(t, ship.url);
  const pair = { side: 'a', partner_heard: true, partner_feeding: true, partner_url: 'http://127.0.0.1:8081/' };
  between.tamper = changing((state) => Object.assign(state, { pair }));
  const page = await open(t, `${between.url}/bridge`);
  await reads(page.locator('.standing'), /Controller B is running This is controller A/);
  pair.partner_feeding = false;
  await reads(page.locator('.standing'), /Controller B is not protecting the plant/);

  await page.route('**/commands', (route) => route.fulfill({ json: { granted: true, refusals: [], note: 'Done on this controller alone.' } }));
  await press(page, 'Silence');
  await reads(page.getByRole('status'), /Done on this controller alone/);

  between.tamper = () => ': nothing';
  await page.reload();
  assert.equal(await notice(page).getByRole('link', { name: /Open the other controller/ }).getAttribute('href'), 'http://127.0.0.1:8081/bridge?lang=en');
});
