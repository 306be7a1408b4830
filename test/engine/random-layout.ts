import { cobol } from '../support/convert.js';

/** A copybook with nesting, arrays and views. Its first byte, KIND, is what every `when` tests. */
export function randomLayout(random) {
  const lines = ['01 REC.', '02 KIND PIC X.'];
  const views = {};
  let serial = 0;

  function picture() {
    const sign = random.pick(['S', '']);
    const digits = (most) => {
      const count = random.chance(0.7) ? random.between(1, Math.min(most, 12)) : random.between(1, most);
      const scale = random.chance(0.5) ? 0 : random.between(1, count);
      return `${sign}${count > scale ? `9(${count - scale})` : ''}${scale ? `V9(${scale})` : ''}`;
    };
    const clause = sign && random.pick(['', '', '', ' LEADING', ' LEADING SEPARATE', ' TRAILING SEPARATE']);
    const text = `X(${random.between(1, 50)})`;
    return random.pick([text, text, digits(38) + clause, `${digits(38)} COMP-3`, `${digits(18)} COMP`]);
  }

  function item(level, name, suffix, fixed) {
    if (level < 6 && random.chance(0.35)) {
      lines.push(`${level} ${name}${suffix}.`);
      group(level + 1, fixed);
    } else lines.push(`${level} ${name}${suffix}`, `  PIC ${picture()}.`);
  }

  function group(level, fixed) {
    for (let left = random.between(1, 4); left > 0; left--) {
      const name = `F-${++serial}`;
      const shape = random.below(10);
      if (shape === 0) item(level, 'FILLER', random.chance(0.3) ? ' OCCURS 2' : '', fixed);
      else if (shape === 1) item(level, name, ` OCCURS ${random.between(1, 3)}`, fixed);
      else if (shape === 2 && !fixed) {
        lines.push(`${level} N-${serial} PIC ${random.pick(['9', 'S9(3) COMP-3', 'S9(4) COMP'])}.`);
        item(level, name, ` OCCURS ${random.below(2)} TO 3 DEPENDING ON N-${serial}`, false);
      } else if (shape === 3) {
        item(level, name, '', true);
        item(level, `${name}-R`, ` REDEFINES ${name}`, true);
        if (random.chance(0.6)) views[`${name}-R`] = [2, 3];
        if (views[`${name}-R`] && random.chance(0.8)) views[name] = [0, 1];
      } else item(level, name, '', fixed);
    }
  }

  group(2, false);
  const when = Object.fromEntries(
    Object.entries(views).map(([view, kinds]) => [view, `KIND in (${kinds.map((kind) => `'${kind}'`)})`]),
  );
  return { copybook: cobol(...lines), views, when };
}

/** Mostly valid bytes for a layout, with a share of empty and spoiled fields. */
export function randomRecord(random, root, reserveMax) {
  const counts = new Map();
  const digits = (count) => Array.from({ length: count }, () => (random.chance(0.1) ? 9 : random.below(10)));

  function field(item) {
    const { storage, length } = item;
    if (item.name === 'KIND') return [0xf0 + (random.chance(0.03) ? 4 : random.below(4))];
    if (item.name.startsWith('N-')) {
      const count = random.chance(0.02) ? 4 : random.between(0, 3);
      counts.set(item, Math.min(count, 3));
      return { zoned: [0xf0 + count], packed: [0, 16 * count + 12], binary: [0, count] }[storage.kind];
    }
    if (random.chance(0.05)) return Array(length).fill(random.pick([0, 0x40, 0xff]));
    const bytes = valid(storage, length);
    if (random.chance(0.01)) bytes[random.below(length)] = random.below(256);
    return bytes;
  }

  function valid(storage, length) {
    const each = (make) => Array.from({ length }, (_, i) => make(i));
    if (storage.kind === 'binary') return each(() => random.pick([0, 0xff, 0x80, 0x7f, random.below(256)]));
    if (storage.kind === 'text') {
      const [used, wild] = [random.below(length + 1), random.chance(0.3)];
      return each((i) =>
        i >= used
          ? random.pick([0x40, 0x40, 0])
          : wild
            ? random.below(256)
            : random.pick([0xc1, 0x85, 0x40, 0xf7, 0x7f, 0x6b]),
      );
    }
    const sign = random.pick(storage.signed ? [10, 11, 12, 12, 13, 13, 14, 15] : [15, 15, 12]);
    if (storage.kind === 'packed') {
      const nibbles = [...digits(2 * length - 1), sign];
      if (storage.digits === 38 && random.chance(0.9)) nibbles[0] = 0;
      return each((i) => 16 * nibbles[2 * i] + nibbles[2 * i + 1]);
    }
    const blanks = random.chance(0.1) ? random.below(length) : 0;
    const bytes = digits(length).map((digit, i) => (i < blanks ? 0x40 : 0xf0 + digit));
    const at = storage.signLeading ? 0 : length - 1;
    if (storage.signSeparate) bytes[at] = random.pick([0x4e, 0x60]);
    else if (bytes[at] !== 0x40) bytes[at] = 16 * sign + (bytes[at] & 15);
    return bytes;
  }

  const padded = (bytes, length) => [...bytes, ...Array(length - bytes.length).fill(0x40)];
  const size = (item) => item.length * (item.occurs?.max ?? 1);

  function occurrences(item) {
    const count = counts.get(item.occurs?.dependingOn) ?? item.occurs?.max ?? 1;
    const one = () => (item.storage ? field(item) : item.children.flatMap((child) => views(child, item.children)));
    const bytes = Array.from({ length: count }, () => (reserveMax ? padded(one(), item.length) : one())).flat();
    return reserveMax ? padded(bytes, size(item)) : bytes;
  }

  function views(item, siblings) {
    const set = siblings.filter((other) => other === item || other.redefines === item);
    if (item.redefines) return [];
    return set.length === 1 ? occurrences(item) : padded(occurrences(random.pick(set)), Math.max(...set.map(size)));
  }

  return Buffer.from(occurrences(root));
}
