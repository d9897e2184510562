// Three seconds without the controller, however they come about.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { test } from 'node:test';
import { banner, card, hear, open, press, reads } from './chromium.js';
import { launch } from './ship.js';

/** @import {TestContext} from 'node:test' */
/** @import {Page} from 'playwright-core' */

/** @param {Page} page */
const notice = (page) => page.getByRole('alertdialog', { name: 'No contact with the controller' });

/**
 * Stands between browser and controller. The stream stays open, and `tamper` decides what each message becomes.
 * @param {TestContext} t
 * @param {string} target
 */
async function relay(t, target) {
  const between = { url: '', tamper: (/** @type {string} */ message) => message };
  const server = createServer((asked, reply) => {
    const onward = request(target + asked.url, { method: asked.method, headers: { ...asked.headers, 'accept-encoding': 'identity' } }, (answer) => {
      reply.writeHead(answer.statusCode ?? 502, answer.headers).flushHeaders();
      if (asked.url !== '/api/v1/stream') return void answer.pipe(reply);
      let pending = '';
      answer.setEncoding('utf8').on('data', (text) => {
        const messages = (pending + text).split('\n\n');
        pending = messages.pop() ?? '';
        for (const message of messages) reply.write(`${between.tamper(message)}\n\n`);
      });
    });
    asked.pipe(onward).on('error', () => reply.destroy());
    reply.on('close', () => onward.destroy());
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  t.after(() => server.close().closeAllConnections());
  between.url = `http://127.0.0.1:${/** @type {import('node:net').AddressInfo} */ (server.address()).port}`;
  return between;
}

test('a stopped controller covers the values and sounds, and the page recovers by itself', async (t) => {
  const ship = await launch(t);
  const page = await open(t, `${ship.url}/#space/hold`);
  await ship.hold('AT-301', 400);
  await reads(banner(page), /Ammonia shutdown/);
  await page.locator('.key', { hasText: 'Acknowledge' }).click();
  await press(page, 'Inhibit AT-302');
  await page.getByLabel('Reason').fill('Half typed');

  await ship.order('stop');
  await reads(notice(page), /Gas levels are unknown.* Worst alarm at that time: Ammonia shutdown in Fish hold/);
  assert.equal(await page.locator('.reading:visible').count(), 0);
  await hear(page);
  for (let presses = 0; presses < 3; presses++) await page.keyboard.press('Escape');
  await press(notice(page), 'Silence');
  await reads(notice(page), /Silenced/);

  await ship.order('start');
  await notice(page).waitFor({ state: 'hidden' });
  await reads(page.locator('.summary'), /400 ppm SHUTDOWN LATCHED/);
  assert.equal(await page.getByLabel('Reason').inputValue(), 'Half typed');
});

test('a stream that is open but silent, or only repeats itself, is a loss', async (t) => {
  const ship = await launch(t);
  const between = await relay(t, ship.url);
  const faithful = between.tamper;
  between.tamper = () => ': nothing';
  const page = await open(t, between.url);
  await notice(page).waitFor();
  assert.doesNotMatch(await notice(page).innerText(), /Last heard/, 'this page has never had data');

  between.tamper = faithful;
  await reads(card(page, 'hold'), /0 ppm/);
  // The browser's clock has no say in liveness.
  await page.evaluate(() => {
    Date.now = () => 0;
  });
  const frozen = `data: ${JSON.stringify(await ship.state())}`;
  between.tamper = () => frozen;
  await reads(notice(page), /Last heard/);

  between.tamper = faithful;
  await reads(banner(page), /No alarms/);
});
