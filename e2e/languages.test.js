// Which language a visitor gets.
import assert from 'node:assert/strict';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { test } from 'node:test';

import { needsBrowser, openPage, startBrowser } from './support/browser.js';
import { startRoom } from './support/room.js';

const howToJoin = { de: 'So trittst du bei', es: 'Cómo unirte', fr: 'Comment nous rejoindre', pt: 'Como participar', it: 'Come entrare' };

async function assertSpeaks(page, language) {
  await page.getByRole('heading', { name: howToJoin[language] }).waitFor();
  assert.equal(await page.locator('html').getAttribute('lang'), language);
}

test('languages', needsBrowser, async (t) => {
  const room = await startRoom(t, { settings: { language: 'fr' } });
  const browser = await startBrowser(t);

  await t.test("the browser's comes before the room's", async (t) => {
    for (const [locale, language] of [['ja', 'fr'], ['de-AT', 'de'], ['pt-BR', 'pt']]) {
      await assertSpeaks(await openPage(t, browser, room.url, { locale }), language);
    }
  });

  await t.test("the visitor's choice comes first, and is remembered", async (t) => {
    const page = await openPage(t, browser, room.url, { locale: 'de' });
    await page.getByRole('link', { name: 'Español' }).click();
    await assertSpeaks(page, 'es');
    await page.goto(room.url);
    await assertSpeaks(page, 'es');
  });

  await t.test("an operator's file adds one, with English for what it lacks", async (t) => {
    await mkdir(join(room.dir, 'languages'), { recursive: true });
    await writeFile(join(room.dir, 'languages/it.json'), JSON.stringify({ 'language name': 'Italiano', 'How to join': howToJoin.it }));
    await room.stop();
    await room.start();
    const page = await openPage(t, browser, room.url, { locale: 'it' });
    await assertSpeaks(page, 'it');
    assert.equal(await page.locator('footer [aria-current]').textContent(), 'Italiano');
    assert.equal(await page.getByRole('heading', { name: 'No app yet?' }).count(), 1);
  });
});
