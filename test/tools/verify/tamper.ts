// Outputs to spoil, and the ways to spoil them.
import { cpSync, existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { crc32 } from 'node:zlib';
import { IronlakeError } from '../../../lib/model/problem.js';
import { localOutputs } from '../../../lib/tools/query/output.js';
import { verifyOutputs } from '../../../lib/tools/verify/index.js';
import { scratch } from '../../support/cli.js';
import { cobol, convertBytes } from '../../support/convert.js';
import { query } from '../../support/duckdb.js';

const COPYBOOK = cobol(
  '01 R.',
  '05 KIND PIC 9.',
  '05 ID PIC 99.',
  '05 AMT PIC S9(3)V99 COMP-3.',
  '05 BODY PIC X(10).',
  '05 PAY REDEFINES BODY.',
  '10 CARD PIC X(8).',
  '10 CCY PIC XX.',
  '05 FILLER PIC X.',
  '05 LEFT-SIDE.',
  '10 N PIC 9.',
  '10 TIP PIC 9 OCCURS 0 TO 2 DEPENDING ON N.',
  '05 RIGHT-SIDE REDEFINES LEFT-SIDE.',
  '10 RATE PIC 999.',
);
const digits = (text) => [...String(text)].map((digit) => `f${digit}`).join('');
export const cardOf = (record) => `${73190000 + 1117 * record}`;
/** Records 3 and 6 are rejected. CCY is no number and the filler varies, so there are findings. */
const DATA = Array.from({ length: 9 }, (_, i) =>
  [
    digits(1 + (i % 2)),
    digits(10 + i),
    i === 3 || i === 6 ? '0a000c' : `0${i}125c`,
    digits(cardOf(i)),
    'c5e4',
    `c${i + 1}`,
    digits(`${i % 3}${i}5`),
  ].join(''),
).join('');

export const SHAPES = {
  plain: {},
  split: { split: true, key: ['ID'] },
  masked: { mask: { CARD: 'last4' }, accept: ['misfit', 'unread-data'] },
};

export async function sample(options) {
  const when = { 'LEFT-SIDE': 'KIND = 1', 'RIGHT-SIDE': 'KIND = 2' };
  const { out, error } = await convertBytes(COPYBOOK, DATA, {
    when,
    recordFormat: 'F',
    reserveMax: true,
    maxRejects: 2,
    ...options,
  });
  if (error) throw new Error(error);
  return out;
}

/** A copy of an output, to change. */
export class Forgery {
  readonly out = scratch();

  constructor(clean) {
    cpSync(clean, this.out, { recursive: true });
    this.manifest = JSON.parse(this.read('conversion_manifest.json'));
    [this.dataset] = this.manifest.datasets;
    const { parts, rejects, tables = [] } = this.dataset;
    this.entries = [...parts, ...rejects, ...tables.flatMap((table) => table.parts)];
  }

  read = (path) => readFileSync(join(this.out, path), 'utf8');

  write(path, text) {
    mkdirSync(dirname(join(this.out, path)), { recursive: true });
    writeFileSync(join(this.out, path), text);
  }

  editLines(path, edit) {
    const lines = this.read(path).split('\n').slice(0, -1);
    this.write(path, (edit(lines) ?? lines).map((line) => `${line}\n`).join(''));
  }

  /** `@` in the query stands for the part. */
  async rewrite(path, sql) {
    const [part, next] = [join(this.out, path), join(this.out, '.next')];
    await query(`copy (${sql.replaceAll('@', `'${part}'`)}) to '${next}' (format parquet)`);
    renameSync(next, part);
  }

  /** As a careful forger would, so that sizes and checksums give nothing away. */
  mend() {
    for (const part of this.entries.filter(({ path }) => existsSync(join(this.out, path)))) {
      const bytes = readFileSync(join(this.out, part.path));
      part.bytes = bytes.length;
      if ('crc32' in part) part.crc32 = crc32(bytes);
    }
    return this;
  }

  /** A manifest that is refused whole gives a result too. Any other error is thrown. */
  async verify() {
    this.write('conversion_manifest.json', JSON.stringify(this.manifest));
    try {
      return (await verifyOutputs(localOutputs(this.out), undefined, { threads: 1 }))[0];
    } catch (error) {
      if (!(error instanceof IronlakeError)) throw error;
      return { status: 'refused', error: error.message, differences: [] };
    }
  }
}

/** The way to every value in some JSON, and to every list and object. */
export const placesIn = (json, above = []) =>
  Object.entries(json !== null && typeof json === 'object' ? json : {}).flatMap(([key, value]) => [
    [...above, key],
    ...placesIn(value, [...above, key]),
  ]);

export const holderOf = (json, path) => path.slice(0, -1).reduce((inner, key) => inner[key], json);

function changed(value) {
  if (typeof value === 'number') return value + 1;
  if (typeof value === 'boolean') return !value;
  if (typeof value === 'string') return value.replace(/.$/, (last) => (last === '1' ? '2' : '1'));
  if (value === null) return 1;
  return Array.isArray(value) ? [...value, value[0] ?? 1].slice(value.length > 1 ? 2 : 0) : { ...value, EXTRA: '1' };
}

/** What docs/verify.md says is not checked, and options, of which only some change the rows. */
const UNCHECKED = /^(timings|folder|options|warnings|rulesVersion|source\.(version|path)|findings\.\d+\.message)/;
const OPEN_ENDED = /^(source|(tables|findings|parts|rejects)\.\d+|.*parts\.\d+)$/;

const swap = (list, at) => list.toSpliced(at, 2, list[at + 1], list[at]);

/** Each makes one change to a file, chosen with `pick`. */
export function fileChanges(format) {
  const part = (forgery, pick) => pick(forgery.dataset.parts).path;
  const rejects = (forgery) => forgery.dataset.rejects[0].path;
  const lines = (edit) => (forgery, pick) => forgery.editLines(part(forgery, pick), (all) => edit(all, pick));
  const row = (all, pick) => pick([...all.keys()].slice(format === 'csv' ? 1 : 0, -1));
  const json = (edit) => (all, pick) => {
    const at = pick([...all.keys()]);
    return all.with(at, JSON.stringify(edit(JSON.parse(all[at]), pick)));
  };
  const oneValue = (value, pick) => {
    const path = pick(placesIn(value));
    holderOf(value, path)[path.at(-1)] = changed(holderOf(value, path)[path.at(-1)]);
    return value;
  };
  const keys = (edit) => lines(json((value, pick) => Object.fromEntries(edit(Object.entries(value), pick))));
  const header = (edit) => lines((all, pick) => all.with(0, edit(all[0].split(','), pick).join(',')));
  const sql = (choices) => (forgery, pick) => forgery.rewrite(part(forgery, pick), pick(choices));
  const first = 'Record_Id = (select min(Record_Id) from @)';
  const text = {
    'a dropped row': lines((all, pick) => all.toSpliced(row(all, pick), 1)),
    'a repeated row': lines((all, pick) => all.toSpliced(1, 0, all[row(all, pick)])),
    'swapped rows': lines((all, pick) => swap(all, row(all, pick))),
    'a digit': lines((all, pick) => {
      const at = row(all, pick);
      const { index } = pick([...all[at].matchAll(/\d/g)]);
      return all.with(at, [...all[at]].with(index, changed(all[at][index])).join(''));
    }),
  };
  const byFormat = {
    jsonl: {
      ...text,
      'a value': lines(json(oneValue)),
      'an added key': keys((entries, pick) => [...entries, ['MORE', pick([null, 1])]]),
      'a missing key': keys((entries, pick) => entries.toSpliced(pick([...entries.keys()]), 1)),
      'keys out of place': keys((entries, pick) => swap(entries, pick([0, 1, 2, 3]))),
      'a retyped value': keys((entries, pick) =>
        entries.with(...pick([0, 1, 2].map((i) => [i, [entries[i][0], `${entries[i][1]}`]]))),
      ),
    },
    csv: {
      ...text,
      'a renamed column': header((names, pick) => names.with(pick([...names.keys()]), 'OTHER')),
      'swapped names': header((names, pick) => swap(names, pick([0, 1, 2, 3]))),
      'an added column': lines((all) => all.map((line, i) => `${line},${i === 0 ? 'MORE' : ''}`)),
    },
    parquet: {
      'the rows': sql([
        `from @ where not ${first}`,
        'from @ order by Record_Id desc',
        `from @ union all from @ where ${first}`,
      ]),
      'a value': sql(
        [
          ['AMT', '(AMT + 0.01)::decimal(5,2)'],
          ['ID', 'NULL'],
          ['BODY', "BODY || 'X'"],
          ['PAY', "struct_update(PAY, CARD := '1')"],
        ].map(([name, value]) => `select * replace (if(${first}, ${value}, ${name}) as ${name}) from @`),
      ),
      'an added column': sql([
        'select *, 1 as MORE from @',
        'select * replace (struct_insert(PAY, MORE := 1) as PAY) from @',
      ]),
      'a missing or renamed column': sql(['select * exclude (ID) from @', 'select * rename (AMT as amt) from @']),
      'a retyped column': sql(
        ['AMT::double', 'AMT::decimal(9,2)', 'AMT::varchar'].map((cast) => `select * replace (${cast} as AMT) from @`),
      ),
      'a column out of place': sql([
        'select * exclude (KIND), KIND from @',
        'select Record_Id, ID, * exclude (Record_Id, ID) from @',
      ]),
    },
  };
  return {
    ...byFormat[format],
    'a reject': (forgery, pick) => forgery.editLines(rejects(forgery), (all) => json(oneValue)(all, pick)),
    'the rejects': (forgery, pick) =>
      forgery.editLines(rejects(forgery), (all) => pick([all.slice(1), swap(all, 0), [...all, all[1]]])),
    'a lost file': (forgery, pick) => rmSync(join(forgery.out, pick(forgery.entries).path)),
    'a stray file': (forgery, pick) => {
      const path = part(forgery, pick);
      const copy = pick([
        path.replace('00000', '00001'),
        `other/part-00000.${format}`,
        '_rejects/other/part-00000.jsonl',
      ]);
      forgery.write(copy, readFileSync(join(forgery.out, path)));
    },
  };
}

/** Changes one figure of the manifest, and says which. */
export function changeFigure({ dataset }, pick) {
  const figures = placesIn(dataset).filter((path) => {
    const value = holderOf(dataset, path)[path.at(-1)];
    const isGroup = typeof value === 'object' && !Array.isArray(value);
    const isSensed =
      path[0] === 'findings' && path.length > 1 && !dataset.findings[path[1]].records && path[2] !== 'accepted';
    return !isSensed && !UNCHECKED.test(path.join('.')) && !(isGroup && OPEN_ENDED.test(path.join('.')));
  });
  // By kind first, or the schema's many places would take every turn.
  const kind = pick([...new Set(figures.map(([key]) => key))]);
  const path = pick(figures.filter(([key]) => key === kind));
  holderOf(dataset, path)[path.at(-1)] = changed(holderOf(dataset, path)[path.at(-1)]);
  return path.join('.');
}
