// The door display and the repeater.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { banner, card, hear, key, open, reads } from './chromium.js';
import { launch } from './ship.js';

test('the door display never shows unknown as safe', async (t) => {
  const ship = await launch(t);
  const page = await open(t, `${ship.url}/space/nowhere`);
  const verdict = page.locator('.verdict');
  await reads(verdict, /Gas level unknown This vessel has no such space/);
  await page.goto(`${ship.url}/space/hold`);
  await reads(verdict, /Fish hold No gas alarm If you smell ammonia/);
  await ship.order('fail', { tag: 'AT-302' });
  await reads(verdict, /No gas alarm Out of service: AT-302/);
  await ship.order('fail', { tag: 'AT-301' });
  await reads(verdict, /Gas level unknown/);
  await reads(page.locator('.door-reading .reading'), /^No reading$/);
  assert.doesNotMatch(await page.locator('.door-reading').innerText(), /mean/);
  await ship.order('restore');
  await ship.hold('AT-301', 25);
  await reads(verdict, /Do not enter Keep the door closed/);
  assert.doesNotMatch(await page.locator('body').innerText(), /Leave/, 'its reader is outside');
});

test('tests and the simulation show on every display', async (t) => {
  const ship = await launch(t);
  const repeater = await ship.order('repeat');
  await ship.order('inject', { tag: 'AT-301', value: 400, withhold: true });
  const page = await open(t, ship.url);
  for (const url of [ship.url, `${ship.url}/bridge`, `${ship.url}/space/hold`, `${repeater}/bridge?vessel=trawler`]) {
    await page.goto(url);
    await reads(page.locator('.standing'), /Test on AT-301: 400 ppm injected This test starts no water/);
    await reads(page.locator('main'), /TEST VALUE/);
    await reads(page.getByRole('banner'), /SIMULATION/);
  }
  await page.goto(repeater);
  await reads(page.locator('.vessel'), /SIMULATION.* Test on AT-301.* starts no water/);
  await page.goto(ship.url);
  await reads(card(page, 'hold'), /XV-301 Withheld for test/);
});

test('a watchdog test shows on every display', async (t) => {
  const ship = await launch(t);
  const repeater = await ship.order('repeat');
  const page = await open(t, ship.url);
  await ship.order('starve', { tag: 'plc' });
  for (const url of [ship.url, `${ship.url}/bridge`, `${ship.url}/space/hold`, repeater]) {
    await page.goto(url);
    await reads(page.locator('.page'), /Watchdog test on plc.* The PLC will fail safe/);
  }
});

test('the repeater follows a vessel, silences only itself, and shows a dead one as dead', async (t) => {
  const ship = await launch(t, { demo: false });
  const repeater = await ship.order('repeat');
  const page = await open(t, repeater);
  const vessel = page.getByRole('link', { name: /Example trawler/ });
  const place = (/** @type {string} */ id) => page.locator(`[data-space="${id}"], [data-room="${id}"]`);
  await reads(vessel, /No alarms Live/);
  await ship.hold('AT-301', 400);
  await reads(banner(page), /Example trawler Fish hold · Ammonia shutdown/);

  await vessel.click();
  await reads(place('hold'), /400 ppm SHUTDOWN/);
  await page.getByRole('heading', { level: 1 }).click();
  await hear(page);
  await key(page, 'Silence').click();
  await page.locator('.key:not([data-wanted])').waitFor();
  assert.equal((await ship.state()).sounding, true);
  await ship.hold('AT-201', 40);
  await reads(place('factory'), /40 ppm/);
  await page.locator('.key[data-wanted]').waitFor();

  await ship.order('stop');
  await page.getByRole('alertdialog').getByRole('link', { name: 'All vessels' }).click();
  await reads(vessel, /No contact · Gas level unknown Last contact/);
  await reads(banner(page), /No contact/);
  await ship.order('start');
  await ship.hold('AT-302', 400);
  for (const tag of ['AT-101', 'AT-102']) await ship.order('fail', { tag });
  await reads(vessel, /Shutdown · Alarms: 3/);
  await page.goto(ship.url);
  await reads(page.getByRole('navigation'), /Alarms 3/);
});
