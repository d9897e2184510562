// What a display could lead the crew to believe, and must not.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { banner, card, inSight, key, open, PHONE, press, reads, SMALL } from './chromium.js';
import { changing, relay } from './relay.js';
import { eventually, launch } from './ship.js';

test('gas never hides a trapped person, on any display', async (t) => {
  const ship = await launch(t);
  const repeater = await ship.order('repeat');
  await ship.hold('HS-301', 1);
  await ship.hold('AT-301', 400);
  const page = await open(t, ship.url, { viewport: SMALL });
  for (const url of [ship.url, `${ship.url}/bridge`, `${ship.url}/space/hold`, `${ship.url}/space/store`, repeater, `${repeater}/bridge?vessel=trawler`]) {
    await page.goto(url);
    await reads(banner(page), /Ammonia shutdown.* A person is trapped · .*Fish hold Send help now/);
    await inSight(page.locator('.pin.trapped'));
  }
});

test('over-range gas makes the means lower bounds, and its guidance keeps the muster and the breathing apparatus', async (t) => {
  const ship = await launch(t);
  const page = await open(t, `${ship.url}/#space/machinery`);
  await ship.hold('AT-103', 25_000);
  await reads(page.locator('.summary'), /at least 20,000 ppm.* 15 min mean.* at least [\d,]+ · limit 35 ppm 8 h mean.* at least/);
  assert.equal(await page.locator('.summary .exposure .sign').count(), 2);
  await reads(banner(page), /≥20,000 ppm at the start Risk of explosion.* Muster the crew.* breathing apparatus/);
  await ship.hold('AT-103', 12_000);
  await reads(banner(page), /≥20,000 ppm at the start .* NOW 12,000 ppm/);
  await page.goto(`${ship.url}/space/machinery`);
  await reads(page.locator('.verdict'), /Do not enter Risk of explosion.* nearby\. Muster the crew.* breathing apparatus/);
});

test('a confirmation lists what will really move, and leaves Silence usable', async (t) => {
  const ship = await launch(t);
  const page = await open(t, `${ship.url}/#space/factory`);
  const dialog = page.getByRole('dialog');
  await press(page, 'Emergency stop');
  await reads(dialog, /Only this equipment will act: Valve XV-201 → Closed Valve XV-202 → Closed This raises/);

  await ship.hold('AT-301', 40);
  await reads(key(page, 'Silence'), /Sounding/);
  await page.setViewportSize(PHONE);
  for (const part of [key(page, 'Silence'), page.locator('.banner')]) await inSight(part);
  await key(page, 'Silence').click();
  await reads(key(page, 'Silence'), /Sounds again in/);

  await press(dialog, 'Emergency stop');
  await eventually(async () => {
    const moved = (await ship.state()).spaces.flatMap(({ outputs }) => outputs).filter(({ demanded, kind }) => demanded && !['sounder', 'beacon'].includes(kind));
    assert.deepEqual(moved.map(({ tag }) => tag), ['XV-201', 'XV-202']);
  });
});

test('a new emergency takes the banner, and a reset names its spaces and asks', async (t) => {
  const ship = await launch(t);
  const page = await open(t, `${ship.url}/#ship`);
  const dialog = page.getByRole('dialog');
  const latched = async () => (await ship.state()).spaces.filter((space) => space.latched).map(({ id }) => id);
  const acknowledge = () => eventually(async () => {
    await key(page, 'Acknowledge').click();
    assert.deepEqual(await ship.waiting(), []);
  });
  await reads(card(page, 'factory'), /XV-201 Open/);
  await reads(card(page, 'machinery'), /Pump Stopped.* Power On/);
  await ship.hold('AT-103', 12_000);
  await reads(card(page, 'machinery'), /Pump Running.* Step “Stop the compressors” Ordered.* Power Off/);
  await acknowledge();
  await ship.hold('AT-301', 400);
  await reads(banner(page), /^Fish hold Ammonia shutdown.* Refrigeration machinery room · Ammonia explosion risk/);
  await acknowledge();

  for (const tag of ['AT-103', 'AT-301']) await ship.hold(tag, 0);
  await reads(key(page, 'Reset'), /2 ready/);
  await key(page, 'Reset').click();
  await reads(dialog, /Refrigeration machinery room.* POWER-101 Power can come back on.* Fish hold.* XV-301.* XV-302/);
  assert.deepEqual(await latched(), ['machinery', 'hold'], 'one touch resets nothing');
  await press(dialog, 'Reset');
  await dialog.waitFor({ state: 'detached' });
  assert.deepEqual(await latched(), ['machinery'], 'a space without power is reset only when it is chosen');
});

test('gas that waits for a second detector counts down on every display, and is seen to rise', async (t) => {
  const ship = await launch(t, { edits: [['name: Fish hold', 'name: Fish hold\n    confirm_within: 60s']] });
  const page = await open(t, ship.url);
  let ppm = 0;
  await eventually(async () => {
    await ship.hold('AT-201', ppm = Math.min(ppm + 0.5, 290));
    assert.ok(await page.locator('[data-room="factory"]').getByRole('img', { name: 'Rising' }).isVisible());
  });
  await ship.hold('AT-301', 400);
  for (const path of ['', 'bridge', 'space/hold']) {
    await page.goto(`${ship.url}/${path}`);
    await reads(banner(page), /Fish hold High ammonia on one detector.* Trip in (1 min|\d+ s)/);
  }
  await reads(page.locator('.verdict'), /Do not enter/);
});

test('an offline detector shows no figure, and the engineers can be called', async (t) => {
  const ship = await launch(t, { edits: [['{tag: AT-301,', '{tag: AT-301, status: [{node: ns=1;s=AT-301.Offline, means: offline}],']] });
  const page = await open(t, `${ship.url}/#ship`);
  await ship.order('offline', { tag: 'AT-301' });
  await reads(card(page, 'hold'), /AT-301 Offline/);
  await reads(banner(page), /Detector offline/);
  await page.getByRole('link', { name: 'Alarms' }).click();
  await press(page, 'Call engineers');
  await press(page.getByRole('dialog'), 'Call engineers');
  await eventually(async () => assert.ok((await ship.state()).spaces.flatMap(({ outputs }) => outputs).find(({ tag }) => tag === 'CALL-901')?.demanded));
  assert.equal(await page.getByRole('button', { name: 'Accept PLC changes' }).count(), 0);
});

test('changed PLC names are accepted only with a reason', async (t) => {
  const ship = await launch(t);
  const between = await relay(t, ship.url);
  between.tamper = changing((state) => Object.assign(state, { nodes_changed: true }));
  const page = await open(t, `${between.url}/#alarms`);
  await press(page, 'Accept PLC changes');
  await page.getByLabel('Checked against the PLC program').check();
  const [request] = await Promise.all([page.waitForRequest(/commands/), press(page.getByRole('dialog'), 'Accept PLC changes')]);
  assert.deepEqual(request.postDataJSON(), { kind: 'accept_nodes', reason: 'Checked against the PLC program' });
});
