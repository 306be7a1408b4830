// Files that convert without an error, and raise findings.
import { encodeText, findCodePage } from '../../lib/text/codepages.js';
import { cobol } from './convert.js';

const ebcdic = (text) => Buffer.from(encodeText(findCodePage('037'), text));
const NAMES = ['ADAMS', 'BAKER', 'CLARK', 'DAVIES', 'EVANS', 'FISHER', 'GREEN'];
const name = (n) => NAMES[n % NAMES.length].padEnd(10);

/** Sixty records of ten bytes, read as thirty of twenty: half of the names are lost. */
export const HALVED = {
  copybook: cobol('01 R.', '05 SURNAME PIC X(10).'),
  data: ebcdic(Array.from({ length: 60 }, (_, n) => name(n)).join('')),
  options: { recordFormat: 'F', recordLength: 20 },
};

/** From record 400 of 600, FILLER holds a number, and from record 450 every tenth VISITS is blank. */
export const GROWN = {
  copybook: cobol(
    '01 R.',
    '05 ID PIC 9(6).',
    '05 SURNAME PIC X(10).',
    '05 VISITS PIC S9(4) COMP.',
    '05 FILLER PIC X(4).',
  ),
  data: Buffer.concat(
    Array.from({ length: 600 }, (_, n) => [
      ebcdic(String(n).padStart(6, '0') + name(n)),
      n >= 450 && n % 10 === 0 ? ebcdic('  ') : Buffer.from([0, n % 97]),
      ebcdic(n >= 400 ? String(1000 + ((n * 7919) % 9000)) : '    '),
    ]).flat(),
  ),
  options: { recordFormat: 'F' },
};
