// Day, dusk and night. The choice is kept for each kind of display, since the bridge's differs from the engine room's.
import { redraw } from './live.js';
import { recall, remember } from './memory.js';

const palettes = ['day', 'dusk', 'night'];
const root = document.documentElement;
const usual = root.dataset.usualPalette ?? 'day';

export const palette = () => root.dataset.palette ?? usual;

export function nextPalette() {
  root.dataset.palette = palettes[(palettes.indexOf(palette()) + 1) % palettes.length];
  remember(`palette.${usual}`, palette());
  redraw();
}

root.dataset.palette = palettes.find((name) => name === recall(`palette.${usual}`)) ?? usual;
