// An app that is only ever answered stops pinging, and later drops the idle connection.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import ping from 'pull-ping';
import pull from 'pull-stream';

import { startMember } from './support/app.js';
import { startRoom } from './support/room.js';
import { until } from './support/wait.js';

const timeout = 1000;

test('the room and pull-ping take turns', async (t) => {
  const room = await startRoom(t);
  const app = await startMember(t, room);
  const packets = [];
  const record = (from) => pull.through((time) => packets.push({ from, time }));

  const pinger = ping({ serve: true, timeout });
  pull(pinger.source, record('app'), app.rpcOf(room).gossip.ping({ timeout }, () => {}), record('room'), pinger.sink);
  await until('three rounds', () => packets.length >= 6);

  assert.deepEqual(packets.slice(0, 6).map(({ from }) => from), ['app', 'room', 'room', 'app', 'app', 'room']);
  assert.ok(packets[2].time - packets[1].time >= timeout - 10, 'the room served too soon');
});
