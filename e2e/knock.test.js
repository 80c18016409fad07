// Asking to join, and each answer to it.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { startApp } from './support/app.js';
import { heading, needsBrowser, openPage, screens, startBrowser } from './support/browser.js';
import { claim, newId } from './support/claim.js';
import { openDashboard, press } from './support/dashboard.js';
import { startRoom } from './support/room.js';

test('knocking', needsBrowser, async (t) => {
  const room = await startRoom(t, { settings: { knocking: 'on' } });
  const browser = await startBrowser(t);
  const dashboard = await openDashboard(t, browser, room);
  const requests = dashboard.getByRole('navigation').getByRole('link', { name: 'Requests' });

  const knock = async (t, id, message) => {
    const page = await openPage(t, browser, room.url, { viewport: screens.phone });
    await page.getByRole('link', { name: 'Ask to join' }).click();
    await page.getByLabel('Your SSB ID').fill(id);
    await page.getByLabel('A short message').fill(message);
    await press(page, 'Ask to join');
    await heading(page, 'Your request is waiting');
    return page;
  };
  /** Presses buttons to answer the one request in the queue. */
  const answer = async (message, ...buttons) => {
    await dashboard.goto(`${room.url}/admin`);
    assert.equal(await requests.textContent(), 'Requests 1');
    await requests.click();
    assert.equal(await dashboard.locator('.message').textContent(), message);
    for (const button of buttons) await press(dashboard, button);
    assert.equal(await requests.textContent(), 'Requests');
  };

  await t.test('an approval turns the waiting page into the invite', async (t) => {
    const app = await startApp(t);
    const page = await knock(t, app.id, 'I have plot 12.');
    assert.equal((await claim(page.url(), app.id)).status, 403);

    await answer('I have plot 12.', 'Approve');
    const uri = await page.getByRole('link', { name: 'Join', exact: true }).getAttribute('href');
    assert.equal((await claim(page.url())).status, 403);
    await app.enter(room, await app.claim(uri));
    await heading(page, "You're in");
    assert.deepEqual(await room.memberIds(), [app.id]);
  });

  await t.test('a knock as JSON, once approved, needs only a connection', async (t) => {
    const app = await startApp(t);
    const response = await fetch(`${room.url}/knock`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body: JSON.stringify({ id: app.id, message: 'From a script.' }),
    });
    const { status, url } = await response.json();
    assert.equal(status, 'successful');
    assert.ok(url.startsWith(`${room.url}/join?invite=`), url);

    await answer('From a script.', 'Approve');
    await app.enter(room);
    await app.sees(room, app);
    assert.ok((await room.memberIds()).includes(app.id));
  });

  await t.test('someone who is declined is told so, and stays out', async (t) => {
    const id = newId();
    const page = await knock(t, id, 'Let me in.');
    await answer('Let me in.', 'Decline', 'Yes, do it');
    await heading(page, 'Your request was declined');
    assert.equal((await claim(page.url(), id)).body.status, 'error');
    assert.ok(!(await room.memberIds()).includes(id));
  });

  await t.test('someone who is blocked cannot connect, and learns nothing from knocking again', async (t) => {
    const app = await startApp(t);
    await knock(t, app.id, 'Cheap seeds!');
    await answer('Cheap seeds!', 'Block', 'Yes, do it');
    await assert.rejects(app.connect(room.address), /shs/);

    await knock(t, app.id, 'Cheaper seeds!');
    await dashboard.goto(`${room.url}/admin/knocks`);
    assert.equal(await dashboard.locator('.rows .tag').textContent(), 'Blocked');
    assert.deepEqual(await dashboard.locator('.rows button').allTextContents(), ['Decline']);
  });
});
