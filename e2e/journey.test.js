// From an invite link to a tunnel, with the packages that real apps use.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { startApp, startMember, tunnelAddress } from './support/app.js';
import { codeOf } from './support/claim.js';
import { assertEchoes } from './support/echo.js';
import { startRoom } from './support/room.js';
import { stagedAddresses, startRooms1App } from './support/rooms1.js';
import { call, until, within } from './support/wait.js';

const MEGABYTES = 4 << 20;

/** The URI behind the page's Join button. */
async function uriOnPage(link) {
  const html = await within('the invite page', fetch(link).then((response) => response.text()));
  return /id="join" href="(ssb:[^"]+)"/.exec(html)[1].replaceAll('&amp;', '&');
}

test('two people join, meet and talk, also after a restart', async (t) => {
  const room = await startRoom(t);
  const [alice, bob] = [await startApp(t), await startApp(t)];

  async function meetAndTalk() {
    await alice.enter(room);
    await bob.enter(room);
    await Promise.all([alice.sees(room, bob), bob.sees(room, alice)]);
    const toBob = await alice.reach(room, bob);
    const toAlice = await until('the tunnel to arrive', () => bob.rpcOf(alice));
    await Promise.all([assertEchoes(toBob, MEGABYTES), assertEchoes(toAlice, MEGABYTES)]);
  }

  await t.test("the first start's link makes an admin, once", async () => {
    const link = await room.founderLink();
    assert.equal(await alice.claim(link), room.address);
    const [{ id, role }] = await room.json('member', 'list');
    assert.deepEqual({ id, role }, { id: alice.id, role: 'admin' });
    await assert.rejects(bob.claim(link), /410/);
    assert.ok(!room.log.includes(codeOf(link)), 'the code is in the log');
  });

  await t.test("the page's ssb: URI makes a member", async () => {
    assert.equal(await bob.claim(await uriOnPage(await room.invite())), room.address);
    assert.deepEqual(await room.memberIds(), [alice.id, bob.id].sort());
  });

  await t.test('they see each other, and megabytes cross the tunnel both ways', meetAndTalk);

  await t.test('the room grants the tunnel address that apps use', async () => {
    const metadata = await call('room.metadata', bob.rpcOf(room).room.metadata);
    const listed = (await room.json('member', 'list')).find(({ id }) => id === bob.id);
    assert.equal(metadata.membership, true);
    assert.equal(metadata.tunnelAddress, tunnelAddress(room, bob));
    assert.equal(listed.tunnelAddress, tunnelAddress(room, bob));
  });

  await t.test('SIGTERM ends the room quickly while they are connected', async () => {
    assert.equal(await within('a quick exit', room.stop('SIGTERM'), 2500), 0);
    await Promise.all([alice.loses(room), bob.loses(room), alice.loses(bob), bob.loses(alice)]);
  });

  await t.test('after a restart they talk again, with no new invite', async () => {
    const { address } = room;
    await room.start();
    assert.equal(room.address, address);
    await meetAndTalk();
    assert.doesNotMatch(room.output, /invite=/);
  });
});

test('a Rooms 1 app and a Rooms 2 app see and reach each other', async (t) => {
  const room = await startRoom(t);
  const modern = await startMember(t, room);
  const old = await startRooms1App(t);
  await room.cli('member', 'add', old.id);
  await old.enter(room);

  await until('the old app to offer the modern one', () => stagedAddresses(old).includes(tunnelAddress(room, modern)));
  await assertEchoes(await old.reach(room, modern));

  const newcomer = await startMember(t, room);
  await newcomer.sees(room, old);
  await assertEchoes(await newcomer.reach(room, old));

  // The old app throws if its endpoints stream breaks, so let the room end it.
  await room.stop();
  await old.loses(room);
});
