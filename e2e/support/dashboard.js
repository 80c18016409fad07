// Signing in and sending forms, as someone at a browser does.
import { openPage } from './browser.js';

/** @typedef {import('playwright-core').Page} Page */

/**
 * Opens the dashboard with a link from `roomd login`.
 * @param {import('./cleanup.js').Scope} t
 * @param {import('playwright-core').Browser} browser
 * @param {import('./room.js').Room} room
 * @param {{id: string}} [member] default: the operator
 */
export async function openDashboard(t, browser, room, member) {
  const page = await openPage(t, browser, await room.cli('login', ...(member ? [member.id] : [])));
  await press(page, 'Sign in');
  await page.waitForURL('**/admin');
  return page;
}

/**
 * Presses the first button called name, and waits for the next page.
 * @param {Page} page
 * @param {string} name
 */
export async function press(page, name) {
  await Promise.all([page.waitForEvent('load'), page.getByRole('button', { name, exact: true }).first().click()]);
}

/**
 * Fills in the form that posts to action, and sends it. It works in any language.
 * @param {Page} page
 * @param {string} action the end of the form's path
 * @param {Record<string, string>} [fields] by name
 */
export async function submit(page, action, fields = {}) {
  await page.evaluate(() => document.querySelectorAll('details').forEach((details) => (details.open = true)));
  const form = page.locator(`form[method=post][action$="${action}"]`).first();
  for (const [name, value] of Object.entries(fields)) {
    const field = form.locator(`[name="${name}"]`);
    await ((await field.evaluate(({ tagName }) => tagName)) === 'SELECT' ? field.selectOption(value) : field.fill(value));
  }
  await Promise.all([page.waitForEvent('load'), form.locator('button:not([type=button])').press('Enter')]);
}

/**
 * @param {{id: string}} person
 * @returns {string} the path of their page in the dashboard
 */
export function memberPath({ id }) {
  return `/admin/members/${Buffer.from(id.slice(1, -'.ed25519'.length), 'base64').toString('base64url')}`;
}
