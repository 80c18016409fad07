// An app from before Rooms 2, such as Patchwork: no HTTP invites, no room.attendants.
import tunnelClient from 'ssb-room/tunnel/client.js';

import { startApp } from './app.js';

/** @param {import('./cleanup.js').Scope} t */
export function startRooms1App(t) {
  return startApp(t, { plugins: [tunnelClient] });
}

/**
 * @param {import('./app.js').App} app a Rooms 1 app
 * @returns {string[]} the addresses that it offers to connect to
 */
export function stagedAddresses(app) {
  return [...app.ssb.conn.staging().entries()].map(([address]) => address);
}
