// The display's languages. All are loaded at once, so that changing needs no reload, which would block sound.
import { recall, remember } from './memory.js';

/**
 * @typedef {object} Catalogue
 * @property {string[]} defaults the vessel's
 * @property {Record<string, Record<string, string>>} messages by language tag, then key
 * @property {Record<string, string>} sentences the controller's own English, by the key that translates it
 * @property {string[]} problems with the owner's message files
 */

/** @typedef {Record<string, string | number>} Values */

const PLACEHOLDER = /\{(\w+)\}/g;
/** Many languages would read "1,000 ppm" as one. */
const THOUSANDS = /(?<=\d),(?=\d{3}(?:,\d{3})*\sppm)/g;
const MOST_REMEMBERED = 2000;

/** @returns {Promise<Catalogue>} */
async function load() {
  for (;;) {
    try {
      const response = await fetch('/api/v1/messages', { signal: AbortSignal.timeout(20_000) });
      if (response.ok) return await response.json();
    } catch {
      // Until it comes, the page says that it is not running.
    }
    await new Promise((resolve) => setTimeout(resolve, 1000));
  }
}

const { defaults, messages, sentences, problems } = await load();

export { problems as messageProblems };
export const available = ['en', ...Object.keys(messages).filter((tag) => tag !== 'en')];

/**
 * The first two languages of a list that the panel has. `es-MX` finds `es`, and `zh` finds `zh-TW`.
 * @param {string | null} list
 */
function known(list) {
  const base = (/** @type {string} */ tag) => tag.toLowerCase().split('-')[0];
  const found = (list ?? '').split(',').map((asked) => asked.trim().toLowerCase()).flatMap((asked) => (
    available.find((tag) => tag.toLowerCase() === asked) ?? available.find((tag) => base(tag) === base(asked)) ?? []));
  return found.length > 0 ? [...new Set(found)].slice(0, 2) : null;
}

const asked = known(new URLSearchParams(location.search).get('lang'));
if (asked) remember('language', asked.join(), 'sessionStorage');
let chosen = asked ?? known(recall('language', 'sessionStorage')) ?? known(recall('language')) ?? known(defaults.join()) ?? ['en'];
document.documentElement.lang = chosen[0];

export const language = () => chosen[0];

/** The display's language, and any second one, which doors and emergency cards show. */
export const languages = () => chosen;

/** @param {string[]} tags */
export function choose(tags) {
  chosen = known(tags.join()) ?? chosen;
  document.documentElement.lang = chosen[0];
  remember('language', chosen.join());
  remember('language', chosen.join(), 'sessionStorage');
  const address = new URL(location.href);
  if (address.searchParams.has('lang')) {
    address.searchParams.set('lang', chosen.join());
    history.replaceState(null, '', address);
  }
}

/** @param {string} key */
export const has = (key) => key in messages.en;

/**
 * A message, in English where the language lacks it.
 * @param {string} key
 * @param {Values} [values] for its placeholders
 * @param {string} [tag]
 */
export function t(key, values = {}, tag = language()) {
  return (messages[tag][key] ?? messages.en[key] ?? key).replace(PLACEHOLDER, (_, name) => String(values[name]));
}

/**
 * Words from the vessel file, such as a space's name, which only an owner's message file can translate.
 * @param {string} text
 * @param {string} [tag]
 */
export const own = (text, tag = language()) => messages[tag][`own.${text}`] ?? text;

/** The longest come first, since a short one's placeholder could swallow them. */
const patterns = Object.entries(sentences).sort(([, a], [, b]) => b.length - a.length).map(([key, english]) => ({
  key, pattern: new RegExp(`^${english.replace(/[.*+?^$()|[\]\\]/g, '\\$&').replace(PLACEHOLDER, '(?<$1>.+?)')}$`),
}));

/** @type {Map<string, string>} */
const translated = new Map();

/**
 * A sentence from the controller, which speaks English. One that is not known word for word stays as it is,
 * so the guidance of a vessel file or of another release is never replaced by something else.
 * @param {string} text
 * @param {string} [tag]
 * @returns {string}
 */
export function translate(text, tag = language()) {
  const id = `${tag} ${text}`;
  if (translated.size > MOST_REMEMBERED) translated.clear();
  if (!translated.has(id)) {
    const found = patterns.find(({ pattern }) => pattern.test(text));
    const parts = Object.entries(found?.pattern.exec(text)?.groups ?? {}).map(([name, part]) => [name, translate(tag === 'en' ? part : part.replace(THOUSANDS, '\u00a0'), tag)]);
    translated.set(id, found ? t(found.key, Object.fromEntries(parts), tag) : own(text, tag));
  }
  return translated.get(id) ?? text;
}
