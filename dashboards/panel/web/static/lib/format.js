// Numbers and times as the crew read them. Every time is the controller's, in the display's zone.

const whole = new Intl.NumberFormat('en-GB', { maximumFractionDigits: 0 });
const fine = new Intl.NumberFormat('en-GB', { maximumFractionDigits: 2 });
const clockFace = new Intl.DateTimeFormat('en-GB', { timeStyle: 'medium' });
const calendar = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium' });
const zoneName = new Intl.DateTimeFormat('en-GB', { timeZoneName: 'short' });

/**
 * Rounds down, so that a display never shows a set point that has not been reached.
 * A detector's slight drift below zero reads 0.
 * @param {number} value
 */
export const ppm = (value) => whole.format(Math.max(0, Math.floor(value)));

/** @param {number} value */
export const number = (value) => fine.format(value);

/** @param {string | number} time */
export const clock = (time) => clockFace.format(new Date(time));

/** @param {string | number} time */
export const date = (time) => calendar.format(new Date(time));

/** @param {string | number} time */
export const dateAndClock = (time) => `${date(time)}, ${clock(time)}`;

/** @param {string} time */
export const zone = (time) => zoneName.formatToParts(new Date(time)).find((part) => part.type === 'timeZoneName')?.value;

/**
 * The clock alone for a time today, and otherwise the date too.
 * @param {string} time
 * @param {string} now
 */
export const when = (time, now) => (date(time) === date(now) ? clock(time) : dateAndClock(time));

/** @param {number} seconds */
export function span(seconds) {
  if (seconds < 59.5) return `${Math.max(0, Math.round(seconds))} s`;
  const minutes = Math.round(seconds / 60);
  if (minutes < 60) return `${minutes} min`;
  if (minutes >= 48 * 60) return `${Math.floor(minutes / (24 * 60))} days`;
  return `${Math.floor(minutes / 60)} h${minutes % 60 ? ` ${minutes % 60} min` : ''}`;
}

/** @param {number} seconds */
export const stopwatch = (seconds) => `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, '0')}`;

/**
 * @param {number} n
 * @param {string} noun
 */
export const count = (n, noun) => `${whole.format(n)} ${noun}${n === 1 ? '' : 's'}`;

/**
 * Turns a name such as `alarm_raised` into words.
 * @param {string} name
 */
export const words = (name) => name.charAt(0).toUpperCase() + name.slice(1).replaceAll('_', ' ');

/**
 * Names the first few and counts the rest.
 * @param {string[]} names
 * @param {number} [most]
 */
export function few(names, most = 3) {
  return names.slice(0, most).join(', ') + (names.length > most ? ` and ${whole.format(names.length - most)} more` : '');
}
