// Leaving by choice, and coming back without anyone's approval.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { startApp, startMember } from './support/app.js';
import { heading, needsBrowser, openPage, scanQR, startBrowser } from './support/browser.js';
import { openDashboard, press } from './support/dashboard.js';
import { startRoom } from './support/room.js';
import { call } from './support/wait.js';

/** No published client knows room.rejoin, and muxrpc calls only what a manifest names. */
const rejoinPlugin = { name: 'room', manifest: { rejoin: 'async' }, init: () => ({}) };

test('leaving and rejoining', needsBrowser, async (t) => {
  const room = await startRoom(t);
  const browser = await startBrowser(t);
  const witness = await startMember(t, room);

  const roleOf = async ({ id }) => (await room.json('member', 'list')).find((member) => member.id === id)?.role;
  /** Returns the app of someone who has left on their own page, and that page. */
  const startLeaver = async (t, { role = 'member', erase = false } = {}) => {
    const app = await startApp(t);
    await app.enter(room, await app.claim(await room.invite('--role', role)));
    const page = await openDashboard(t, browser, room, app);
    await page.getByRole('link', { name: 'Your page' }).click();
    await page.getByLabel('Also erase my record').setChecked(erase);
    await press(page, 'Leave');
    await press(page, 'Yes, do it');
    await heading(page, 'You have left the room');
    await app.loses(room);
    assert.equal(await roleOf(app), undefined);
    return { app, page };
  };
  const callRejoin = async (t, { keys }) => {
    const app = await startApp(t, { keys, plugins: [rejoinPlugin] });
    return call('room.rejoin', (await app.connect(room.address)).room.rejoin);
  };
  const assertBack = async (app) => {
    await witness.sees(room, app);
    assert.equal(await roleOf(app), 'member');
  };

  await t.test('by signing in from the app, and as a plain member', async (t) => {
    const { app, page } = await startLeaver(t, { role: 'moderator' });
    await app.enter(room);
    assert.equal(await roleOf(app), undefined, 'connecting alone brought them back');
    await page.goto(await app.signInUrl(room));
    await heading(page, 'Overview');
    await assertBack(app);
  });

  await t.test('by signing in from the browser', async (t) => {
    const { app, page } = await startLeaver(t);
    await page.goto(`${room.url}/login`);
    assert.equal(await app.confirmSignIn(await scanQR(page)), true);
    await heading(page, 'Overview');
    await assertBack(app);
  });

  await t.test('by room.rejoin, unless an admin has turned it off', async (t) => {
    const { app } = await startLeaver(t);
    await room.cli('settings', 'set', 'rejoin', 'off');
    await assert.rejects(callRejoin(t, app), /does not let former members come back/);
    await room.cli('settings', 'set', 'rejoin', 'on');
    assert.equal(await callRejoin(t, app), true);
    await assertBack(app);
  });

  await t.test('not once the record is erased', async (t) => {
    const { app, page } = await startLeaver(t, { erase: true });
    assert.match(await page.locator('main').innerText(), /you need a new invite/);
    await assert.rejects(callRejoin(t, app), /left this room by choice/);
  });

  await t.test('never after a removal', async (t) => {
    const app = await startMember(t, room);
    await room.cli('member', 'remove', app.id);
    await app.loses(room);
    await app.enter(room);

    const page = await openPage(t, browser, `${room.url}/login`);
    assert.equal(await app.confirmSignIn(await scanQR(page)), false);
    assert.match(await page.getByRole('alert').innerText(), /not a member/);
    assert.equal((await page.goto(await app.signInUrl(room))).status(), 403);
    await assert.rejects(callRejoin(t, app), /left this room by choice/);
    assert.equal(await roleOf(app), undefined);
  });
});
