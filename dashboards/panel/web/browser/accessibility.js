// axe-core on each page in each palette, with something of every kind wrong.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { banner, open, PANEL, PHONE, pinned, press, reads } from './chromium.js';
import { launch } from './ship.js';

/** @import {Page} from 'playwright-core' */

const axe = /** @type {typeof import('axe-core')} */ (pinned('axe-core'));

/**
 * Runs in the page. Only contrast differs with the palette, so the other rules run once.
 * @param {string[]} palettes
 */
async function audit(palettes) {
  const engine = /** @type {typeof import('axe-core')} */ (Reflect.get(window, 'axe'));
  const found = [];
  for (const palette of palettes) {
    document.documentElement.dataset.palette = palette;
    const { violations } = await engine.run({ resultTypes: ['violations'], preload: false, ...(palette !== palettes[0] && { runOnly: 'color-contrast' }) });
    for (const { id, impact, nodes } of violations) {
      if (impact === 'serious' || impact === 'critical') found.push(...nodes.map((node) => `${palette}: ${id}: ${node.html} ${node.failureSummary}`));
    }
  }
  return found;
}

/**
 * @param {Page} page
 * @param {string} ready a selector for what shows that the page has filled
 */
async function inspect(page, ready) {
  await page.locator(ready).first().waitFor();
  if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(axe.source);
  assert.deepEqual(await page.evaluate(audit, ['day', 'dusk', 'night']), [], `${page.url()} with ${ready}`);
  await page.setViewportSize(PHONE);
  const tooWide = await page.evaluate(() => [...document.querySelectorAll('html, .work, main, dialog[open]')]
    .filter((element) => element.scrollWidth > element.clientWidth).map((element) => element.tagName));
  assert.deepEqual(tooWide, [], `${page.url()} scrolls sideways on a phone`);
  await page.setViewportSize(PANEL);
}

/** @param {Awaited<ReturnType<typeof launch>>} ship */
async function makeTrouble(ship) {
  await ship.order('jam', { tag: 'FAN-101' });
  await ship.hold('AT-101', 2000);
  await ship.hold('AT-301', 40);
  await ship.hold('LT-101', 10);
  await ship.order('fail', { tag: 'AT-111' });
  await ship.hold('HS-301', 1);
  await ship.command({ kind: 'inhibit', tag: 'AT-202', reason: 'Repair', for_s: 3600 });
}

test('axe-core finds nothing serious on the panel', async (t) => {
  const ship = await launch(t);
  const page = await open(t, ship.url);
  await inspect(page, '.tile');
  await makeTrouble(ship);
  await inspect(page, '.tile[data-state="failed"]');
  for (const [view, ready] of [['ship', '.stations'], ['alarms', '.alarm-table'], ['trends', '.marks'], ['simulate', '.rows'], ['space/hold', '.point']]) {
    await page.goto(`${ship.url}/#${view}`);
    await inspect(page, ready);
  }
  await press(page, 'Inhibit AT-301');
  await inspect(page, 'dialog[open] input');
  await press(page, 'Cancel');
  await page.goto(`${ship.url}/#history`);
  await page.getByLabel('Show').selectOption('Alarms');
  await inspect(page, '.log:has-text("Alarms ·") td');
  await page.goto(`${ship.url}/#matrix`);
  await page.getByLabel('Space').selectOption('Fish hold');
  await inspect(page, '.matrix tr[data-tone]');
});

test('axe-core finds nothing serious on the other pages', async (t) => {
  const ship = await launch(t);
  const repeater = await ship.order('repeat');
  await makeTrouble(ship);
  const page = await open(t, ship.url);
  for (const [url, ready] of [
    [`${ship.url}/bridge`, '.alarm-row'], [`${ship.url}/space/hold`, '.verdict[data-tone="alarm"]'],
    [`${ship.url}/space/corridor`, '.door-reading'], [repeater, '.vessel'], [`${ship.url}/login`, 'form'], [`${ship.url}/cards?space=hold`, '.stage'],
  ]) {
    await page.goto(url);
    await reads(banner(page), /Ammonia shutdown/);
    await inspect(page, ready);
  }
  await ship.order('stop');
  await inspect(page, 'dialog.loss[open]');
});
