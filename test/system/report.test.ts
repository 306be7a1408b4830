import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { encodeText, findCodePage } from '../../lib/text/codepages.js';
import { installDebian } from '../../scripts/local/tools.js';
import { ironlake, scratch } from '../support/cli.js';
import { cobol } from '../support/convert.js';
import { available } from '../support/corpus.js';

const SECRET = '4000123412349876';
const HOSTILE = '<img src=x onerror=alert(1)>';

describe.runIf(available(installDebian('chromium', 'chromium'), 'Chromium'))('the report, in a browser', () => {
  let browser: Awaited<ReturnType<typeof chromium.launch>>;
  let file: string;
  beforeAll(async () => {
    const records = ['A01250', 'B00001', 'A01?50'].map((rest) => HOSTILE.padEnd(30) + SECRET + rest);
    const cwd = scratch({
      'r.cpy': cobol(
        '01 R.',
        '05 NOTE PIC X(30).',
        '05 CARD PIC X(16).',
        '05 KIND PIC X.',
        '05 AMOUNT PIC 999V99.',
        '05 POINTS REDEFINES AMOUNT PIC 9(5).',
      ),
      'r.dat': encodeText(findCodePage('037'), records.join('')),
      'p.cpy': cobol('01 P.', '05 PRICE PIC 999V99.'),
      'p.dat': encodeText(findCodePage('037'), '001000020001?50'),
      'ironlake.yaml': `datasets:\n  r: {data: r.dat, copybook: r.cpy, recordFormat: F, maxRejects: 1, mask: {CARD: last4}, when: {AMOUNT: KIND = 'A', POINTS: otherwise}}\n  p: {data: p.dat, copybook: p.cpy, recordFormat: F, maxRejects: 1}`,
    });
    expect(ironlake(['convert', 'ironlake.yaml', '--out', 'out'], { cwd }).status).toBe(0);
    expect(ironlake(['report', 'out', '--title', HOSTILE], { cwd }).status).toBe(0);
    file = join(cwd, 'out/report.html');
    const executablePath = execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim();
    browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
  });
  afterAll(() => browser.close());

  it.each([1280, 360])('is whole at %i pixels, with data as text and nothing fetched', async (width) => {
    const page = await browser.newPage({ viewport: { width, height: 800 } });
    const requests = [];
    page.on('request', (request) => requests.push(request.url()));
    await page.goto(pathToFileURL(file).href);
    expect(requests).toHaveLength(1);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(width);
    expect(await page.locator('img, script').count()).toBe(0);
    expect(await page.locator('h1').textContent()).toBe(HOSTILE);
    expect(await page.locator('.verdict').textContent()).toMatch(
      /^Converted, with many rejects.*2 records could not be read/,
    );
    expect(await page.locator('td.value').allTextContents()).toEqual(
      expect.arrayContaining([HOSTILE, '************9876', '12.50']),
    );
    expect(await page.locator('mark').textContent()).toBe('F0 F1 6F F5 F0');
    const [amount, points] = await Promise.all(
      ['AMOUNT', 'POINTS'].map((name) => page.locator(`.field[title^="${name}"]`).boundingBox()),
    );
    expect([points.x, points.width]).toEqual([amount.x, amount.width]);
    expect(points.y).toBeGreaterThan(amount.y);
  });

  it('has no masked value, as text or as bytes', () => {
    const page = readFileSync(file, 'utf8');
    for (const form of [SECRET.slice(0, 8), 'F4 F0 F0 F0']) expect(page).not.toContain(form);
  });
});
