// The displays in other languages, and the printed cards.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { inSight, open, press, reads, SMALL } from './chromium.js';
import { launch } from './ship.js';

/** @type {[string, string]} */
const inSpanishAndVietnamese = ['spaces:\n', 'panel: {language: [es, vi], messages: .}\nspaces:\n'];

test('a display takes the vessel’s language, its address’s or the picker’s, and keeps English beside emergency guidance', async (t) => {
  const ship = await launch(t, { edits: [inSpanishAndVietnamese], files: { 'es.json': '{"own.Fish hold": "Bodega", "key.reset": "Restablecer", "trip_in": "Pronto"}' } });
  await ship.hold('AT-301', 400);
  const page = await open(t, ship.url, { viewport: SMALL });
  const banner = page.locator('.banner');
  await reads(banner, /^Bodega Parada por amoníaco.* No entre\. Reúna.* Do not enter\. Muster/);
  await press(page, 'Restablecer');
  await reads(page.getByRole('dialog'), /Hay una alarma sin reconocer en Bodega\. AT-301 en Bodega marca 400 ppm/);

  await page.goto(`${ship.url}/space/hold`);
  await reads(page.locator('.verdict'), /Bodega \/ Fish hold No entre Cấm vào Do not enter Reúna.* Tập trung.* Muster the crew/);
  await inSight(page.locator('.verdict'));
  assert.ok(await page.evaluate(() => document.fonts.ready.then((fonts) => [...fonts].some((font) => font.status === 'loaded' && font.unicodeRange.includes('U+1EA0-1EF9')))));

  await page.goto(`${ship.url}/bridge?lang=zh-TW`);
  await reads(banner, /氨氣洩漏停機.* 禁止進入.* Do not enter/);
  await press(page, 'Language');
  await reads(page.getByRole('dialog'), /No native speaker has reviewed them.* es\.json: "trip_in" is not used/);
  await page.getByLabel('Русский').check();
  await reads(banner, /Аварийная остановка: аммиак/);
  await page.goto(`${ship.url}/#history`);
  await reads(page.locator('.log'), /Тревога возникла Ammonia shutdown in Fish hold/);
  assert.equal(await page.locator('html').getAttribute('lang'), 'ru');
});

test('no view shows a key or an empty placeholder, or hides a tab, in any language', async (t) => {
  const ship = await launch(t);
  await ship.hold('AT-101', 400);
  const page = await open(t, ship.url, { viewport: SMALL });
  for (const language of ['en', 'es', 'id', 'ru', 'vi', 'zh-TW']) {
    await page.goto(`${ship.url}/?lang=${language}`);
    for (const [view, ready] of [['plan', '.room'], ['space/machinery', '.point'], ['alarms', '.alarm-table'], ['simulate', '.rows']]) {
      await page.evaluate((hash) => location.assign(`#${hash}`), view);
      await page.locator(ready).first().waitFor();
      assert.doesNotMatch(await page.locator('body').innerText(), /undefined|[{}]|\b[a-z]{3,}\.[a-z_]{3,}/, `${language} ${view}`);
    }
    await inSight(page.locator('.tabs a').last());
  }
});

test('each space’s emergency card is one page, in three languages too', async (t) => {
  const ship = await launch(t);
  const page = await open(t, ship.url);
  for (const languages of ['en', 'ru', 'ru,es']) {
    await page.goto(`${ship.url}/cards?lang=${languages}`);
    await reads(page.locator('.sheet', { hasText: 'Fish hold' }), /25 ppm.* Leave the space.* 300 ppm.* Muster the crew.* Valve: Closed XV-301, XV-302.* A person is trapped/);
    await page.locator('.sheet .deck').first().waitFor();
    for (const format of ['A4', 'Letter']) {
      const pages = (await page.pdf({ format })).toString('latin1').match(/\/Type \/Page\b/g);
      assert.equal(pages?.length, await page.locator('.sheet').count(), `${languages} on ${format}`);
    }
  }
});
