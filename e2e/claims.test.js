// Claims under pressure: races, crashes and crowds.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { startApp } from './support/app.js';
import { claim } from './support/claim.js';
import { startRoom } from './support/room.js';
import { until } from './support/wait.js';

for (const uses of [1, 7]) {
  test(`of 60 racing claims on an invite for ${uses}, exactly ${uses} win`, async (t) => {
    const room = await startRoom(t);
    const link = await room.invite('--uses', String(uses));
    const answers = await Promise.all(Array.from({ length: 60 }, () => claim(link)));

    const winners = answers.filter(({ status }) => status === 200).map(({ id }) => id);
    assert.equal(winners.length, uses);
    assert.equal(answers.filter(({ status }) => status === 410).length, 60 - uses);
    assert.deepEqual(await room.memberIds(), winners.sort());
  });
}

test('kill -9 during claims loses no confirmed one, and spends no invite without its member', async (t) => {
  const room = await startRoom(t);
  const confirmed = [];

  for (const killAfter of [1, 15, 40]) {
    const links = await room.invites(200);
    const target = confirmed.length + killAfter;
    let killed;
    const keepClaiming = async () => {
      while (!killed) {
        const answer = await claim(links.pop()).catch((error) => assert.ok(killed, error));
        if (!answer) return;
        assert.equal(answer.status, 200);
        if (confirmed.push(answer.id) === target) killed = room.stop('SIGKILL');
      }
    };
    await Promise.all(Array.from({ length: 16 }, keepClaiming));
    await killed;
    await room.start();

    const members = await room.memberIds();
    const invites = await room.json('invite', 'list');
    assert.deepEqual(confirmed.filter((id) => !members.includes(id)), []);
    assert.deepEqual(invites.flatMap(({ claimedBy }) => claimedBy ?? []).sort(), members);
    assert.equal(invites.reduce((sum, { used }) => sum + used, 0), members.length);
  }
});

test('200 people behind one address claim and connect within a minute', { timeout: 60_000 }, async (t) => {
  const room = await startRoom(t);
  const links = await room.invites(200);
  const apps = await Promise.all(links.map(() => startApp(t)));

  await Promise.all(apps.map(async (app, i) => app.enter(room, await app.claim(links[i]))));
  await until('everyone to see everyone', () => apps.every((app) => app.attendants(room).length === apps.length));
  assert.equal((await room.json('status')).attendants, apps.length);

  // One by one, each leaving would be news to all the rest.
  await room.stop();
});
