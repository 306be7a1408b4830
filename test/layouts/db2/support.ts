import { join } from 'node:path';
import { encodeText, findCodePage } from '../../../lib/text/codepages.js';
import { scratch } from '../../support/cli.js';
import { bytesOf, convertBytes } from '../../support/convert.js';

/** Hex, with any text between backticks in the given page. */
export function bytes(spelled, page = '037') {
  const parts = spelled.split('`').map((part, i) => (i % 2 ? encodeText(findCodePage(page), part) : bytesOf(part)));
  return Buffer.concat(parts);
}

/** Converts an unload of table T, or of the tables of a whole script. */
export function convertUnload(columns, card, data, options = {}) {
  const folder = scratch({ ddl: /CREATE/.test(columns) ? columns : `CREATE TABLE T (${columns});`, card: card ?? '' });
  const files = { copybook: undefined, ddl: join(folder, 'ddl'), loadCard: card && join(folder, 'card') };
  return convertBytes('', data, { ...files, ...options });
}
