// A room that shows itself only to those with an invite or a sign-in.
import assert from 'node:assert/strict';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';

import { startApp, startMember } from './support/app.js';
import { heading, needsBrowser, openPage, startBrowser } from './support/browser.js';
import { claim, codeOf, newId } from './support/claim.js';
import { openDashboard } from './support/dashboard.js';
import { startRoom } from './support/room.js';
import { within } from './support/wait.js';

/** Returns the answer as it is on the wire, but for the time of day. */
async function rawAnswer(room, request, body) {
  const { host, hostname, port } = new URL(room.url);
  const json = body ? JSON.stringify(body) : '';
  const headers = [`Host: ${host}`, 'Connection: close', ...(body ? ['Content-Type: application/json', `Content-Length: ${json.length}`] : [])];
  const socket = connect(port, hostname);
  socket.write([`${request} HTTP/1.1`, ...headers, '', json].join('\r\n'));
  return (await within(`an answer to ${request}`, text(socket))).replace(/^Date: .*/m, 'Date:');
}

test('a hidden room answers strangers as if no path existed', async (t) => {
  const room = await startRoom(t, { settings: { knocking: 'on' } });
  const alice = await startMember(t, room);
  await alice.registerAlias(room, 'alice');
  const used = await room.invite();
  await claim(used);

  const requests = [
    ['GET /'],
    ['GET /install'],
    ['GET /login'],
    ['GET /login/link?code=wrong'],
    [`GET /login?${new URLSearchParams({ 'ssb-http-auth': 1, cid: newId(), cc: Buffer.alloc(32).toString('base64') })}`],
    ['GET /admin'],
    ['GET /knock'],
    ['GET /notice/list'],
    ['GET /alias/alice'],
    ['GET /alias/alice?encoding=json'],
    ['GET /.well-known/ssb-room.json'],
    ['GET /join?invite=wrong'],
    [`GET /join?invite=${codeOf(used)}`],
    [`GET /join?invite=${codeOf(used)}&encoding=json`],
    ['OPTIONS /claiminvite'],
    ['POST /claiminvite', { id: newId(), invite: 'wrong' }],
    ['POST /knock', { id: newId(), message: 'Anyone there?' }],
  ];
  const visible = [];
  for (const request of requests) visible.push(await rawAnswer(room, ...request));

  await room.cli('settings', 'set', 'hidden', 'on');
  const nothing = await rawAnswer(room, 'GET /nowhere');
  assert.match(nothing, /^HTTP\/1.1 404 /);
  assert.ok(!visible.includes(nothing));
  for (const request of requests) assert.equal(await rawAnswer(room, ...request), nothing, request[0]);
  assert.match(await rawAnswer(room, 'GET /healthz'), /^HTTP\/1.1 200 /);
});

test('a hidden room still opens', needsBrowser, async (t) => {
  const room = await startRoom(t, { settings: { name: 'Allotment Friends', hidden: 'on' } });
  const browser = await startBrowser(t);
  const alice = await startApp(t);

  const assertSignedIn = async (page) => {
    await heading(page, 'Overview');
    await page.getByRole('link', { name: 'Your page' }).click();
    assert.equal(await page.locator('#member-id').textContent(), alice.id);
  };

  await t.test('to an invite', async (t) => {
    const page = await openPage(t, browser, await room.invite());
    await heading(page, 'Allotment Friends');
    const uri = await page.getByRole('link', { name: 'Join', exact: true }).getAttribute('href');
    await alice.enter(room, await alice.claim(uri));
    await heading(page, "You're in");
    assert.deepEqual(await room.memberIds(), [alice.id]);
  });

  await t.test('to a sign-in from the app', async (t) => {
    await assertSignedIn(await openPage(t, browser, await alice.signInUrl(room)));
  });

  await t.test('to a one-time link', async (t) => {
    await assertSignedIn(await openDashboard(t, browser, room, alice));
  });
});
