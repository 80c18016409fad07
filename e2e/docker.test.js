// The image, as far as it can be tested without a container engine: the Dockerfile's own
// commands build its root, and chroot stands in for the container.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { chmodSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';

import { startApp } from './support/app.js';
import { tempDir } from './support/cleanup.js';
import { needs, repository, run } from './support/programs.js';
import { startRoom } from './support/room.js';

const dockerfile = readFileSync(join(repository, 'Dockerfile'), 'utf8');
const instructions = (name) => [...dockerfile.matchAll(new RegExp(`^${name} (.+)$`, 'gm'))].map(([, rest]) => rest);

const [user] = instructions('USER');
const chroot = needs('chroot');
const permitted = () => spawnSync(chroot.path, [`--userspec=${user}`, '/', 'true']).status === 0;
const skip = chroot.skip || (!permitted() && 'needs root, and permission to chroot');

test("the Dockerfile's binary serves as a non-root user in an empty root", { skip }, async (t) => {
  const root = tempDir();
  chmodSync(root, 0o755);
  for (const command of instructions('RUN').filter((line) => line.includes('/out/'))) {
    await run('sh', ['-c', command.replaceAll('/out/', '"$OUT"/')], { env: { ...process.env, OUT: root, VERSION: 'v1.2.3' } });
  }

  // startRoom moves the two listen addresses to loopback.
  const env = Object.fromEntries(instructions('ENV').map((line) => line.split('=')));
  const entrypoint = JSON.parse(instructions('ENTRYPOINT')[0]);
  const inRoot = [`--userspec=${user}`, root];
  const room = await startRoom(t, { command: [chroot.path, ...inRoot, ...entrypoint], env });
  const healthCheck = () => run(chroot.path, [...inRoot, ...JSON.parse(instructions('HEALTHCHECK')[0].split(' CMD ')[1])], { env });

  assert.equal(await room.cli('version'), 'roomd v1.2.3');
  await healthCheck();

  const app = await startApp(t);
  await app.enter(room, await app.claim(await room.founderLink()));
  assert.deepEqual(await room.memberIds(), [app.id]);

  const volume = join(root, instructions('VOLUME')[0]);
  assert.equal(statSync(volume).mode & 0o777, 0o700);
  assert.notEqual(statSync(join(volume, 'secret')).uid, 0);

  assert.equal(await room.stop(), 0);
  await assert.rejects(healthCheck(), /not running/);
});
