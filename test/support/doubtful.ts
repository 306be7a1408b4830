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
