// A real controller on a simulated trawler, started by shipyard_test.go for one test.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';

/** @import {TestContext} from 'node:test' */
/** @import {Command, Snapshot} from '../static/lib/types.js' */

/** Generous, so that a busy machine fails no test. */
export const PATIENCE_MS = 45_000;

/**
 * Waits until the check stops throwing.
 * @param {() => unknown} check
 */
export async function eventually(check) {
  for (const deadline = performance.now() + PATIENCE_MS; ; await sleep(50)) {
    try {
      return await check();
    } catch (error) {
      if (performance.now() > deadline) throw error;
    }
  }
}

/**
 * @param {Pick<TestContext, 'after'>} t
 * @param {{demo?: boolean, edits?: [string, string][], files?: Record<string, string>}} [options] in a demo, every visitor has every right
 */
export async function launch(t, { demo = true, edits = [], files = {} } = {}) {
  const name = randomUUID();
  /** @type {(verb: string, fields?: object) => Promise<string>} */
  const order = async (verb, fields) => {
    const response = await fetch(String(process.env.SHIPYARD), { method: 'POST', body: JSON.stringify({ do: verb, ship: name, ...fields }) });
    const answer = await response.text();
    assert.ok(response.ok, answer);
    return answer;
  };
  // A slow machine must not be taken for a lost link.
  const url = await order('launch', { demo, files, edits: [['clear_after: 5s', 'clear_after: 1s'], ['timeout: 1s', 'timeout: 3s'], ['poll: 50ms', 'poll: 100ms'], ...edits] });
  t.after(() => order('scrap'));

  const state = async () => /** @type {Snapshot} */ (await (await fetch(`${url}/api/v1/state`)).json());
  await eventually(async () => assert.equal((await state()).spaces[0].entry, 'no_alarm'));
  return {
    url,
    state,
    order,
    /** @type {(tag: string, value: number) => Promise<string>} */
    hold: (tag, value) => order('hold', { tag, value }),
    /** @type {(command: Command) => Promise<void>} */
    command: async (command) => {
      const reply = await fetch(`${url}/api/v1/commands`, { method: 'POST', headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(command) });
      assert.deepEqual((await reply.json()).refusals, []);
    },
    /** The ids of the alarms that wait to be acknowledged. */
    waiting: async () => (await state()).alarms.filter((alarm) => !alarm.acknowledged).map((alarm) => alarm.id).sort(),
  };
}
