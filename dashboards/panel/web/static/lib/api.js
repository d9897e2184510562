// Calls to the server. Every failure is an Error whose message can be shown to the crew.
import { t } from './language.js';

/** @import {Command, Outcome} from './types.js' */

const PATIENCE_MS = 8000;

/**
 * @param {'GET' | 'POST' | 'DELETE'} method
 * @param {string} path
 * @param {unknown} [body]
 * @returns {Promise<any>} the reply's JSON
 */
export async function call(method, path, body) {
  const response = await fetch(path, {
    method,
    cache: 'no-store',
    headers: body === undefined ? {} : { 'Content-Type': 'application/json' },
    body: JSON.stringify(body),
    signal: AbortSignal.timeout(PATIENCE_MS),
  }).catch(() => {
    throw new Error(t(method === 'GET' ? 'error.no_answer' : 'error.no_answer_command'));
  });
  const reply = await response.json().catch(() => null);
  if (reply && (response.ok || reply.refusals)) return reply;
  throw new Error(reply?.error ?? t('error.unreadable', { status: response.status }));
}

/**
 * Adds to a path the parameters that have a value.
 * @param {string} path
 * @param {Record<string, string | number | null | undefined>} parameters
 */
export function withQuery(path, parameters) {
  const given = Object.entries(parameters).filter(([, value]) => (value ?? '') !== '');
  return `${path}?${new URLSearchParams(given.map(([name, value]) => [name, String(value)]))}`;
}

/** @param {unknown} error */
export const explain = (error) => (error instanceof Error ? error.message : String(error));

/** Sends a `note` event when the controller adds one to its answer, such as that a pair's other side was not told. */
export const commandNotes = new EventTarget();

/**
 * Gives a command, and resolves to the reasons why it was not carried out: none when it was.
 * @param {Command} command
 * @returns {Promise<string[]>}
 */
export async function send(command) {
  try {
    const outcome = /** @type {Outcome} */ (await call('POST', '/api/v1/commands', command));
    if (outcome.note) commandNotes.dispatchEvent(new CustomEvent('note', { detail: outcome.note }));
    return outcome.granted || outcome.refusals.length > 0 ? outcome.refusals : [t('refused')];
  } catch (error) {
    return [explain(error)];
  }
}
