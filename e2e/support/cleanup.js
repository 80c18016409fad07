// What a test leaves behind is taken down in reverse order, however the test ends.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** @typedef {{after(fn: () => unknown): void}} Scope a test's context, or the like */

/** @type {WeakMap<Scope, (() => unknown)[]>} */
const stacks = new WeakMap();

/**
 * Runs fn when t ends, before whatever was deferred earlier.
 * @param {Scope} t
 * @param {() => unknown} fn
 */
export function defer(t, fn) {
  if (!stacks.has(t)) {
    stacks.set(t, []);
    t.after(() => unwind(stacks.get(t)));
  }
  stacks.get(t).push(fn);
}

async function unwind(stack) {
  if (stack.length === 0) return;
  try {
    await stack.pop()();
  } finally {
    await unwind(stack);
  }
}

// Directories last until the process exits, since ssb-conn still writes after it closes.
const root = mkdtempSync(join(tmpdir(), 'roomd-e2e-'));
process.on('exit', () => rmSync(root, { recursive: true, force: true }));

/** @returns {string} a new, empty directory */
export function tempDir() {
  return mkdtempSync(join(root, 'd'));
}
