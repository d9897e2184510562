// The Survey page.
import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { test } from 'node:test';
import { banner, open, PHONE, pinned, press, reads } from './chromium.js';
import { launch } from './ship.js';

/** @import {Page} from 'playwright-core' */

const axe = /** @type {typeof import('axe-core')} */ (pinned('axe-core'));

/** @param {Page} page */
async function assertAccessible(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => /** @type {typeof axe} */ (Reflect.get(window, 'axe')).run({ resultTypes: ['violations'], preload: false }));
  assert.deepEqual(violations.filter(({ impact }) => impact === 'serious' || impact === 'critical').map(({ id, nodes }) => `${id}: ${nodes[0].html}`), []);
}

test('a survey asks before it acts, outlasts a restart, and gives its report', async (t) => {
  const ship = await launch(t, { edits: [['name: Fish hold', 'name: <script>Hold']] });
  const page = await open(t, `${ship.url}/survey`);
  const dialog = page.getByRole('dialog');
  const detail = page.locator('.survey-detail');
  const valves = page.getByRole('button', { name: 'Shutdown at 300 ppm on AT-301' });
  await press(page, 'Begin a survey');
  await press(dialog, 'Begin');

  await valves.click();
  await press(page, 'Inject a value');
  await reads(dialog, /This will really happen.* Ammonia valves close: <script>Hold \(XV-301, XV-302\)/);
  await assertAccessible(page);
  await press(dialog, 'Cancel');
  assert.equal((await ship.state()).test, null);
  await press(page, 'Inject a value');
  await press(dialog, 'Yes, start');
  await reads(valves, /PASS/);
  await reads(detail, /AT-301 at 300 ppm .* XV-301 .* acted \d/);

  await press(page, 'Air changes with normal ventilation');
  await press(page, 'Enter the flow');
  await dialog.getByLabel('Flow in m³/h').fill('100');
  await press(dialog, 'Record');
  await reads(detail, /Measured 100 m³\/h, which is 0\.\d air changes/);

  await ship.order('stop');
  await ship.order('start');
  await page.reload();
  await reads(page.locator('.survey-overview'), /Survey FAIL .* Simulated plant.* 1 passed, 1 failed/);
  const [download] = await Promise.all([page.waitForEvent('download'), page.getByRole('link', { name: 'Report as JSON' }).click()]);
  const report = JSON.parse(await readFile(await download.path(), 'utf8'));
  assert.deepEqual([report.verdict, report.simulated], ['fail', true]);

  await valves.click();
  await page.setViewportSize(PHONE);
  await assertAccessible(page);
  assert.equal(await page.locator('.work').evaluate((work) => work.scrollWidth > work.clientWidth), false);
});

test('a survey step can be stopped, and gives way to real gas', async (t) => {
  const ship = await launch(t);
  const page = await open(t, `${ship.url}/survey`);
  const dialog = page.getByRole('dialog');
  const running = page.getByRole('region', { name: 'The running step' });
  const useGas = async (expiry = '2999-01-01') => {
    await press(page, 'Use test gas');
    await dialog.getByLabel('Test gas, ppm').fill('100');
    await dialog.getByLabel('Lot number').fill('L-7');
    await dialog.getByLabel('Expiry date').fill(expiry);
    await press(dialog, 'Yes, start');
  };
  await press(page, 'Begin a survey');
  await press(dialog, 'Begin');
  await useGas('2020-01-31');
  await reads(dialog, /This bottle expired on 2020-01-31/);
  await press(dialog, 'Cancel');
  await useGas();
  await reads(running, /Apply test gas to AT-101/);
  await press(running, 'Stop');
  await reads(page.locator('.survey-detail'), /100 ppm, lot L-7, expiry 2999-01-01.* Not finished: stopped by the surveyor/);

  await useGas();
  await running.waitFor();
  await ship.hold('AT-301', 40);
  await reads(page.locator('.survey-detail'), /Not finished: (a real alarm came|the controller)/);
  await reads(banner(page), /Fish hold/);
  await useGas();
  await reads(dialog, /An alarm is active/);
  assert.deepEqual(await ship.waiting(), ['gas_alarm:AT-301']);
});

test('the survey is for a surveyor alone', async (t) => {
  const ship = await launch(t, { demo: false });
  const page = await open(t, `${ship.url}/survey`);
  await reads(page.locator('main'), /needs the surveyor role/);
});
