import { describe, expect, test } from 'vitest';
import { guessEbcdic, speaksAgainst } from '../../lib/detect/sense/codepage.js';
import { decodeBytes, findCodePage } from '../../lib/text/codepages.js';
import { seeded } from '../../lib/tools/generate/random.js';
import { encoded } from './sensing-support.js';

const WORDS = {
  german: 'Müller,Jürgen Weiß,Schröder,Bäckerei Groß,Hauptstraße 4,Düsseldorf,Köln,Gebühr,Überweisung,Nürnberg',
  danish: 'Søren,Kjær,Århus,Møller,Nørregade 7,Helsingør,Bjørn,Næstved,Vestergård,København',
  swedish: 'Åsa Lindström,Malmö,Göteborg,Västerås,Björk,Jönköping,Håkan,Gävle,Söderberg,Växjö',
  french: 'Hélène,François,Lefèvre,déjà payé,Orléans,Société Générale,crédit,Besançon,Genève,à régler',
  spanish: 'Muñoz,Peña,España,Núñez,A Coruña,señor García,Logroño,año,Ibáñez,Castaño',
  polish: 'Łódź,Wałęsa,Gdańsk,Michał,Białystok,Wrocław,Dąbrowski,Stanisław,Małgorzata,Elbląg',
  russian: 'Иванов,Петрова,Москва,Елена,Сергей,улица Ленина,Самара,оплата,Наталья,Ростов',
  greek: 'Αθήνα,Νίκος,Κατερίνα,Πάτρα,Λάρισα,Ελένη,οδός Σταδίου,Αντώνης,Σοφία,Κώστας',
  system:
    'CUST#NO,SYS$LIB,ALDER@NODE,jo@example.com,$TOTAL,#12,@home,V$LOCK,V$SESSION,ORDER#ID,CORP\\SMITH,red|green,' +
    'JOHN~DOE,Wow!,{ok},a[1],[see note],don`t,0012{0034},US$,PO#A17,ITEM#,PAY$RATE,J.DOE@MAIL.ORG,$$$',
  signs: '25°C,12 m²,£100,§ 4,50¢ off!,O´Brien,Acme®,±3,½ day,5 µg,José,¿qué?,1º,été,MüLLER',
};

function textOf(language, seed, upper = false) {
  const { pick } = seeded(seed);
  const text = Array.from({ length: 12 }, () => pick(WORDS[language].split(','))).join('  ');
  return upper ? text.replaceAll('ß', 'ss').toUpperCase() : text;
}
const against = (used, text, page) => speaksAgainst(findCodePage(used), encoded(text, page));
const SEEDS = Array.from({ length: 10 }, (_, i) => i + 1);

describe.each([
  ['german', '273', ['037', '500', '1047', '1140']],
  ['danish', '277', ['037', '500']],
  ['swedish', '278', ['037']],
  ['french', '297', ['037', '1047']],
  ['spanish', '284', ['037']],
  ['polish', '870', ['037']],
  ['russian', '1025', ['037', '273']],
  ['greek', '875', ['037']],
  ['german', 'utf-8', ['windows-1252', 'iso-8859-1']],
  ['russian', 'utf-8', ['windows-1252', 'windows-1251']],
  ['polish', 'windows-1250', ['windows-1252']],
  ['russian', 'windows-1251', ['windows-1252']],
  ['french', 'windows-1252', ['windows-1251', 'ascii']],
])('%s in %s', (language, page, wrong) => {
  test.each(wrong)('speaks against %s, and for a page that reads it rightly', (used) => {
    for (const seed of SEEDS) {
      const text = textOf(language, seed);
      const readings = against(used, text, page)?.pages.map((name) =>
        decodeBytes(findCodePage(name), encoded(text, page)),
      );
      expect(readings ?? [], text).toContain(text);
    }
  });
});

test.each([
  ...['german', 'danish', 'swedish', 'french', 'spanish', 'system', 'signs'].map((language) => [
    language,
    '037 273 277 278 280 284 285 297 500 871 1047 1140 1141 windows-1252 iso-8859-1',
  ]),
  ['polish', '870 windows-1250 iso-8859-2'],
  ['russian', '1025 880 windows-1251 iso-8859-5'],
  ['greek', '875 windows-1253'],
])('%s never speaks against the page that it is in', (language, pages) => {
  for (const page of pages.split(' ')) {
    const texts = SEEDS.flatMap((seed) => [false, language !== 'signs'].map((up) => textOf(language, seed, up)));
    for (const text of [...texts, ...WORDS[language].split(',')])
      expect(against(page, text, page), `${page}: ${text}`).toBeUndefined();
  }
});

test.each([
  ['Müller', '273', '037'],
  ['SØREN KJÆR MØLLER VESTERGÅRD', '277', '037'],
  ['MUÑOZ PEÑA ESPAÑA', '284', '037'],
  ['Fee 12 €', '1140', '037'],
  ['Gebühr 12 €', '1141', '273'],
  ['Gebühr 12 €', '1141', '037'],
  ['100 € til Søren', '1142', '277'],
  ['Fee 12 €', 'iso-8859-15', 'iso-8859-1'],
  ['it’s paid', 'windows-1252', 'iso-8859-1'],
  ['item [A1] sold', '1047', '037'],
  ['item [A1] sold', '500', '037'],
  ['x[2]', '037', '1047'],
  ['jo@example.com', '037', '273'],
  ['The quick brown fox of 1984', 'ascii', '037'],
  ['The quick brown fox of 1984', '037', 'windows-1252'],
])('a little is enough: "%s" in %s, read as %s', (text, page, used) => {
  const { pages, evidence } = against(used, text, page) ?? {};
  expect(pages).toContain(page);
  expect(evidence).not.toContain('"');
});

test('names with $, # or @ between words are 037', () => {
  const { pick } = seeded(3);
  const parts = 'ALDER NODE HOST CUST NO SYS LIB ACCT WS PAY RATE ID TMP OAK SITE USER DATA KEY'.split(' ');
  for (let round = 0; round < 100; round++) {
    const text = Array.from({ length: 1 + (round % 30) }, () => pick(parts) + pick([...'$#@']) + pick(parts)).join(' ');
    expect(guessEbcdic(encoded(text)).pages, text).toEqual(['037']);
  }
});

test('binary data speaks for no page', () => {
  const { below } = seeded(5);
  for (let round = 0; round < 100; round++) {
    const bytes = Buffer.from(Array.from({ length: 400 }, (_, i) => (i % 9 === 8 ? 0x40 : below(256))));
    for (const page of ['037', 'windows-1252']) expect(speaksAgainst(findCodePage(page), bytes)).toBeUndefined();
  }
});
