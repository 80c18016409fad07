// Invites over plain HTTP, for tests that need statuses or crowds rather than an app.
import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import ssbKeys from 'ssb-keys';

import { within } from './wait.js';

/** @returns {string} the ID of a new person */
export const newId = () => ssbKeys.generate().id;

/** @param {string} link */
export const codeOf = (link) => new URL(link).searchParams.get('invite');

/**
 * Claims as an app does, on a connection of its own.
 * @param {string} link
 * @param {string} [id]
 * @returns {Promise<{id: string, status: number, body: any}>}
 */
export async function claim(link, id = newId()) {
  const response = await within('an answer to a claim', new Promise((resolve, reject) => {
    const options = { method: 'POST', agent: false, headers: { 'Content-Type': 'application/json' } };
    request(new URL('/claiminvite', link), options, resolve).on('error', reject).end(JSON.stringify({ id, invite: codeOf(link) }));
  }));
  return { id, status: response.statusCode, body: await within("a claim's body", json(response)) };
}
