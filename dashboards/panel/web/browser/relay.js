import { once } from 'node:events';
import { createServer, request } from 'node:http';

/** @import {TestContext} from 'node:test' */
/** @import {Snapshot} from '../static/lib/types.js' */

/**
 * Stands between browser and controller. The stream stays open, and `tamper` decides what each message becomes.
 * @param {TestContext} t
 * @param {string} target
 */
export async function relay(t, target) {
  const between = { url: '', tamper: (/** @type {string} */ message) => message };
  const server = createServer((asked, reply) => {
    const onward = request(target + asked.url, { method: asked.method, headers: { ...asked.headers, 'accept-encoding': 'identity' } }, (answer) => {
      reply.writeHead(answer.statusCode ?? 502, answer.headers).flushHeaders();
      if (asked.url !== '/api/v1/stream') return void answer.pipe(reply);
      let pending = '';
      answer.setEncoding('utf8').on('data', (text) => {
        const messages = (pending + text).split('\n\n');
        pending = messages.pop() ?? '';
        for (const message of messages) reply.write(`${between.tamper(message)}\n\n`);
      });
    });
    asked.pipe(onward).on('error', () => reply.destroy());
    reply.on('close', () => onward.destroy());
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  t.after(() => server.close().closeAllConnections());
  between.url = `http://127.0.0.1:${/** @type {import('node:net').AddressInfo} */ (server.address()).port}`;
  return between;
}

/**
 * A tamper that changes each state.
 * @param {(state: Snapshot) => unknown} change
 */
export const changing = (change) => (/** @type {string} */ message) => message.replace(/^data: (\{".*)$/m, (_, json) => {
  const state = JSON.parse(json);
  change(state);
  return `data: ${JSON.stringify(state)}`;
});
