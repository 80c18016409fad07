// Aliases, with the client that Manyverse uses.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { get } from 'node:http';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import ssbKeys from 'ssb-keys';

import { startApp, startMember } from './support/app.js';
import { needsBrowser, openPage, startBrowser } from './support/browser.js';
import { assertEchoes } from './support/echo.js';
import { startRoom } from './support/room.js';
import { within } from './support/wait.js';

test('an outsider follows an alias by its URL, until it is revoked', async (t) => {
  const room = await startRoom(t);
  const [alice, bob, outsider] = [await startMember(t, room), await startMember(t, room), await startApp(t)];
  const url = await alice.registerAlias(room, 'alice');
  assert.equal(url, `${room.url}/alias/alice`);
  await assert.rejects(bob.registerAlias(room, 'alice'), /is already taken/);
  await assert.rejects(bob.revokeAlias(room, 'alice'));

  const rpc = await outsider.followAlias(url);
  assert.equal(rpc.id, alice.id);
  await assertEchoes(rpc);

  assert.equal(await alice.revokeAlias(room, 'alice'), true);
  await assert.rejects(outsider.followAlias(url), /404/);
  assert.equal(await bob.registerAlias(room, 'alice'), url);
});

test("an outsider follows an alias by its page's button", needsBrowser, async (t) => {
  const room = await startRoom(t);
  const [alice, outsider] = [await startMember(t, room), await startApp(t)];
  const page = await openPage(t, await startBrowser(t), await alice.registerAlias(room, 'alice'));
  const uri = await page.getByRole('link', { name: 'Connect', exact: true }).getAttribute('href');
  assert.match(uri, /^ssb:/);
  const rpc = await outsider.followAlias(uri);
  assert.equal(rpc.id, alice.id);
  await assertEchoes(rpc);
});

test('an alias is a subdomain by a setting, and its path still works', async (t) => {
  const room = await startRoom(t, { args: ['--url', 'https://room.localhost'], settings: { 'alias-subdomains': 'on' } });
  // As a proxy would ask, so that no name has to resolve.
  const ask = async (host, path) => {
    const [response] = await within('an answer', once(get(`http://${room.listening.http}${path}`, { headers: { host }, agent: false }), 'response'));
    return { status: response.statusCode, body: await text(response) };
  };
  const alice = await startApp(t);
  await room.cli('member', 'add', alice.id);
  await alice.enter(room, room.address.replace('room.localhost', '127.0.0.1'));
  assert.equal(await alice.registerAlias(room, 'alice'), 'https://alice.room.localhost');

  const answer = await ask('alice.room.localhost', '/?encoding=json');
  const { signature, ...rest } = JSON.parse(answer.body);
  assert.deepEqual(rest, { status: 'successful', multiserverAddress: room.address, roomId: room.id, userId: alice.id, alias: 'alice' });
  assert.ok(ssbKeys.verify(alice.id, signature, `=room-alias-registration:${room.id}:${alice.id}:alice`));
  assert.deepEqual(await ask('room.localhost', '/alias/alice?encoding=json'), answer);
  assert.match((await ask('alice.room.localhost', '/')).body, /<h1>alice<\/h1>/);

  await alice.revokeAlias(room, 'alice');
  assert.equal((await ask('alice.room.localhost', '/?encoding=json')).status, 404);
});
