import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ironlakeHere, scratch } from '../support/cli.js';
import { linesIn } from '../support/convert.js';
import { HALVED } from '../support/doubtful.js';

function halved() {
  const folder = scratch({ 'r.cpy': HALVED.copybook, 'r.dat': HALVED.data });
  const out = join(folder, 'out');
  const manifestFile = join(out, 'conversion_manifest.json');
  const flags = ['--copybook', join(folder, 'r.cpy'), '--out', out, '--format', 'jsonl', '--record-format', 'F'];
  return {
    manifestFile,
    convert: (length, ...more) =>
      ironlakeHere(['convert', join(folder, 'r.dat'), ...flags, '--record-length', `${length}`, ...more]),
    manifest: () => JSON.parse(readFileSync(manifestFile, 'utf8')).datasets[0],
    lines: () => linesIn(join(out, 'r')),
    async report(...more) {
      expect((await ironlakeHere(['report', out, ...more])).status).toBe(0);
      return readFileSync(join(out, 'report.html'), 'utf8');
    },
  };
}

const accepting = ({ findings }) => findings.flatMap(({ code }) => ['--accept', code]);

it('ends the summary with the open findings, until they are accepted', async () => {
  const file = halved();
  const { status, stdout } = await file.convert(20);
  expect(status).toBe(0);
  expect(stdout).toMatch(/^r +ok, \d open findings? +30 /m);
  expect(stdout).toMatch(/\nValues may be wrong or missing in r: .*manifest.json\n$/);
  const accepted = await file.convert(20, '--strict', ...accepting(file.manifest()));
  expect([accepted.status, accepted.stdout]).toEqual([0, expect.not.stringContaining('finding')]);
});

it('keeps the earlier output when strict fails a dataset, and its findings in the manifest', async () => {
  const file = halved();
  expect(await file.convert(10, '--strict')).toMatchObject({ status: 0, stderr: '' });
  const before = file.lines();
  expect(await file.convert(20, '--strict')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('--accept length'),
  });
  expect([before.length, file.lines()]).toEqual([60, before]);
  expect(file.manifest()).toMatchObject({
    code: 'strict',
    findings: expect.arrayContaining([expect.objectContaining({ code: 'length' })]),
    previous: { written: 60, findings: [] },
  });
  expect(await file.report()).toMatch(/badge bad">Failed.*Open findings: \d.*<code>length/s);
});

it('reports open findings once and not in green, and accepted ones quietly', async () => {
  const file = halved();
  await file.convert(20);
  const { message } = file.manifest().findings.find(({ code }) => code === 'length');
  const page = await file.report();
  expect(page).toMatch(/verdict warn.*Values may be wrong or missing in r.*Open findings: \d/s);
  expect(page).not.toMatch(/(badge|verdict) good/);
  expect(page.split(message)).toHaveLength(2);
  expect(await file.report('--no-verify')).toMatch(/No comparison .* for r\. Values may be wrong/);

  await file.convert(20, ...accepting(file.manifest()));
  const settled = await file.report();
  expect(settled).toMatch(/verdict good.*<details class="accepted.*<code>length/s);
  expect(settled).not.toContain('Open findings');
});

it("keeps a finding's words as text in the report", async () => {
  const file = halved();
  await file.convert(10);
  const finding = { code: '<i>', field: '<img src=x>', cause: '', message: '<script>alert(1)</script>' };
  const findings = [finding, { ...finding, accepted: true }];
  writeFileSync(file.manifestFile, JSON.stringify({ version: 1, datasets: [{ ...file.manifest(), findings }] }));
  const page = await file.report();
  expect(page.split('&#60;script&#62;alert(1)')).toHaveLength(3);
  expect(page).not.toMatch(/<script|<img|<code><i>/);
});

it.each(['bank', 'employment'])('converts the example %s under strict, in silence', async (name) => {
  const out = scratch();
  const project = join(import.meta.dirname, '../../examples', name, 'ironlake.yaml');
  expect(await ironlakeHere(['convert', project, '--out', out])).toMatchObject({ status: 0, stderr: '' });
  const { datasets } = JSON.parse(readFileSync(join(out, 'conversion_manifest.json'), 'utf8'));
  for (const dataset of datasets) expect(dataset).toMatchObject({ options: { strict: true }, findings: [] });
});
