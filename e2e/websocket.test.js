// Apps that reach the room over WebSocket.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { startApp, startMember } from './support/app.js';
import { assertEchoes } from './support/echo.js';
import { startRoom } from './support/room.js';
import { until, within } from './support/wait.js';

async function startWebSocketMember(t, room) {
  const { websocketAddress } = await (await fetch(`${room.url}/.well-known/ssb-room.json`)).json();
  assert.match(websocketAddress, /^ws:/);
  const app = await startApp(t, { ws: true });
  await app.claim(await room.invite());
  await app.enter(room, websocketAddress);
  return app;
}

test('megabytes pass between a WebSocket peer and a TCP peer, whichever calls', async (t) => {
  const room = await startRoom(t);
  const web = await startWebSocketMember(t, room);
  const [called, caller] = [await startMember(t, room), await startMember(t, room)];
  await web.sees(room, called);
  await assertEchoes(await web.reach(room, called), 3_000_000);
  await caller.sees(room, web);
  await assertEchoes(await caller.reach(room, web), 3_000_000);
});

test('SIGTERM does not wait for a WebSocket peer', async (t) => {
  const room = await startRoom(t);
  const web = await startWebSocketMember(t, room);
  assert.equal(await within('a prompt exit', room.stop(), 4000), 0);
  await until('the app to notice', () => !web.rpcOf(room));
});
