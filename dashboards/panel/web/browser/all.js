// Runs every browser test in one process, so that they share one Chromium. See ../browser_test.go.
import { after, describe } from 'node:test';
import { closeChromium } from './chromium.js';

// They mostly wait, for timers and for the plant, so a few run at once.
describe('in Chromium', { concurrency: 3 }, async () => {
  after(closeChromium);
  await import('./accessibility.js');
  await import('./panel.js');
  await import('./clarity.js');
  await import('./layout.js');
  await import('./languages.js');
  await import('./views.js');
  await import('./loss.js');
  await import('./access.js');
  await import('./displays.js');
  await import('./survey.js');
  await import('./upkeep.js');
  await import('./vendor.js');
});
