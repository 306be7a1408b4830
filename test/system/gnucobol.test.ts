import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseCopybook } from '../../lib/layouts/copybook/index.js';
import { seeded } from '../../lib/tools/generate/random.js';
import { installDebian } from '../../scripts/local/tools.js';
import { scratch } from '../support/cli.js';
import { convertBytes, parseExact } from '../support/convert.js';
import { available } from '../support/corpus.js';
import { randomRecord } from '../support/random-copybook.js';

/** Compiles and runs a free-format program in a new folder. */
function run({ environment = [], data, statements }) {
  const source = ['IDENTIFICATION DIVISION.', 'PROGRAM-ID. T.', ...environment, 'DATA DIVISION.', ...data];
  const cwd = scratch({ 't.cob': [...source, 'PROCEDURE DIVISION.', ...statements, 'STOP RUN.\n'].join('\n') });
  execFileSync('cobc', ['-x', '-free', '-std=ibm', '-flarger-redefines-ok', '-O0', '-w', 't.cob'], {
    cwd,
    stdio: 'pipe',
  });
  return { cwd, output: execFileSync('./t', { cwd, encoding: 'utf8', timeout: 30_000, killSignal: 'SIGKILL' }) };
}

function* references(items, depth = 0) {
  for (const item of items) {
    const arrays = depth + (item.occurs ? 1 : 0);
    yield { item, reference: arrays ? `${item.name}(${Array(arrays).fill(1).join(' ')})` : item.name };
    yield* references([...item.children, ...(item.aliases ?? [])], arrays);
  }
}

/** Each item as `NAME offset+length`, by both compilers. Only names come from our side into the program. */
function bothLayouts(lines) {
  const { records } = parseCopybook(lines.join('\n'));
  const ours = [];
  const statements = records.flatMap((record) => [
    `SET BASE TO ADDRESS OF ${record.name}`,
    ...[...references([record])].map(({ item, reference }) => {
      ours.push(`${item.name} ${item.offset}+${item.length}`);
      return `SET HERE TO ADDRESS OF ${reference} DISPLAY '${item.name} ' BASE ' ' HERE ' ' FUNCTION BYTE-LENGTH(${reference})`;
    }),
  ]);
  const { output } = run({
    data: ['WORKING-STORAGE SECTION.', '01 BASE POINTER.', '01 HERE POINTER.', ...lines],
    statements,
  });
  const theirs = output
    .trim()
    .split('\n')
    .map((line) => {
      const [name, base, here, length] = line.split(' ');
      return `${name} ${BigInt(here) - BigInt(base)}+${Number(length)}`;
    });
  return { ours, theirs };
}

/** Adds a MOVE for every field, and returns the JSON that should be read back. */
function fill({ name, times, children, value, quoted }, subscripts, moves) {
  const one = (at) => {
    if (children) return `{${children.map((child) => `"${child.name}":${fill(child, at, moves)}`).join(',')}}`;
    const literal = quoted ? `"${value()}"` : value();
    moves.push(`MOVE ${literal} TO ${name}${at.length > 0 ? `(${at.join(' ')})` : ''}`);
    return literal;
  };
  return times
    ? `[${Array.from({ length: times }, (_, i) => one([...subscripts, i + 1])).join(',')}]`
    : one(subscripts);
}

