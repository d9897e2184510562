// The engine-room panel's banner, list and three keys.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { banner, card, hear, key, open, press, reads } from './chromium.js';
import { eventually, launch } from './ship.js';

/** Runs in the page. Chromium takes a test's look at a page for a touch, so its own blocking of sound is a race. */
function blockSound() {
  window.AudioContext = class extends AudioContext {
    constructor() {
      super();
      void this.suspend();
    }
  };
}

test('a leak goes from alarm to reset', async (t) => {
  const ship = await launch(t);
  const page = await open(t, `${ship.url}/#ship`, { before: (page) => page.addInitScript(blockSound) });
  const dialog = page.getByRole('dialog');
  const flashing = page.locator('[data-flashing]');
  await reads(banner(page), /No alarms/);
  const spare = () => page.locator('main').evaluate((main) => main.clientHeight - main.scrollHeight);
  assert.equal(await spare(), 0, 'the whole ship fits at rest');

  await reads(page.locator('.standing'), /blocked sound/);
  await page.getByRole('heading', { level: 1 }).click();
  await page.locator('.standing').waitFor({ state: 'hidden' });

  await ship.hold('AT-301', 24.9);
  await reads(card(page, 'hold'), /^Fish hold 24 ppm/);
  await ship.hold('AT-301', 40);
  await reads(banner(page), /Fish hold Ammonia alarm · At the aft air cooler \(AT-301\) · 40 ppm at the start Leave the space/);
  await hear(page);
  await key(page, 'Silence').click();
  await reads(key(page, 'Silence'), /Sounds again in 0:[123]\d/);
  assert.deepEqual(await ship.waiting(), ['gas_alarm:AT-301'], 'silence acknowledges nothing');
  assert.ok(await flashing.count() > 0);

  await ship.hold('AT-301', 5000);
  await reads(card(page, 'hold'), /at least 1,000 ppm SHUTDOWN LATCHED/);
  await reads(key(page, 'Silence'), /Sounding/);
  assert.equal(await page.locator('.alarm-list li', { hasText: /Ammonia (alarm|shutdown)/ }).count(), 1, 'both levels share a row');
  await press(card(page, 'hold'), /XV-301 Ordered closed/);
  await reads(dialog, /1,000 ppm at the start · AT-301.* ABS 5-12-8\/5\.11\.1/);
  await reads(dialog, /Feedback None is fitted/);
  assert.deepEqual(await dialog.getByRole('button').allInnerTexts(), ['Back'], 'beside a valve, Close would be an order');
  await press(dialog, 'Back');

  await key(page, 'Reset').click();
  await reads(dialog, /not possible yet.* not acknowledged.* AT-301/);
  await press(dialog, 'Cancel');
  await key(page, 'Acknowledge').click();
  await eventually(async () => assert.equal(await flashing.count(), 0));
  assert.deepEqual(await ship.waiting(), []);

  await ship.hold('AT-301', 0);
  await reads(banner(page), /Fish hold Latched/);
  await reads(key(page, 'Reset'), /1 ready/);
  await key(page, 'Reset').click();
  await press(dialog, 'Reset');
  await reads(banner(page), /^Fish hold Detector needs a gas test/);
  await eventually(async () => assert.equal(await page.locator('.tile:not([data-state="resting"])').count(), 0));
});

test('Acknowledge leaves alone an alarm that came during the press, or is out of sight', async (t) => {
  const ship = await launch(t);
  const page = await open(t, `${ship.url}/#ship`);
  await ship.hold('AT-301', 40);
  await reads(key(page, 'Acknowledge'), /1 waiting/);
  await key(page, 'Acknowledge').hover();
  await page.mouse.down();
  await ship.hold('AT-201', 40);
  await reads(key(page, 'Acknowledge'), /2 waiting/);
  await page.mouse.up();
  await eventually(async () => assert.deepEqual(await ship.waiting(), ['gas_alarm:AT-201']));

  for (const tag of ['AT-101', 'AT-111', 'AT-121', 'AT-131']) await ship.hold(tag, 60);
  for (const tag of ['AT-102', 'AT-202', 'AT-302']) await ship.order('fail', { tag });
  await reads(key(page, 'Acknowledge'), /8 waiting/);
  assert.match(await page.locator('.alarm-list').getAttribute('data-more') ?? '', /\d more below/);
  // Leave only the last few pixels of the third row out of sight.
  await page.locator('.alarm-list').evaluate((list) => {
    const height = list.querySelectorAll('li')[2].getBoundingClientRect().bottom - list.getBoundingClientRect().top;
    Object.assign(/** @type {HTMLElement} */ (list).style, { flex: 'none', height: `${height + 14}px` });
  });
  await key(page, 'Acknowledge').click();
  await reads(key(page, 'Acknowledge'), /6 waiting/);
  await page.locator('.alarm-list').evaluate((list) => list.removeAttribute('style'));
  await eventually(async () => {
    await key(page, 'Acknowledge').click();
    assert.deepEqual(await ship.waiting(), []);
  });
});

