// Seeded values as banks and insurers hold them. A number is its digits with no point, perhaps after a minus.

/** Mulberry32, with the draws that the generators need. */
export function seeded(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  const int = (least, most) => least + Math.floor(next() * (most - least + 1));
  return {
    next,
    int,
    chance: (share) => next() < share,
    pick: (items) => items[int(0, items.length - 1)],
    logUniform: (least, most) => Math.floor(least * ((most + 1) / least) ** next()),
    digits(count) {
      let digits = '';
      while (digits.length < count) digits += int(0, 9);
      return digits;
    },
  };
}

const list = (text) => text.split(/,\s*/);
const GIVEN = list(`James, Mary, Robert, Patricia, Li, Wei, Jose, Ana, Mohammed, Priya, Christopher, Elizabeth, Ed,
  Jean-Paul, Olga, Kwame, Siobhan, Hiroshi, Alexandria, Tom, Nguyen, Fatima, Zoe, Bartholomew, Mary Ann`);
const FAMILY = list(`Smith, Johnson, O'Brien, Garcia, McDonald, Ng, Lee, Van der Berg, Kowalski, Patel, Rodriguez,
  Featherstonehaugh, Smith-Jones, Cohen, Okafor, Yamamoto, Schwarzkopf, Diaz, Brown, De la Cruz, Papadopoulos, Wu`);
const ROADS = list(
  'Main, Oak, Maple, Washington, Park, 5th, Lakeview, Martin Luther King, Elm, Old Mill, Commonwealth',
);
const CITIES = list(`New York, Chicago, Des Moines, Hartford, St. Louis, San Francisco, Omaha, Rye, Winston-Salem,
  Salt Lake City, Charlotte, Boston, Rancho Santa Margarita, Tampa, Albuquerque, Columbus`);
const WORDS =
  list(`payment, received, thank you, transfer, to, from, savings, claim, for, water damage, policy, renewal,
  late fee, waived, customer, called, about, premium, refund, of, interest, adjustment, per, branch, ATM, deposit,
  rear-end collision, see notes, A/C, P&C, reversal, pending review`);
export const CODES = [
  list('NY, CA, TX, IL, FL, OH, CT, IA, WA'),
  list('USD, USD, USD, EUR, GBP, CAD, JPY'),
  list('A, A, A, C, P, S'),
  list('01, 02, 05, 10, 20, 99'),
  list('CHK, SAV, MM, CD, IRA, LOAN'),
  list('AUTO, HOME, LIFE, UMBRELLA, BOAT'),
  list('A1, B2, C1, X9, D'),
  list('PAY$01, #ADJ, SYS@1, GL#200, $FEE'),
];

export const given = (random) => random.pick(GIVEN);
export const family = (random) => random.pick(FAMILY);
export const city = (random) => random.pick(CITIES);
export const fullName = (random) =>
  `${given(random)} ${random.chance(0.3) ? `${given(random)[0]}. ` : ''}${family(random)}`;

export function street(random) {
  if (random.chance(0.08)) return `PO Box ${random.logUniform(1, 9999)}`;
  const flat = random.chance(0.2) ? ` ${random.pick(['#', 'Apt #', 'Suite '])}${random.int(1, 400)}` : '';
  return `${random.logUniform(1, 19999)} ${random.pick(ROADS)} ${random.pick(['St', 'Ave', 'Road', 'Blvd'])}${flat}`;
}

export function email(random) {
  const user = `${given(random)}${random.pick(['.', '_', ''])}${family(random)}`.replace(/[ ']/g, '');
  return `${user}@${random.pick(['example.com', 'mail.example.org', 'example.net'])}`.toLowerCase();
}

export function sentence(random) {
  const words = Array.from({ length: random.int(1, 8) }, () => random.pick(WORDS));
  if (random.chance(0.15)) words.push(`$${random.logUniform(1, 5000)}.${random.digits(2)}`);
  if (random.chance(0.15)) words.push(`${random.pick(['ref #', 'check#', '@ '])}${random.digits(4)}`);
  const text = words.join(' ');
  return text[0].toUpperCase() + text.slice(1);
}

const two = (number) => String(number).padStart(2, '0');
export const date = (random, mark = '') =>
  [2026 - random.logUniform(1, 70), two(random.int(1, 12)), two(random.int(1, 28))].join(mark);
export const julian = (random) => `${random.int(1995, 2025)}${String(random.int(1, 365)).padStart(3, '0')}`;
