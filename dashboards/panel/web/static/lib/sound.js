// The audible alarm.
import { redraw } from './live.js';

/** @import {Priority} from './types.js' */

/**
 * A reason to sound. Its id differs for each occurrence, so that a hush cannot cover a later one.
 * @typedef {{id: string, priority: Priority}} Call
 */

const HUSH_MS = 30_000;

/** @type {Record<Priority, {pitchesHz: number[], everyMs: number}>} */
const patterns = {
  emergency: { pitchesHz: [1175, 880, 1175, 880, 1175], everyMs: 1600 },
  alarm: { pitchesHz: [988, 988, 988], everyMs: 2000 },
  warning: { pitchesHz: [740, 740], everyMs: 4000 },
  caution: { pitchesHz: [587], everyMs: 8000 },
};

const audio = new AudioContext();
audio.onstatechange = redraw;
for (const gesture of ['click', 'keydown']) addEventListener(gesture, () => audio.resume(), { capture: true });

/** @type {Call[]} */
let calls = [];
/** @type {Set<string>} */
let hushed = new Set();
/** @type {Priority | undefined} */
let playing;
let repeat = 0;
let hushEnds = 0;
let hushedAt = 0;

/** Browsers keep a page mute until it has been touched. */
export const soundBlocked = () => audio.state !== 'running';

export const sounding = () => playing !== undefined;

/**
 * Sounds for the first call that is not hushed, again and again.
 * @param {Call[]} wanted the most urgent first
 */
export function soundFor(wanted) {
  calls = wanted;
  const priority = calls.find((call) => !hushed.has(call.id))?.priority;
  if (priority === playing) return;
  playing = priority;
  clearInterval(repeat);
  if (!priority) return;
  playOnce(priority);
  repeat = window.setInterval(() => playOnce(priority), patterns[priority].everyMs);
}

/** The time until this browser sounds again for something that was hushed. */
export const hushSecondsLeft = () => (calls.some((call) => hushed.has(call.id)) ? (hushedAt + HUSH_MS - performance.now()) / 1000 : 0);

/** Everything that calls now, hushed or not. */
export const calling = () => calls;

/**
 * Quiets this browser alone for 30 s, or until something else calls.
 * @param {Call[]} heard
 */
export function hush(heard) {
  hushed = new Set(heard.map((call) => call.id));
  hushedAt = performance.now();
  clearTimeout(hushEnds);
  hushEnds = window.setTimeout(() => {
    hushed.clear();
    redraw();
  }, HUSH_MS);
  redraw();
}

/** @param {Priority} priority */
export function playOnce(priority) {
  // Notes queued on a blocked context would all play at once when it is allowed.
  if (soundBlocked()) return;
  patterns[priority].pitchesHz.forEach((pitchHz, place) => {
    const start = audio.currentTime + place * 0.24;
    const tone = new OscillatorNode(audio, { type: 'square', frequency: pitchHz });
    const volume = new GainNode(audio, { gain: 0 });
    volume.gain.setTargetAtTime(0.3, start, 0.004).setTargetAtTime(0, start + 0.15, 0.008);
    tone.connect(volume).connect(audio.destination);
    tone.start(start);
    tone.stop(start + 0.22);
  });
}
