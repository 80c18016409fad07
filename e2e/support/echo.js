// A secret-stack plugin that sends back what it gets, to move bytes through a tunnel.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';

import { call } from './wait.js';

export const echoPlugin = {
  name: 'echo',
  manifest: { bytes: 'async' },
  permissions: { anonymous: { allow: ['bytes'] } },
  init: () => ({ bytes: (base64, done) => done(null, Buffer.from(base64, 'base64')) }),
};

const CHUNK = 50_000; // no multiple of a box, so that packets and boxes do not align

/**
 * Sends random bytes to the app behind rpc, all at once, and checks that they come back.
 * @param {any} rpc
 * @param {number} [size]
 */
export async function assertEchoes(rpc, size = 1000) {
  const sent = randomBytes(size);
  const chunks = Array.from({ length: Math.ceil(size / CHUNK) }, (_, i) => sent.subarray(i * CHUNK, (i + 1) * CHUNK));
  const echoes = await Promise.all(chunks.map((chunk) => call('an echo', rpc.echo.bytes, chunk.toString('base64'))));
  assert.ok(sent.equals(Buffer.concat(echoes)), 'the bytes changed on their way');
}
