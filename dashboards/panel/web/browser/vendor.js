import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { test } from 'node:test';

const vendor = new URL('../static/vendor/', import.meta.url);
const modules = new URL('../../../../.ci/node_modules/', import.meta.url);

/** Where each shipped file comes from. To upgrade one, change .ci/package.json and copy it again. */
const origins = {
  'inter-cyrillic-wght-normal.woff2': '@fontsource-variable/inter/files/inter-cyrillic-wght-normal.woff2',
  'inter-latin-ext-wght-normal.woff2': '@fontsource-variable/inter/files/inter-latin-ext-wght-normal.woff2',
  'inter-latin-wght-normal.woff2': '@fontsource-variable/inter/files/inter-latin-wght-normal.woff2',
  'inter-vietnamese-wght-normal.woff2': '@fontsource-variable/inter/files/inter-vietnamese-wght-normal.woff2',
  'inter.LICENSE.txt': '@fontsource-variable/inter/LICENSE',
  'uPlot.LICENSE.txt': 'uplot/LICENSE',
  'uPlot.iife.min.js': 'uplot/dist/uPlot.iife.min.js',
  'uPlot.min.css': 'uplot/dist/uPlot.min.css',
};

test('the vendored files are those of the pinned packages', () => {
  assert.deepEqual(readdirSync(vendor).sort(), Object.keys(origins));
  for (const [name, origin] of Object.entries(origins)) {
    assert.ok(readFileSync(new URL(name, vendor)).equals(readFileSync(new URL(origin, modules))), `${name} differs from ${origin}`);
  }
});
