// An invite for one ID, which needs no click.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { startApp, startMember } from './support/app.js';
import { heading, needsBrowser, openPage, startBrowser } from './support/browser.js';
import { claim } from './support/claim.js';
import { openDashboard, submit } from './support/dashboard.js';
import { assertEchoes } from './support/echo.js';
import { startRoom } from './support/room.js';
import { until } from './support/wait.js';

/** Returns a list that grows with each event of room.attendants. */
function watchAttendants(app, room) {
  const events = [];
  const read = app.rpcOf(room).room.attendants();
  read(null, function next(end, event) {
    if (end) return;
    events.push(event);
    read(null, next);
  });
  return events;
}

test('a restricted room accepts an addressed invite at the handshake', async (t) => {
  const room = await startRoom(t, { args: ['--mode', 'restricted'] });
  const member = await startMember(t, room);
  const events = watchAttendants(member, room);
  const guest = await startApp(t);
  await assert.rejects(guest.connect(room.address), /shs/);

  const link = await room.invite('--for', guest.id);
  await room.invite('--for', guest.id);
  assert.equal((await claim(link)).status, 403);
  assert.deepEqual(await room.memberIds(), [member.id]);

  await guest.enter(room);
  await until('the news of the guest', () => events.length > 1, 1000);
  await assertEchoes(await member.reach(room, guest));
  assert.deepEqual(events.slice(1), [{ type: 'joined', id: guest.id }]);
  assert.deepEqual(await room.memberIds(), [member.id, guest.id].sort());

  await t.test('unless the ID has been blocked since', async (t) => {
    const blocked = await startApp(t);
    await room.invite('--for', blocked.id);
    await room.cli('block', 'add', blocked.id);
    await assert.rejects(blocked.connect(room.address), /shs/);
    assert.ok(!(await room.memberIds()).includes(blocked.id));
  });
});

test('someone who is connected joins at once', async (t) => {
  const room = await startRoom(t);
  const member = await startMember(t, room);
  const events = watchAttendants(member, room);
  const guest = await startApp(t);
  const rpc = await guest.enter(room);

  await room.invite('--for', guest.id);
  await until('the news of the guest', () => events.length > 1, 1000);
  assert.deepEqual(events.slice(1), [{ type: 'joined', id: guest.id }]);
  await guest.sees(room, member);
  await assertEchoes(await member.reach(room, guest));
  assert.equal(guest.rpcOf(room), rpc);
});

test('the dashboard addresses an invite, and its page notices the handshake', needsBrowser, async (t) => {
  const room = await startRoom(t);
  const browser = await startBrowser(t);
  const guest = await startApp(t);
  const dashboard = await openDashboard(t, browser, room);
  await dashboard.goto(`${room.url}/admin/invites`);
  await submit(dashboard, '/admin/invites', { for: guest.id });

  const page = await openPage(t, browser, await dashboard.locator('.tickets code').textContent());
  assert.ok((await page.locator('main').innerText()).includes(`This invite is for ${guest.id.slice(0, 6)}`));
  await guest.enter(room);
  await heading(page, "You're in");
  assert.deepEqual(await room.memberIds(), [guest.id]);
});