test('a fault is never a number, and a failed output says so', async (t) => {
  const ship = await launch(t);
  const page = await open(t, `${ship.url}/#ship`);
  await ship.order('jam', { tag: 'XV-201' });
  await ship.hold('AT-201', 400);
  await ship.order('fail', { tag: 'AT-111' });
  await reads(card(page, 'corridor'), /No reading NO DETECTION.* AT-111 Fault/);
  await reads(card(page, 'factory'), /XV-201 Failed: Open Valve XV-202 Closed Valve/);

  await ship.order('cut', { tag: 'plc' });
  await reads(card(page, 'hold'), /No reading.* Unknown/);
  assert.deepEqual(await page.locator('.reading:not(.missing)').allInnerTexts(), []);
  assert.deepEqual([...new Set(await page.locator('.chip b, .gauge b').allInnerTexts())], ['Fault']);
});

test('the keyboard alone silences, acknowledges and inhibits, and updates disturb nothing', async (t) => {
  const ship = await launch(t);
  const page = await open(t, `${ship.url}/#ship`);
  /** @param {RegExp} name */
  const tabTo = async (name) => {
    for (let presses = 0; presses < 60; presses++) {
      await page.keyboard.press('Tab');
      if (name.test(await page.evaluate(() => (document.activeElement?.matches('a, button') && document.activeElement.textContent) || ''))) return;
    }
    assert.fail(`Tab never reached ${name}`);
  };
  await ship.hold('AT-101', 40);
  await reads(key(page, 'Silence'), /Sounding/);
  await tabTo(/^Silence/);
  await page.keyboard.press('Space');
  await reads(key(page, 'Silence'), /Sounds again/);
  await tabTo(/^Acknowledge/);
  await page.keyboard.press('Enter');
  await eventually(async () => assert.deepEqual(await ship.waiting(), []));

  await tabTo(/^Refrigeration machinery room/);
  await page.keyboard.press('Enter');
  await page.getByRole('heading', { name: 'Detectors' }).waitFor();
  await tabTo(/^Inhibit AT-104/);
  await page.keyboard.press('Enter');
  await page.getByLabel('Note').focus();
  await page.keyboard.type('Changing ');
  const scrolled = () => page.locator('main').evaluate((main) => main.scrollTop);
  const before = await scrolled();
  await ship.hold('AT-301', 77);
  await reads(banner(page), /Fish hold/);
  assert.equal(await scrolled(), before);
  await page.keyboard.type('the cell');
  for (const name of ['Shift+Tab', 'ArrowRight', 'ArrowRight', 'Enter']) await page.keyboard.press(name);
  await reads(page.locator('.standing'), /AT-104 inhibited · 1 h left/);
  assert.equal((await ship.state()).spaces[0].detectors[3].inhibit?.reason, 'Changing the cell');

  await page.getByRole('dialog').waitFor({ state: 'detached' });
  await page.keyboard.press('Enter');
  await page.locator('.standing').waitFor({ state: 'hidden' });
});

test('a space named <script> is text on every display', async (t) => {
  const name = '<script>window.ran=1</script><img src=x onerror=window.ran=1>';
  const ship = await launch(t, { edits: [['name: Fish hold', `name: "${name}"`], ['name: Example trawler', `name: "${name}"`]] });
  const repeater = await ship.order('repeat');
  await ship.hold('AT-301', 400);
  // With the policy off, the pages' own care is what is tested.
  const page = await open(t, ship.url, { bypassCSP: true });
  const paths = ['#plan', '#ship', '#space/hold', '#alarms', '#trends/AT-301', '#history', '#matrix', 'bridge', 'space/hold'];
  for (const url of [...paths.map((path) => `${ship.url}/${path}`), repeater]) {
    await page.goto(url);
    await page.locator('main').getByText(name).filter({ visible: true }).first().waitFor();
    assert.ok((await banner(page).innerText()).includes(name), url);
    assert.equal(await page.locator('body script, body img').count(), 0, url);
    assert.equal(await page.evaluate(() => 'ran' in window), false, url);
  }
});

test('a thousand detectors in alarm make one row, and one press acknowledges them', async (t) => {
  const first = '      - {tag: AT-301,';
  const more = Array.from({ length: 1000 }, (_, i) => `      - {tag: D-${i}, node: ns=1;s=D-${i}, range_ppm: 1000}\n`).join('');
  const ship = await launch(t, { edits: [[first, more + first], ['poll: 100ms', 'poll: 500ms']] });
  const page = await open(t, `${ship.url}/#simulate`);
  await page.getByLabel('Space').selectOption('hold');
  await press(page, 'Start leak');
  await reads(card(page, 'hold'), /\+995 995 abnormal/);
  await reads(page.locator('.alarm-list'), /^Fish hold Ammonia shutdown .* and 998 more Not acknowledged [\d:]+$/);
  await page.getByRole('link', { name: 'Alarms' }).click();
  await reads(page.locator('summary'), /Related alarms: 2003/);
  await key(page, 'Acknowledge').click();
  await eventually(async () => assert.deepEqual(await ship.waiting(), []));
});
