// A report inside the folder that it describes goes when that folder changes: it may show values that are masked by now.
import { createHash } from 'node:crypto';
import {
  appendFileSync,
  existsSync,
  lstatSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, sep } from 'node:path';
import { unescape as unescapeQuery } from 'node:querystring';

export const REPORT_FILE = 'report.html';
/** Lists the reports that have other names, one to a line. */
const LIST_FILE = '.reports';
/** No page of ours is larger. */
const MAX_PAGE_BYTES = 2 ** 29 - 24;
/** Release 0.1.0 sealed no page, and later ones name their generator in the head. */
const UNSEALED_START = /^<!doctype html>\n<html lang="en"><head><meta charset="utf-8"><meta name="viewport"/;
const UNSEALED_END = 'Made by Ironlake 0.1.0.</footer>\n</main></body></html>\n';

/** A file's path from a folder, through any links, if it is or would be inside it. */
export function placeIn(folder: string, file: string): string | undefined {
  // A device or a pipe is in no folder.
  if (statSync(file, { throwIfNoEntry: false })?.isFile() === false) return undefined;
  const real = existsSync(file) ? realpathSync.native(file) : join(realpathSync.native(dirname(file)), basename(file));
  const place = relative(realpathSync.native(folder), real);
  return place.split(sep)[0] === '..' || isAbsolute(place) ? undefined : place;
}

/** Writes a page at a place in the folder, so that `reportsIn` finds it. */
export function keepReport(folder: string, place: string, page: string): void {
  if (!placesIn(folder).includes(place)) appendFileSync(join(folder, LIST_FILE), `${encodeURIComponent(place)}\n`);
  writeFileSync(join(folder, place), page + sealOf(page));
}

/** The reports that are as we wrote them. One that was edited, or copied to another name, is the user's. */
export function reportsIn(folder: string): string[] {
  return placesIn(folder)
    .map((place) => join(folder, place))
    .filter((file) => existsSync(file) && placeIn(folder, file) !== undefined && isOurs(file));
}

export function removeReports(folder: string): string[] {
  const reports = reportsIn(folder);
  for (const file of [...reports, join(folder, LIST_FILE)]) rmSync(file, { force: true });
  return reports;
}

function placesIn(folder: string): string[] {
  const list = join(folder, LIST_FILE);
  const lines = existsSync(list) ? readFileSync(list, 'utf8').split('\n').filter(Boolean) : [];
  return [...new Set([REPORT_FILE, ...lines.map((line) => unescapeQuery(line))])];
}

function isOurs(file: string): boolean {
  const stats = lstatSync(file);
  if (!stats.isFile() || stats.size > MAX_PAGE_BYTES) return false;
  const text = readFileSync(file, 'utf8');
  if (UNSEALED_START.test(text) && text.endsWith(UNSEALED_END)) return true;
  return text.endsWith(sealOf(text.slice(0, -sealOf('').length)));
}

function sealOf(page: string): string {
  return `<!-- Removed when its folder changes. ${createHash('sha256').update(page).digest('hex')} -->\n`;
}
