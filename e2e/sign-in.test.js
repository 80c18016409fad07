// Every way into the dashboard, and out of it.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { startApp, startMember } from './support/app.js';
import { heading, needsBrowser, openPage, scanQR, startBrowser } from './support/browser.js';
import { openDashboard, press, submit } from './support/dashboard.js';
import { startRoom } from './support/room.js';

test('signing in', needsBrowser, async (t) => {
  const room = await startRoom(t);
  const browser = await startBrowser(t);
  const alice = await startMember(t, room);
  const login = `${room.url}/login`;

  const assertSignedIn = async (page, { id }) => {
    await heading(page, 'Overview');
    await page.goto(`${room.url}/admin/me`);
    assert.equal(await page.locator('#member-id').textContent(), id);
  };
  const assertSignedOut = async (page) => {
    await page.goto(`${room.url}/admin`);
    assert.equal(new URL(page.url()).pathname, '/login');
  };
  const uriOf = (page) => page.getByRole('link', { name: 'Sign in with your SSB app' }).getAttribute('href');

  await t.test('from the app, with a browser that fetches the URL twice', async (t) => {
    const url = await alice.signInUrl(room);
    assert.equal((await fetch(url, { redirect: 'manual' })).status, 303); // its cookie is thrown away
    const page = await openPage(t, browser, url);
    await assertSignedIn(page, alice);
    await page.goto(url);
    await assertSignedIn(page, alice);
  });

  await t.test('by QR code, and the page moves on by itself', async (t) => {
    const page = await openPage(t, browser, login);
    assert.equal(await alice.confirmSignIn(await scanQR(page)), true);
    await assertSignedIn(page, alice);
  });

  await t.test('without JavaScript, and only in the browser that asked', async (t) => {
    const page = await openPage(t, browser, login, { javaScriptEnabled: false });
    const other = await openPage(t, browser, login);
    const uri = await uriOf(page);
    assert.equal(await alice.confirmSignIn(uri), true);

    await other.goto(`${login}?continue&${new URL(uri).searchParams}`);
    await assertSignedOut(other);
    assert.equal(await alice.confirmSignIn(uri), false);

    await page.getByRole('link', { name: 'Continue' }).click();
    await assertSignedIn(page, alice);
  });

  await t.test('someone who is no member is told so, either way', async (t) => {
    const outsider = await startApp(t);
    await outsider.enter(room);
    const page = await openPage(t, browser, login);
    assert.equal(await outsider.confirmSignIn(await uriOf(page)), false);
    assert.match(await page.getByRole('alert').innerText(), /not a member/);

    assert.equal((await page.goto(await outsider.signInUrl(room))).status(), 403);
    assert.match(await page.locator('main').innerText(), /not a member/);
    await assertSignedOut(page);
  });

  await t.test('with a password that the member has set', async (t) => {
    const password = 'correct horse battery';
    const page = await openDashboard(t, browser, room, alice);
    await page.getByRole('link', { name: 'Your page' }).click();
    await page.getByLabel('New password').fill(password);
    await page.getByLabel('The same again').fill(password);
    await press(page, 'Set password');
    await press(page, 'Sign out');
    await assertSignedOut(page);

    await submit(page, '/login/password', { id: alice.id, password: 'wrong horse battery' });
    assert.match(await page.getByRole('alert').innerText(), /password/);
    await submit(page, '/login/password', { password });
    await assertSignedIn(page, alice);
  });

  await t.test("the app signs out all of its browsers, and nobody else's", async (t) => {
    const pages = [await openPage(t, browser, await alice.signInUrl(room)), await openDashboard(t, browser, room, alice)];
    const operator = await openDashboard(t, browser, room);
    for (const page of pages) await heading(page, 'Overview');
    assert.equal(await alice.signOutEverywhere(room), true);
    for (const page of pages) await assertSignedOut(page);
    await operator.reload();
    await heading(operator, 'Overview');
  });
});
