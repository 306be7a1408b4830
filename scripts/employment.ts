// Writes the XML example's made-up unload again: npx tsx scripts/employment.ts
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { seeded } from '../lib/tools/generate/random.js';

const COUNTRIES = ['AUS', 'AUT', 'BEL', 'CAN', 'DNK', 'FIN', 'FRA', 'JPN'];
const GENDERS = ['MEN', 'WOMEN'];
const QUARTERS = Array.from({ length: 20 }, (_, i) => `${2019 + (i >> 2)}-Q${(i % 4) + 1}`);
const NAMESPACE = 'http://www.SDMX.org/resources/SDMXML/schemas/v2_0/generic';

export interface Series {
  country: string;
  gender: string;
  /** In tenths of a per cent, one for each quarter. */
  rates: number[];
}

export function employmentSeries(): Series[] {
  const random = seeded(2019);
  return COUNTRIES.flatMap((country) => {
    const level = random.between(560, 720);
    return GENDERS.map((gender, i) => {
      let rate = level - i * random.between(40, 180);
      return { country, gender, rates: QUARTERS.map(() => (rate += random.between(-6, 7))) };
    });
  });
}

/** A delimited unload with one document for each country. */
export function employmentUnload(): string {
  const all = employmentSeries();
  return COUNTRIES.map((country, i) => {
    const series = all.filter((one) => one.country === country).map(seriesElement);
    const document = `<DataSet xmlns="${NAMESPACE}">${series.join('')}</DataSet>`;
    return `${i + 1},"${document.replaceAll('"', '""')}"\n`;
  }).join('');
}

function seriesElement({ country, gender, rates }: Series, place: number): string {
  const key = Object.entries({ COU: country, SEX: gender, AGE: '15PLUS' }).map(
    ([concept, value]) => `<Value concept="${concept}" value="${value}"/>`,
  );
  // SDMX promises no order here, so a reader that goes by position gets it wrong.
  if (place % 2) key.reverse();
  const observations = rates.map(
    (rate, i) => `<Obs><Time>${QUARTERS[i]}</Time><ObsValue value="${(rate / 10).toFixed(1)}"/></Obs>`,
  );
  return `<Series><SeriesKey>${key.join('')}</SeriesKey>${observations.join('')}</Series>`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  writeFileSync('examples/employment/REPORTS.del', employmentUnload());
}
