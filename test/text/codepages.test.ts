import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { UsageError } from '../../lib/model/problem.js';
import { codePageNames, decodeBytes, doubleBytePage, encodeText, findCodePage } from '../../lib/text/codepages.js';
import { hasIconv, iconv } from '../support/iconv.js';

const BYTES = Array.from({ length: 256 }, (_, byte) => byte);
const named = (...kinds) => codePageNames().filter((name) => kinds.includes(findCodePage(name).kind));
const hexOf = (page, text) => {
  const bytes = encodeText(page, text);
  return bytes && Buffer.from(bytes).toString('hex');
};

describe.runIf(hasIconv())('against iconv', () => {
  /** Holds every code to iconv, the unassigned ones too, and then every character. */
  function agree(name, codes) {
    const page = findCodePage(name);
    const gap = [...encodeText(page, '123')];
    const theirs = iconv(name, 'utf-8', Uint8Array.from(codes.flatMap((code) => [...code, ...gap])));
    const texts = codes.map((code) => decodeBytes(page, Uint8Array.from(code)) ?? '');
    expect(theirs.toString().split('123')).toEqual([...texts, '']);
    const text = texts.filter(Boolean).join('1');
    expect(iconv(name, 'utf-8', encodeText(page, text)).toString()).toBe(text);
    // In these pages iconv writes a tilde or a backslash as a code that it reads back as another character.
    const shared = ['930', '939', '1371'].includes(name) ? text.replace(/[~\\]/g, '') : text;
    expect(hexOf(page, shared)).toBe(iconv('utf-8', name, shared).toString('hex'));
  }

  it.each(named('single', 'mixed'))('page %s agrees on every byte, both ways', (name) => {
    const skipped = findCodePage(name).kind === 'mixed' ? [0x0e, 0x0f] : [];
    // Windows added this vowel point after glibc's table was made.
    if (name === 'windows-1255') skipped.push(0xca);
    const codes = BYTES.filter((byte) => !skipped.includes(byte)).map((byte) => [byte]);
    agree(name, codes);
  });

  it.each(named('mixed'))('page %s agrees on every double code, both ways', (name) => {
    const bytes = BYTES.slice(0x40);
    const codes = bytes.flatMap((high) => bytes.map((low) => [0x0e, high, low, 0x0f]));
    agree(name, codes);
  });

  it('knows every IBM and EBCDIC page of iconv that has EBCDIC digits', () => {
    const listed = execFileSync('iconv', ['-l']).toString();
    const names = listed.match(/^(IBM\d+|EBCDIC-[\w-]+)(?=\/\/)/gm);
    const known = (name) => {
      try {
        return findCodePage(name) !== undefined;
      } catch {
        return false;
      }
    };
    const missing = names.filter((name) => !known(name) && String(iconv(name, 'utf-8', Buffer.of(0xf1))) === '1');
    expect(names.length).toBeGreaterThan(100);
    expect(missing).toEqual([]);
  });
});

it.each([
  ['37', '037', 'single'],
  ['cp037', '037', 'single'],
  ['IBM-037', '037', 'single'],
  ['CCSID 500', '500', 'single'],
  ['IBM01140', '1140', 'single'],
  ['EBCDIC_AT_DE', 'ebcdic-at-de', 'single'],
  ['EBCDIC-CP-GB', '285', 'single'],
  ['01027', '1027', 'single'],
  ['00300', '930', 'mixed'],
  ['16684', '1390', 'mixed'],
  ['834', '933', 'mixed'],
  ['367', 'ascii', 'single'],
  ['Latin1', 'iso-8859-1', 'single'],
  ['ISO8859_15', 'iso-8859-15', 'single'],
  ['cp1252', 'windows-1252', 'single'],
  ['5348', 'windows-1252', 'single'],
  ['1208', 'utf-8', 'utf8'],
  ['01200', 'utf-16be', 'utf16'],
])('knows %s as %s', (spelling, name, kind) => {
  expect(findCodePage(spelling)).toMatchObject({ name, kind });
  expect(findCodePage(spelling)).toBe(findCodePage(name));
});

it('suggests a page for a slip, but never the page of another country', () => {
  expect(() => findCodePage('cp1074')).toThrow(UsageError);
  expect(() => findCodePage('cp1074')).toThrow('Did you mean 1047?');
  expect(() => findCodePage('imb-500')).toThrow('Did you mean 500?');
  expect(() => findCodePage('acsii')).toThrow('Did you mean ascii?');
  expect(() => findCodePage('widnows-1252')).toThrow('Did you mean windows-1252?');
  expect(() => findCodePage('1150')).toThrow('Ask which CCSID');
  expect(() => findCodePage('037-dbcs')).toThrow('unknown code page');
});

it('lists every page in the docs', () => {
  const docs = readFileSync(new URL('../../docs/codepages.md', import.meta.url), 'utf8');
  const words = new Set(docs.match(/[\w-]+/g));
  const ebcdic = codePageNames().filter((name) => findCodePage(name).family === 'ebcdic');
  expect(ebcdic.filter((name) => !words.has(name) && !words.has(name.replace('ebcdic-', '')))).toEqual([]);
});

it.each([
  ['1140', 'A€', 'c19f'],
  ['037', 'A€', undefined],
  ['037', '😀', undefined],
  ['930', 'A日本B', 'c10e456245660fc2'],
  ['930-dbcs', '日本 \0', '4562456640400000'],
  ['930-dbcs', 'A', undefined],
  ['1399', 'かか゚', '0e4486ecb50f'],
  ['1399-dbcs', '€', '42e1'],
  ['utf-8', 'é😀', 'c3a9f09f9880'],
  ['1200', 'é😀', '00e9d83dde00'],
  ['utf-8', '\ud83d', undefined],
  ['cobrix-common', 'A -|', 'c140604f'],
  ['cobrix-ascii', 'A B', '412042'],
])('encodes in %s %j as %s', (name, text, hex) => {
  expect(hexOf(findCodePage(name), text)).toBe(hex);
});

it('finds the page for data without shift codes', () => {
  const page = doubleBytePage(findCodePage('939'));
  expect(decodeBytes(page, Buffer.from('45624566', 'hex'))).toBe('日本');
  expect(findCodePage(page.name)).toBe(page);
  expect(doubleBytePage(page)).toBe(page);
  expect(doubleBytePage(findCodePage('utf-8')).kind).toBe('utf16');
  expect(doubleBytePage(findCodePage('037'))).toBeUndefined();
});
