// Other programs: finding them, running them, and skipping without them.
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

export const repository = fileURLToPath(new URL('../..', import.meta.url));

/**
 * Runs a program in the repository, and fails with its output unless it succeeds.
 * @param {string} program
 * @param {string[]} args
 * @param {import('node:child_process').ExecFileOptions} [options]
 * @returns {Promise<string>} its standard output
 */
export async function run(program, args, options) {
  try {
    return (await promisify(execFile)(program, args, { cwd: repository, timeout: 240_000, ...options })).stdout;
  } catch (error) {
    error.message += error.stdout ?? '';
    throw error;
  }
}

/**
 * Finds the first of names on the PATH. Pass `skip` to the tests that need it: it says
 * why they cannot run. With CI set, a missing program throws instead.
 * @param {...string} names
 * @returns {{path?: string, skip: string | false}}
 */
export function needs(...names) {
  const dirs = (process.env.PATH ?? '').split(delimiter);
  const path = names.flatMap((name) => dirs.map((dir) => join(dir, name))).find((file) => existsSync(file));
  if (path) return { path, skip: false };
  const reason = `needs ${names.join(' or ')} on the PATH`;
  if (process.env.CI) throw new Error(`${reason}, and may not skip while CI is set`);
  return { skip: reason };
}
