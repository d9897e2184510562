// Numbers and times as the crew read them. Every time is the controller's, in the display's zone.
import { language, t } from './language.js';

/** @param {string} tag */
function formatsOf(tag) {
  const locale = [tag === 'en' ? 'en-GB' : tag, 'en-GB'];
  return {
    fine: new Intl.NumberFormat(locale, { maximumFractionDigits: 2, useGrouping: tag === 'en', numberingSystem: 'latn' }),
    calendar: new Intl.DateTimeFormat(locale, { dateStyle: 'medium' }),
    day: new Intl.DateTimeFormat(locale, { day: 'numeric', month: 'short' }),
  };
}

/** @type {Record<string, ReturnType<typeof formatsOf>>} */
const made = {};
const formats = () => made[language()] ??= formatsOf(language());

const whole = new Intl.NumberFormat('en-GB', { maximumFractionDigits: 0 });
const clockFace = new Intl.DateTimeFormat('en-GB', { timeStyle: 'medium' });
const zoneName = new Intl.DateTimeFormat('en-GB', { timeZoneName: 'short' });

/**
 * Rounds down, so that a display never shows a set point that has not been reached. A slight drift below zero reads 0.
 * Outside English a space groups the digits, since half of a mixed crew would read "10.000" as ten.
 * @param {number} value
 */
export const ppm = (value) => whole.format(Math.max(0, Math.floor(value))).replaceAll(',', language() === 'en' ? ',' : '\u00a0');

/** @param {number} value */
export const number = (value) => formats().fine.format(value);

/** @param {string | number} time */
export const clock = (time) => clockFace.format(new Date(time));

/** @param {string | number} time */
export const date = (time) => formats().calendar.format(new Date(time));

/** @param {string | number} time */
export const dayAndMonth = (time) => formats().day.format(new Date(time));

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
  if (seconds < 59.5) return t('unit.seconds', { n: Math.max(0, Math.round(seconds)) });
  const minutes = Math.round(seconds / 60);
  if (minutes >= 48 * 60) return t('unit.days', { n: Math.floor(minutes / (24 * 60)) });
  return [minutes >= 60 && t('unit.hours', { n: Math.floor(minutes / 60) }), minutes % 60 && t('unit.minutes', { n: minutes % 60 })].filter(Boolean).join(' ');
}

/** @param {number} seconds */
export const stopwatch = (seconds) => `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, '0')}`;

/**
 * For the pages that are in English alone.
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
 * The message for a kind of thing, or its own name if another release made it.
 * @param {string} key such as `event.alarm_raised`
 * @param {string} [tag]
 */
export function kindName(key, tag) {
  const text = t(key, {}, tag);
  return text === key ? words(key.slice(key.lastIndexOf('.') + 1)) : text;
}

/**
 * Names the first few and counts the rest.
 * @param {string[]} names
 * @param {number} [most]
 */
export function few(names, most = 3) {
  const first = names.slice(0, most).join(', ');
  return names.length > most ? t('and_more', { names: first, n: names.length - most }) : first;
}
