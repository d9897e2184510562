// The panel's other views and dialogs.
import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { test } from 'node:test';
import { banner, card, open, press, reads } from './chromium.js';
import { eventually, launch } from './ship.js';

test('a manual start asks first, and its water can be timed and stopped', async (t) => {
  const ship = await launch(t);
  const page = await open(t, `${ship.url}/#space/factory`);
  const dialog = page.getByRole('dialog');
  const standing = page.locator('.standing');
  await reads(page.locator('.summary'), /15 min mean.* limit 35 ppm 8 h mean.* limit 25 ppm/);

  await press(page, 'Start deluge');
  await reads(dialog, /Factory deck Only this equipment will act: Deluge DELUGE-201 → Open Water in the space/);
  await page.keyboard.press('Enter');
  await dialog.waitFor({ state: 'detached' });
  assert.deepEqual((await ship.state()).alarms, [], 'a stray Enter starts nothing');

  await press(page, 'Start deluge');
  await press(dialog, 'Start deluge');
  await dialog.waitFor({ state: 'detached' });
  await reads(standing, /Deluge 0:\d\d of 30 min Factory deck/);
  await reads(page.locator('.latch'), /not possible yet.* not acknowledged/);

  await press(page, 'Stop DELUGE-201');
  await reads(dialog, /deluge pump does not stop/);
  await press(dialog, 'Stop');
  await reads(dialog, /Give a reason/);
  await dialog.getByLabel('Water endangers stability').check();
  await press(dialog, 'Stop');
  await reads(standing, /DELUGE-201 stopped · 15 min left/);
  await reads(page.locator('main'), /15 min left · Water endangers stability/);
  await press(page, 'End stop DELUGE-201');
  await eventually(async () => assert.doesNotMatch(await standing.innerText(), /stopped/));
});

test('a calibration that is due can be recorded, and the lamps tested', async (t) => {
  const ship = await launch(t, { edits: [['{tag: AT-301,', '{tag: AT-301, calibrated: 2020-01-01, calibration_interval: 4320h,']] });
  const page = await open(t, `${ship.url}/#space/hold`);
  const dialog = page.getByRole('dialog');
  await reads(page.locator('main'), /Calibration was due on 29 Jun 2020/);
  await press(page, 'Record calibration AT-301');
  await press(dialog, 'Record');
  await reads(page.locator('main'), /calibrate by/);
  await reads(banner(page), /No alarms/);
  await press(page, 'Lamp test');
  await reads(dialog, /Emergency Alarm Warning Caution/);
  await page.goto(`${ship.url}/#history`);
  await reads(page.locator('.log'), /Lamp test.* Calibrated/);
});

test('history, trend and matrix tell of a trip', async (t) => {
  const ship = await launch(t);
  await ship.hold('AT-101', 40);
  await ship.hold('AT-301', 350);
  const page = await open(t, `${ship.url}/#history`);
  const log = page.locator('.log');
  await reads(log, /Output ordered.* AT-101|AT-101.* Output ordered/);
  await reads(log, /Output report XV-301/);
  assert.doesNotMatch(await log.innerText(), /XV-301[^\n]* confirmed/i, 'it has no feedback');
  await page.getByLabel('Show').selectOption('Alarms');
  await page.getByLabel('Space').selectOption('hold');
  await reads(log, /^Alarms · Fish hold · Events: 2/);

  const [download] = await Promise.all([page.waitForEvent('download'), page.getByRole('link', { name: 'CSV' }).click()]);
  const lines = (await readFile(await download.path(), 'utf8')).trim().split('\n');
  assert.deepEqual(lines.map((line) => /alarm_raised.*AT-301/.test(line)), [false, true, true]);

  await page.emulateMedia({ media: 'print' });
  assert.deepEqual([await log.isVisible(), await page.locator('.keys').isVisible()], [true, false]);
  await page.emulateMedia({ media: 'screen' });

  await page.getByRole('link', { name: /Trends #/ }).first().click();
  await reads(page.locator('.marks'), /Output ordered XV-301.* Tripped/);
  await press(page, /^Now/);
  await reads(page.locator('.trend-head'), /Fish hold · AT-301 .* peak 350 ppm/);
  await reads(page.locator('.trend .legend'), /AT-301 At the aft air cooler AT-302 At the forward air cooler/);

  await page.getByRole('link', { name: 'Matrix' }).click();
  await page.getByLabel('Space').selectOption('Fish hold');
  const lit = page.locator('.matrix tr[data-tone] th');
  await eventually(async () => assert.deepEqual((await lit.allInnerTexts()).map((text) => text.split('\n')[0].trim()), ['Gas at 25 ppm', 'Gas at 300 ppm']));
  await press(lit.last(), /Gas at 300/);
  await reads(page.getByRole('dialog'), /XV-301 immediately ABS 5-12-8\/5\.11\.1 Ordered/);
});

test('the demo fails a detector, jams a valve and cuts the link, and repairs them', async (t) => {
  const ship = await launch(t);
  const page = await open(t, `${ship.url}/#simulate`);
  await reads(page.getByRole('banner'), /SIMULATION/);
  await page.getByLabel('Output').selectOption('XV-202');
  await press(page, 'Jam output');
  await press(page, 'Fail detector');
  await reads(banner(page), /Sensor fault · Above compressor 1 \(AT-101\)/);
  await press(page, 'Cut link');
  await reads(page.locator('.rows'), /AT-101 has failed.* XV-202 is jammed.* plc is cut/);
  await reads(banner(page), /Gas cannot be detected/);
  await press(page, 'Repair all');
  await page.getByRole('link', { name: 'Spaces' }).click();
  await reads(card(page, 'machinery'), /AT-101 0/);
});
