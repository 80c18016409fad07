// Markup typed into any text field stays text, wherever it shows.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { startMember } from './support/app.js';
import { needsBrowser, startBrowser } from './support/browser.js';
import { claim, newId } from './support/claim.js';
import { memberPath, openDashboard, press, submit } from './support/dashboard.js';
import { startRoom } from './support/room.js';

/** It would break out of an attribute, a title and a textarea. */
const markup = (field) => `${field}"'></title></textarea><img src=x data-typed><script>alert(1)</script>`;

test('markup stays text', needsBrowser, async (t) => {
  const room = await startRoom(t, { settings: { knocking: 'on' } });
  const page = await openDashboard(t, await startBrowser(t), room);
  const go = (path) => page.goto(new URL(path, room.url).href);
  const assertShows = async (...fields) => {
    assert.equal(await page.locator('[data-typed], body script, a[href^="javascript:" i]').count(), 0, page.url());
    const text = await page.evaluate(() => [document.body.textContent, ...[...document.querySelectorAll('input')].map(({ value }) => value)].join());
    for (const field of fields) assert.ok(text.includes(markup(field)), `${page.url()} does not show the ${field} as typed`);
  };

  await go('/admin/settings');
  await submit(page, '/admin/settings', { name: markup('name'), description: markup('description') });

  await go('/admin/invites');
  await submit(page, '/admin/invites', { note: markup('note'), uses: '2' });
  await assertShows('name', 'note');
  const link = await page.locator('.tickets code').textContent();
  const member = await claim(link);

  await go('/admin/blocks');
  await submit(page, '/admin/blocks', { id: markup('id'), reason: markup('reason') });
  await assertShows('id', 'reason');
  await submit(page, '/admin/blocks', { id: (await claim(await room.invite())).id });
  await assertShows('reason');
  await press(page, 'Yes, do it');

  await go('/admin/me');
  await submit(page, '/tokens', { name: markup('token') });

  const content = `${markup('content')}\n\n<div data-typed>block</div>\n\n[link](javascript:alert(1))`;
  for (const kind of ['description', 'news']) {
    await go('/admin/notices');
    await submit(page, '/admin/notices', { kind, language: 'en', title: markup('title'), content });
  }

  await go('/knock');
  await submit(page, '/knock', { id: markup('id'), message: markup('message') });
  await assertShows('name', 'id', 'message');
  await submit(page, '/knock', { id: newId() });
  await assertShows('name');

  const alice = await startMember(t, room);
  const search = `?q=${encodeURIComponent(markup('search'))}`;
  for (const [path, ...fields] of [
    ['/', 'description', 'content'],
    [link, 'description'],
    [link.replace('/join', '/join/install')],
    [await alice.registerAlias(room, 'alice')],
    [await room.cli('login')],
    ['/notice/list', 'title'],
    ['/notice/news', 'title', 'content'],
    ['/admin'],
    ['/admin/settings', 'description'],
    ['/admin/invites', 'note'],
    ['/admin/knocks', 'message'],
    ['/admin/members', 'note'],
    [memberPath(member), 'note'],
    [`/admin/members${search}`, 'search'],
    [`/admin/aliases${search}`, 'search'],
    ['/admin/blocks', 'reason'],
    ['/admin/notices?edit=1', 'title', 'content'],
    ['/admin/me', 'token'],
    ['/admin/audit', 'reason'],
  ]) {
    await go(path);
    await assertShows('name', ...fields);
  }

  await page.context().clearCookies();
  await go('/login');
  await submit(page, '/login/password', { id: markup('id'), password: 'not the password' });
  await assertShows('name', 'id');
  assert.equal(await page.title(), `Sign in to ${markup('name')}`);
});
