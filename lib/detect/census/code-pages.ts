import { characterOf } from '../../engine/census/byte-sets.js';
import { pageOf } from '../../engine/census/watches.js';
import { blankOf } from '../../engine/plan/page-tables.js';
import type { Finding } from '../../model/finding.js';
import { type CodePage, findCodePage } from '../../text/codepages.js';
import { speaksAgainst } from '../sense/codepage.js';
import type { Counted } from './evidence.js';
import { counted } from './records.js';

/** The examples of all the fields in one page are judged together, since each field may have few. */
export function codePageFindings(fields: Counted[]): Finding[] {
  const national = fields.filter(({ counts }) => counts.examples);
  return [...new Set(national.map(({ watch }) => pageOf(watch)))].flatMap((page) => {
    const own = national.filter(({ watch }) => pageOf(watch) === page);
    const stretches = new Set(own.flatMap(({ counts }) => counts.examples ?? []).map(({ hex }) => hex));
    const blank = blankOf(page).toString(16);
    const objection = speaksAgainst(page, Buffer.from(blank + [...stretches].join(blank) + blank, 'hex'));
    if (!objection) return [];
    const { pages, evidence, samples } = objection;
    const { watch, counts } = mostChanged(own, page, findCodePage(pages[0] as string));
    return {
      code: 'codepage',
      field: watch.item.name,
      cause: `${watch.item.name} is read as code page ${page.name}, but ${pages.join(' or ')} is likelier`,
      ...(counts.signs?.national && counted(counts.signs.national)),
      details: [`In the file, ${evidence}.`],
      samples,
      remedy: 'Ask which page it is, and give --codepage.',
    };
  });
}

/** The field with the most examples that the other page reads differently. */
function mostChanged(fields: Counted[], page: CodePage, other: CodePage): Counted {
  const changed = ({ counts }: Counted): number =>
    (counts.examples ?? []).filter(({ byte }) => characterOf(page, byte) !== characterOf(other, byte)).length;
  return fields.reduce((most, field) => (changed(field) > changed(most) ? field : most));
}
