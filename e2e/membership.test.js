// Who gets in, and how a change reaches apps that are connected.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { startApp, startMember } from './support/app.js';
import { assertEchoes } from './support/echo.js';
import { startRoom } from './support/room.js';
import { call, until } from './support/wait.js';

test('an outsider can reach a member, but sees nobody and cannot be reached', async (t) => {
  const room = await startRoom(t);
  const [member, other] = [await startMember(t, room), await startMember(t, room)];
  const outsider = await startApp(t);
  const rpc = await outsider.enter(room);

  const metadata = await call('room.metadata', rpc.room.metadata);
  assert.equal(metadata.membership, false);
  assert.equal(metadata.tunnelAddress, undefined);
  await assert.rejects(other.reach(room, outsider), /shs/);
  await assertEchoes(await outsider.reach(room, member));
  assert.deepEqual(outsider.attendants(room), []);
  assert.ok(!member.attendants(room).includes(outsider.id));
});

test('someone who claims while connected is an attendant without reconnecting', async (t) => {
  const room = await startRoom(t);
  const member = await startMember(t, room);
  const newcomer = await startApp(t);
  const rpc = await newcomer.enter(room);

  await newcomer.claim(await room.invite());
  await Promise.all([member.sees(room, newcomer), newcomer.sees(room, member)]);
  await assertEchoes(await member.reach(room, newcomer));
  assert.equal(newcomer.rpcOf(room), rpc);
});

test('someone who is removed is cut off, tunnels and all', async (t) => {
  const room = await startRoom(t);
  const [stays, goes] = [await startMember(t, room), await startMember(t, room)];
  await assertEchoes(await goes.reach(room, stays));

  await room.cli('member', 'remove', goes.id);
  await Promise.all([goes.loses(room, 2000), stays.loses(goes, 2000)]);
  await until('them to have left', () => !stays.attendants(room).includes(goes.id));
  assert.ok(stays.rpcOf(room));
});

test('restricted mode drops outsiders and lets them back only with an invite', async (t) => {
  const room = await startRoom(t);
  const member = await startMember(t, room);
  const outsider = await startApp(t);
  await outsider.enter(room);

  await room.cli('settings', 'set', 'mode', 'restricted');
  await outsider.loses(room, 2000);
  await assert.rejects(outsider.connect(room.address), /shs/);

  await outsider.enter(room, await outsider.claim(await room.invite()));
  await assertEchoes(await outsider.reach(room, member));
});

test('in open mode strangers meet without an invite', async (t) => {
  const room = await startRoom(t, { args: ['--mode', 'open'] });
  const [alice, bob] = [await startApp(t), await startApp(t)];
  await Promise.all([alice.enter(room), bob.enter(room)]);
  await alice.sees(room, bob);
  await assertEchoes(await alice.reach(room, bob));
});
