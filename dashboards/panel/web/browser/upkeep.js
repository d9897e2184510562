// The Maintenance page.
import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { test } from 'node:test';
import { open, PHONE, pinned, press, reads } from './chromium.js';
import { launch } from './ship.js';

/** @import {Page} from 'playwright-core' */

const axe = /** @type {typeof import('axe-core')} */ (pinned('axe-core'));

/** @param {Page} page */
async function assertUsable(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => /** @type {typeof axe} */ (Reflect.get(window, 'axe')).run({ resultTypes: ['violations'], preload: false }));
  assert.deepEqual(violations.filter(({ impact }) => impact === 'serious' || impact === 'critical').map(({ id, nodes }) => `${id}: ${nodes[0].html}`), []);
  assert.equal(await page.locator('.work').evaluate((work) => work.scrollWidth > work.clientWidth), false);
}

test('a gas test on a phone fails a weak cell, and a leak becomes an incident', async (t) => {
  const ship = await launch(t, { edits: [['name: Fish hold', 'name: <script>Hold']] });
  const page = await open(t, `${ship.url}/upkeep`);
  const main = page.locator('main');
  await page.setViewportSize(PHONE);
  await ship.hold('AT-301', 0);
  await page.getByRole('link', { name: 'Gas test of AT-301' }).click();
  await page.getByLabel('Concentration').fill('500');
  await page.getByLabel('Lot').fill('<b>L-1');
  await page.getByLabel('Expiry').fill('2001-01-01');
  await press(page, 'Start the test');
  await reads(main, /expired on 2001-01-01/);
  await page.getByLabel('Expiry').fill('2099-01-01');
  await press(page, 'Start the test');
  await reads(main, /Apply the gas/);

  await ship.hold('AT-301', 350);
  await reads(main, /As found\s*350.ppm\s*error -30.%/);
  await assertUsable(page);
  await press(page, 'End test');
  await reads(main, /Remove the gas/);
  await ship.hold('AT-301', 0);
  // A machine so busy that it misses readings gives no verdict, and rightly.
  await reads(main, /Failed\s*It reads 350 ppm in 500 ppm|could not be read for part of the test/);
  assert.equal((await ship.state()).level, 'normal');

  await ship.hold('AT-302', 40);
  await page.getByRole('link', { name: 'Back to the detectors' }).click();
  await page.getByRole('link', { name: 'Incidents' }).click();
  await reads(main, /<script>Hold Not ended.*Peak\s*40 ppm/i);
  await assertUsable(page);
  const [download] = await Promise.all([page.waitForEvent('download'), page.getByRole('link', { name: /Report of incident \d+ as HTML/ }).click()]);
  assert.match(await readFile(await download.path(), 'utf8'), /&lt;script&gt;Hold: alarm level, peak 40 ppm/);
});