describe.runIf(available(installDebian('cobc', 'gnucobol'), "GnuCOBOL (Debian's gnucobol)"))('GnuCOBOL', () => {
  it('agrees on the layouts of 100 random records', () => {
    const random = seeded(1959);
    const lines = Array.from({ length: 100 }, (_, i) => randomRecord(random, `R${i}`).lines).flat();
    const { ours, theirs } = bothLayouts(lines);
    expect(theirs).toHaveLength(lines.length);
    expect(ours).toEqual(theirs);
  });

  it('differs from IBM where the documentation says', () => {
    const { ours, theirs } = bothLayouts([
      '01 R1. 05 PTR POINTER.',
      '01 R2. 05 A2 PIC X. 05 LONG-SYNC PIC 9(18) COMP SYNC.',
      '01 R3. 05 A3 PIC X. 05 STARTS-SYNC. 10 B3 PIC 9(9) COMP SYNC.',
      '01 R4. 05 ENDS-EARLY. 10 A4 PIC X. 05 B4 PIC 9(9) COMP SYNC.',
      '01 R5. 05 T5 OCCURS 2. 10 A5 PIC X. 10 B5 PIC 9(9) COMP SYNC. 10 LAST-IN-ARRAY PIC X.',
      '01 R6 SYNC. 05 A6 PIC X. 05 UNDER-SYNC PIC 9(9) COMP.',
      '01 R7. 05 N7 PIC 9(3) USAGE NATIONAL.',
      '01 SHORT-NATIVE PIC 99 COMP-5.',
    ]);
    const differences = ours.flatMap((span, i) =>
      span === theirs[i] ? [] : [`${span}, not ${theirs[i].split(' ')[1]}`],
    );
    expect(differences).toEqual([
      'R1 0+4, not 0+8',
      'PTR 0+4, not 0+8',
      'R2 0+12, not 0+16',
      'LONG-SYNC 4+8, not 8+8',
      'STARTS-SYNC 4+4, not 1+7',
      'ENDS-EARLY 0+4, not 0+1',
      'LAST-IN-ARRAY 8+1, not 11+1',
      'R6 0+8, not 0+5',
      'UNDER-SYNC 4+4, not 1+4',
      'R7 0+6, not 0+3',
      'N7 0+6, not 0+3',
      'SHORT-NATIVE 0+2, not 0+1',
    ]);
  });

  it('agrees on the length of occurrences that hold slack bytes', () => {
    const random = seeded(1961);
    const field = () => random.pick(['PIC X', 'PIC X(3)', 'PIC 9 COMP SYNC', 'PIC 9(5) COMP SYNC', 'COMP-2 SYNC']);
    const lines = Array.from({ length: 40 }, (_, i) => [
      `01 R${i}. 05 A${i} PIC X(${random.between(1, 8)}). 05 T${i} OCCURS 3. 10 B${i} PIC X.`,
      `10 C${i} ${field()}. 10 D${i} ${field()}. 10 LAST${i} PIC X. 05 E${i} ${field()}.`,
    ]).flat();
    const { ours, theirs } = bothLayouts(lines);
    const shared = (spans) => spans.filter((span) => !span.startsWith('LAST'));
    expect(shared(ours)).toEqual(shared(theirs));
  });

  it('writes records that decode to the values it put in', async () => {
    const random = seeded(1960);
    const files = Array.from({ length: 25 }, (_, i) => {
      const { lines, tree } = randomRecord(random, `R${i}`, { values: true });
      const statements = [`OPEN OUTPUT F${i}`];
      const rows = Array.from({ length: 4 }, () => {
        const row = fill(tree, [], statements);
        statements.push(`WRITE R${i}`);
        return row;
      });
      return { name: `F${i}`, lines, rows, statements: [...statements, `CLOSE F${i}`] };
    });
    const { cwd } = run({
      environment: [
        'ENVIRONMENT DIVISION. INPUT-OUTPUT SECTION. FILE-CONTROL.',
        ...files.map(({ name }) => `SELECT ${name} ASSIGN TO "./${name}.dat".`),
      ],
      data: ['FILE SECTION.', ...files.flatMap(({ name, lines }) => [`FD ${name}.`, ...lines])],
      statements: files.flatMap(({ statements }) => statements),
    });
    const options = { codepage: 'ascii', recordFormat: 'F', floats: 'ieee', littleEndian: true };
    for (const { name, lines, rows } of files) {
      const copybook = lines.join('\n');
      const converted = await convertBytes(copybook, readFileSync(join(cwd, `${name}.dat`)), options);
      expect.soft(converted.error, copybook).toBeUndefined();
      const read = converted.lines.map(parseExact).map(({ Record_Id, ...row }) => row);
      expect.soft(read, copybook).toEqual(rows.map(parseExact));
    }
  });
});
