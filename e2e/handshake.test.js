// shs1-test, an independent suite, drives our secret handshake in both roles.
import assert from 'node:assert/strict';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { test } from 'node:test';

import { tempDir } from './support/cleanup.js';
import { run } from './support/programs.js';

test('shs1-test', async (t) => {
  const dir = tempDir();
  await run('go', ['build', '-o', join(dir, 'shs1'), './muxrpc/shs/testdata/shs1']);

  for (const role of ['server', 'client']) {
    // The suite takes a program, but no arguments for it.
    const program = join(dir, role);
    await writeFile(program, `#!/bin/sh\nexec "\${0%/*}/shs1" ${role} "$@"\n`, { mode: 0o755 });

    for (const seed of ['1', '2']) {
      await t.test(`as the ${role}, seed ${seed}`, async () => {
        const output = await run(process.execPath, [`node_modules/shs1-test/test-${role}.js`, program, seed], { timeout: 60_000 });
        assert.match(output, new RegExp(`Passed the ${role} test suite`));
      });
    }
  }
});
