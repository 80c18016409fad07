// An SSB app made of the packages that Manyverse is made of. It listens on no port.
import { createRequire } from 'node:module';
import WebSocketTransport from 'multiserver/plugins/ws.js';
import SecretStack from 'secret-stack';
import conn from 'ssb-conn';
import httpAuthClient from 'ssb-http-auth-client';
import httpInviteClient from 'ssb-http-invite-client';
import ssbKeys from 'ssb-keys';
import roomClient from 'ssb-room-client';

import { defer, tempDir } from './cleanup.js';
import { echoPlugin } from './echo.js';
import { call, until } from './wait.js';

/** @typedef {import('./room.js').Room} Room */

const caps = createRequire(import.meta.url)('ssb-caps'); // a JSON file

const webSocketPlugin = {
  name: 'multiserver-ws',
  init: (ssb) => void ssb.multiserver.transport({ name: 'ws', create: WebSocketTransport }),
};

/**
 * @typedef {object} AppOptions
 * @property {object} [keys] from ssb-keys; default: a new person
 * @property {boolean} [ws] whether it can dial ws: and wss: addresses
 * @property {object[]} [plugins] in place of the Rooms 2 clients
 */

/**
 * Starts an app, which closes when t ends.
 * @param {import('./cleanup.js').Scope} t
 * @param {AppOptions} [options]
 */
export async function startApp(t, options) {
  const app = new App(options);
  defer(t, () => app.close());
  await new Promise(setImmediate); // secret-stack sets up its transports then
  return app;
}

/**
 * Starts an app that has claimed a new invite and is present in room.
 * @param {import('./cleanup.js').Scope} t
 * @param {Room} room
 * @param {AppOptions} [options]
 */
export async function startMember(t, room, options) {
  const app = await startApp(t, options);
  await app.enter(room, await app.claim(await room.invite()));
  await app.sees(room, app);
  return app;
}

export class App {
  /** @param {AppOptions} [options] */
  constructor({ keys = ssbKeys.generate(), ws = false, plugins = [roomClient, httpInviteClient, httpAuthClient] } = {}) {
    const shs = [{ transform: 'shs' }];
    this.keys = keys;
    /** @type {string} */
    this.id = keys.id;
    /** The secret-stack instance, for whatever has no method here. */
    this.ssb = SecretStack({ caps }).use([conn, ...plugins, echoPlugin, webSocketPlugin])({
      keys,
      path: tempDir(),
      timers: {}, // else a connection that is idle for 5 s is dropped
      conn: { autostart: false },
      connections: {
        incoming: { tunnel: [{ scope: 'public', transform: 'shs' }] },
        outgoing: { net: shs, tunnel: shs, ...(ws && { ws: shs }) },
      },
    });
  }

  /**
   * @param {string} invite a link or an ssb: URI
   * @returns {Promise<string>} the room's address
   */
  claim(invite) {
    return call('a claim', this.ssb.httpInviteClient.claim, invite);
  }

  /**
   * @param {string} address
   * @returns {Promise<any>} the peer's muxrpc methods
   */
  connect(address) {
    return call(`a connection to ${address}`, this.ssb.conn.connect, address, {});
  }

  /**
   * Connects to room, and waits until it has said who is there.
   * @param {Room} room
   * @param {string} [address]
   * @returns {Promise<any>} the room's muxrpc methods
   */
  async enter(room, address = room.address) {
    const rpc = await this.connect(address);
    await until('the list of attendants', () => this.#connection(room)?.onlineCount !== undefined);
    return rpc;
  }

  /**
   * Opens a tunnel.
   * @param {Room} room
   * @param {{id: string}} other
   */
  reach(room, other) {
    return this.connect(tunnelAddress(room, other));
  }

  /**
   * @param {Room} room
   * @param {string} name
   * @returns {Promise<string>} the alias's URL
   */
  registerAlias(room, name) {
    return call('a new alias', this.ssb.roomClient.registerAlias, room.id, name);
  }

  /**
   * @param {Room} room
   * @param {string} name
   */
  revokeAlias(room, name) {
    return call('an alias to be revoked', this.ssb.roomClient.revokeAlias, room.id, name);
  }

  /**
   * @param {string} alias a URL or an ssb: URI
   * @returns {Promise<any>} its owner's muxrpc methods
   */
  followAlias(alias) {
    return call("an alias's owner", this.ssb.roomClient.consumeAliasUri, alias);
  }

  /**
   * @param {Room} room
   * @returns {Promise<string>} the URL that the app opens to sign in
   */
  async signInUrl(room) {
    // The client assumes https on its usual port.
    const { pathname, search } = new URL(await call('a sign-in URL', this.ssb.httpAuthClient.produceSignInWebUrl, room.id));
    return room.url + pathname + search;
  }

  /**
   * @param {string} uri from the sign-in page
   * @returns {Promise<boolean>} the room's answer
   */
  confirmSignIn(uri) {
    return call('a sign-in', this.ssb.httpAuthClient.consumeSignInSsbUri, uri);
  }

  /** @param {Room} room */
  signOutEverywhere(room) {
    return call('a sign-out', this.ssb.httpAuthClient.invalidateAllSessions, room.id);
  }

  /** @param {{id: string}} peer a room or an app */
  rpcOf(peer) {
    return this.ssb.peers[peer.id]?.[0];
  }

  /**
   * @param {Room} room
   * @returns {string[]} the IDs that the app takes to be there
   */
  attendants(room) {
    return [...(this.ssb.tunnel.getRoomsMap().get(room.id)?.attendants ?? [])];
  }

  /**
   * Waits until other is among the attendants.
   * @param {Room} room
   * @param {{id: string}} other
   */
  sees(room, other) {
    return until(`${other.id} to show up`, () => this.attendants(room).includes(other.id));
  }

  /**
   * Waits until the app has noticed that its connection is gone.
   * @param {{id: string}} peer a room or an app
   * @param {number} [ms]
   */
  loses(peer, ms) {
    return until(`the connection to ${peer.id} to end`, () => !this.rpcOf(peer) && !this.#connection(peer), ms);
  }

  async close() {
    if (!this.ssb.closed) await call('the app to close', this.ssb.close, true);
  }

  #connection(peer) {
    return [...this.ssb.conn.hub().entries()].find(([, { key }]) => key === peer.id)?.[1];
  }
}

/**
 * @param {Room} room
 * @param {{id: string}} member
 */
export function tunnelAddress(room, { id }) {
  return `tunnel:${room.id}:${id}~shs:${id.slice(1, -'.ed25519'.length)}`;
}
