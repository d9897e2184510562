// One Chromium for the whole run, and a fresh profile for each test.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { eventually, PATIENCE_MS } from './ship.js';

/** @import {TestContext} from 'node:test' */
/** @import {Browser, BrowserContextOptions, Locator, Page} from 'playwright-core' */

/** Loads the tools that .ci/package.json pins. */
export const pinned = createRequire(new URL('../../../../.ci/package.json', import.meta.url));

export const PANEL = { width: 1280, height: 800 };
export const SMALL = { width: 1024, height: 600 };
export const LARGE = { width: 1920, height: 1080 };
export const PHONE = { width: 390, height: 844 };

/** @type {Promise<Browser> | undefined} */
let browser;

export const closeChromium = async () => (await browser)?.close();

/**
 * Opens a page. A script error or a breach of the content security policy fails the test.
 * @param {Pick<TestContext, 'after'>} t
 * @param {string} url
 * @param {BrowserContextOptions & {before?: (page: Page) => Promise<unknown>}} [options]
 */
export async function open(t, url, { before, ...options } = {}) {
  browser ??= /** @type {typeof import('playwright-core')} */ (pinned('playwright-core')).chromium.launch({
    executablePath: process.env.CHROMIUM,
    args: ['--disable-gpu', '--disable-quic', '--no-first-run', '--disable-background-networking', '--disable-component-update', '--disable-sync'],
  });
  const context = await (await browser).newContext({ viewport: PANEL, timezoneId: 'UTC', ...options });
  context.setDefaultTimeout(PATIENCE_MS);
  /** @type {string[]} */
  const errors = [];
  context.on('weberror', (failure) => errors.push(String(failure.error().stack)));
  context.on('console', (message) => message.text().includes('Content Security Policy') && errors.push(message.text()));
  t.after(async () => {
    await context.close();
    assert.deepEqual(errors, []);
  });
  const page = await context.newPage();
  await page.addInitScript(countTones);
  await before?.(page);
  await page.goto(url);
  return page;
}

/** Runs in the page, which a test cannot otherwise hear. */
function countTones() {
  const { start } = OscillatorNode.prototype;
  Reflect.set(window, 'tones', 0);
  OscillatorNode.prototype.start = function (/** @type {number} */ when) {
    Reflect.set(window, 'tones', Reflect.get(window, 'tones') + 1);
    start.call(this, when);
  };
}

/**
 * Waits for a tone that had not begun at the time of the call.
 * @param {Page} page
 */
export async function hear(page) {
  const tones = () => page.evaluate(() => Number(Reflect.get(window, 'tones')));
  const before = await tones();
  await eventually(async () => assert.ok(await tones() > before, 'the page made no sound'));
}

/**
 * Waits until something is visible and reads so.
 * @param {Locator} locator
 * @param {RegExp} pattern
 */
export async function reads(locator, pattern) {
  await eventually(async () => {
    assert.ok(await locator.isVisible(), `${locator} is not visible`);
    assert.match((await locator.innerText()).replace(/\s+/g, ' '), pattern);
  });
}

/** @type {(page: Page) => Locator} */
export const banner = (page) => page.getByRole('region', { name: 'Most urgent alarm' });

/** @type {(page: Page, id: string) => Locator} */
export const card = (page, id) => page.locator(`[data-space="${id}"]`);

/** @type {(page: Page, name: 'Silence' | 'Acknowledge' | 'Reset') => Locator} */
export const key = (page, name) => page.locator('.page .key', { hasText: name });

/** @type {(within: Page | Locator, name: string | RegExp) => Promise<void>} */
export const press = (within, name) => within.getByRole('button', { name }).click();

/**
 * Waits until all of something can be seen, with no scrolling and nothing over it.
 * @param {Locator} locator
 */
export async function inSight(locator) {
  await eventually(async () => assert.ok(await locator.evaluate((element) => {
    const { left, top, width, height } = element.getBoundingClientRect();
    return [top + 3, top + height - 3].every((y) => element.contains(document.elementFromPoint(left + width / 2, y)));
  }), `${locator} is not all in sight`));
}
