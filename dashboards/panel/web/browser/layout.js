// The deck plan, and what fits on each size of screen.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { card, inSight, LARGE, open, PHONE, reads, SMALL } from './chromium.js';
import { eventually, launch } from './ship.js';

/** Runs in the page: the texts that are drawn under 11 pixels. */
const tinyTexts = () => [...document.querySelectorAll('body *')]
  .filter((element) => element.checkVisibility() && !element.closest('.unseen') && parseFloat(getComputedStyle(element).fontSize) < 11)
  .flatMap((element) => [...element.childNodes].filter((node) => node instanceof Text && node.data.trim()).map((node) => node.textContent));

test('a small screen has no tiny text and shows the valves, and a large one shows more alarms', async (t) => {
  const ship = await launch(t);
  await ship.hold('HS-301', 1);
  await ship.hold('AT-301', 400);
  const page = await open(t, ship.url, { viewport: SMALL, hasTouch: true });
  for (const path of ['#plan', '#ship', '#space/hold', '#alarms', '#history', '#matrix', 'bridge', 'space/hold']) {
    await page.goto(`${ship.url}/${path}`);
    await page.locator('main').getByText('Fish hold').filter({ visible: true }).first().waitFor();
    assert.deepEqual(await page.evaluate(tinyTexts), [], path);
    if (path === '#plan' || path === '#ship') await inSight(card(page, 'hold').getByRole('button', { name: /XV-302 Ordered closed/ }));
  }

  for (const tag of ['AT-101', 'AT-111', 'AT-121', 'AT-131', 'AT-201']) await ship.hold(tag, 60);
  await page.setViewportSize(LARGE);
  await page.goto(ship.url);
  await page.getByRole('heading', { level: 1 }).click();
  await inSight(page.locator('.alarm-list li').nth(5));
});

test('the plan marks only the leak and the trapped person, over a drawing that runs no script', async (t) => {
  const drawing = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 64 24" onload="fetch(\'/ran\')"><script>fetch("/ran")</script><path d="M0 0H64V24z"/></svg>';
  const ship = await launch(t, { edits: [['deck_plan: {', 'deck_plan: {drawing: deck.svg, ']], files: { 'deck.svg': drawing } });
  /** @type {string[]} */
  const asked = [];
  const page = await open(t, ship.url, { before: async (blank) => blank.on('request', (request) => asked.push(request.url())) });
  const marked = () => page.locator('.room:not([data-tone="calm"]), .marker:has([data-tone])')
    .evaluateAll((all) => all.map((each) => each.getAttribute('data-room') ?? each.getAttribute('data-point')));
  await reads(page.locator('[data-room="hold"]'), /Fish hold 0 ppm/);
  assert.deepEqual(await marked(), []);
  await ship.hold('AT-201', 40);
  await ship.hold('HS-301', 1);
  for (const path of ['bridge', '']) {
    await page.goto(`${ship.url}/${path}`);
    await eventually(async () => assert.deepEqual(await marked(), ['factory', 'hold', 'AT-201', 'HS-301']));
    await reads(page.locator('[data-room="hold"]'), /A person is trapped/);
    await page.locator('img').evaluate((image) => /** @type {HTMLImageElement} */ (image).decode());
  }
  await page.locator('[data-room="factory"]').click();
  await page.waitForURL(/#space\/factory/);
  await Promise.all([page.waitForEvent('download'), assert.rejects(page.goto(`${ship.url}/api/v1/plan/drawing`))]);
  assert.deepEqual(asked.filter((url) => url.endsWith('/ran')), []);
});

test('among 40 spaces, the one with gas is in sight', async (t) => {
  const more = Array.from({ length: 32 }, (_, i) => `  - {id: s${i}, name: Freezer ${i}, kind: refrigerated, detectors: [{tag: D-${i}, node: ns=1;s=D-${i}, range_ppm: 1000}]}\n`).join('');
  const ship = await launch(t, { edits: [['  - id: bridge', `${more}  - id: bridge`]] });
  await ship.hold('D-31', 40);
  const page = await open(t, ship.url, { viewport: SMALL });
  for (const path of ['#plan', '#ship', 'bridge']) {
    await page.goto(`${ship.url}/${path}`);
    await reads(card(page, 's31'), /Freezer 31 40 ppm/);
    await inSight(card(page, 's31'));
  }
  await page.setViewportSize(PHONE);
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
});
