// Day, dusk and night. The choice is kept for each kind of display, since the bridge's differs from the engine room's.
import { redraw } from './live.js';

const palettes = ['day', 'dusk', 'night'];
const root = document.documentElement;
const usual = root.dataset.usualPalette ?? 'day';
const storageKey = `nh3guard.palette.${usual}`;

export const palette = () => root.dataset.palette ?? usual;

export function nextPalette() {
  root.dataset.palette = palettes[(palettes.indexOf(palette()) + 1) % palettes.length];
  try {
    localStorage.setItem(storageKey, palette());
  } catch {
    // Storage is turned off: the choice lasts until the page is loaded again.
  }
  redraw();
}

function remembered() {
  try {
    return palettes.find((name) => name === localStorage.getItem(storageKey));
  } catch {
    return undefined;
  }
}

root.dataset.palette = remembered() ?? usual;
