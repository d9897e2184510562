// The entrance display and the repeater.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { banner, card, hear, key, open, reads } from './chromium.js';
import { launch } from './ship.js';

test('the entrance display never shows unknown as safe', async (t) => {
  const ship = await launch(t);
  const page = await open(t, `${ship.url}/space/nowhere`);
  const verdict = page.locator('.verdict');
  await reads(verdict, /Gas level unknown The controller has no such space/);
  await page.goto(`${ship.url}/space/hold`);
  await reads(verdict, /Fish hold No gas alarm Leave at once/);
  await ship.order('fail', { tag: 'AT-302' });
  await reads(verdict, /No gas alarm Out of service: AT-302/);
  await ship.order('fail', { tag: 'AT-301' });
  await reads(verdict, /Gas level unknown/);
  await reads(page.locator('.door-reading .reading'), /^No reading$/);
  assert.doesNotMatch(await page.locator('.door-reading').innerText(), /mean/);
  await ship.order('restore');
  await ship.hold('AT-301', 25);
  await reads(verdict, /Do not enter/);
});

test('an injected value shows on every display, as does the simulation', async (t) => {
  const ship = await launch(t);
  const repeater = await ship.order('repeat');
  await ship.order('inject', { tag: 'AT-301', value: 30 });
  const page = await open(t, ship.url);
  for (const url of [ship.url, `${ship.url}/bridge`, `${ship.url}/space/hold`, `${repeater}/bridge?vessel=trawler`]) {
    await page.goto(url);
    await reads(page.locator('.standing'), /Test on AT-301: 30 ppm injected/);
    await reads(page.locator('main'), /TEST VALUE/);
    await reads(page.getByRole('banner'), /SIMULATION/);
  }
  await page.goto(repeater);
  await reads(page.locator('.vessel'), /SIMULATION TEST ON AT-301/);
});

test('the repeater follows a vessel, silences only itself, and shows a dead one as dead', async (t) => {
  const ship = await launch(t, { demo: false });
  const repeater = await ship.order('repeat');
  const page = await open(t, repeater);
  const vessel = page.getByRole('link', { name: /Example trawler/ });
  await reads(vessel, /No alarms Live/);
  await ship.hold('AT-301', 400);
  await reads(banner(page), /Example trawler Ammonia shutdown in Fish hold/);

  await vessel.click();
  await reads(card(page, 'hold'), /400 ppm SHUTDOWN/);
  await page.getByRole('heading', { level: 1 }).click();
  await hear(page);
  await key(page, 'Silence').click();
  await page.locator('.key:not([data-wanted])').waitFor();
  assert.equal((await ship.state()).sounding, true);
  await ship.hold('AT-201', 40);
  await reads(card(page, 'factory'), /40 ppm/);
  await page.locator('.key[data-wanted]').waitFor();

  await ship.order('stop');
  await page.getByRole('alertdialog').getByRole('link', { name: 'All vessels' }).click();
  await reads(vessel, /No contact: gas levels unknown Last heard/);
  await reads(banner(page), /No contact/);
  await ship.order('start');
  await reads(vessel, /Shutdown · \d alarms/);
});
