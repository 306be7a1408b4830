// A layout is a list of blocks of fields. A block may be a group, an array (`occurs`, `counter`) or a view (`code`).

export const TYPE_FIELD = 'REC-TYPE';
export const DATE_PARTS = [
  ['YEAR', 0, 4],
  ['MONTH', 4, 6],
  ['DAY', 6, 8],
];

export const isNumber = (field) => ['zoned', 'packed', 'binary', 'native'].includes(field.usage);
export const isBinary = (field) => field.usage === 'binary' || field.usage === 'native';
export const fieldsOf = (layout) => layout.flatMap((block) => block.fields);

export function sizeOf(field) {
  if (field.usage === 'zoned') return field.digits;
  if (field.usage === 'packed') return (field.digits >> 1) + 1;
  if (field.usage === 'float') return 8;
  if (field.usage === 'varchar') return field.length + 2;
  if (!isBinary(field)) return field.length;
  if (field.digits <= 4) return 2;
  return field.digits <= 9 ? 4 : 8;
}

export const blockSize = (block) => block.fields.reduce((sum, field) => sum + sizeOf(field), 0) * (block.occurs ?? 1);

/** The longest record. Views are of one size, so one of them counts. */
export const recordSize = (layout) =>
  layout.filter((block) => !block.redefines).reduce((sum, block) => sum + blockSize(block), 0);

const USAGES = { zoned: '', packed: ' COMP-3', binary: ' COMP', native: ' COMP-5' };

export function pictureOf(field) {
  if (field.usage === 'float') return 'COMP-2';
  if (!isNumber(field)) return `PIC X(${field.length})${field.justified ? ' JUSTIFIED RIGHT' : ''}`;
  const whole = field.digits > field.scale ? `9(${field.digits - field.scale})` : '';
  return `PIC ${field.signed ? 'S' : ''}${whole}${field.scale ? `V9(${field.scale})` : ''}${USAGES[field.usage]}`;
}

export function copybookOf(layout) {
  const lines = ['01 MASTER-RECORD.'];
  for (const { name, fields, occurs, counter, redefines } of layout) {
    if (counter) lines.push(`  05 ${name} OCCURS 0 TO ${occurs} TIMES`, `       DEPENDING ON ${counter}.`);
    else if (occurs) lines.push(`  05 ${name} OCCURS ${occurs} TIMES.`);
    else if (name) lines.push(`  05 ${name}${redefines ? ` REDEFINES ${redefines}` : ''}.`);
    lines.push(...fields.flatMap((field) => linesOf(field, name ? '    10' : '  05')));
  }
  return lines.map((line) => `       ${line}\n`).join('');
}

function linesOf(field, level) {
  const { name } = field;
  if (field.usage === 'varchar')
    return [`${level} ${name}.`, `      49 ${name}-LEN PIC S9(4) COMP.`, `      49 ${name}-TEXT ${pictureOf(field)}.`];
  const line = `${level} ${name} ${pictureOf(field)}.`;
  if (!field.parts) return [line];
  const kind = field.usage === 'text' ? 'X' : '9';
  const parts = DATE_PARTS.map(([part, from, to]) => `      15 ${name}-${part} PIC ${kind}(${to - from}).`);
  return [line, `${level} ${name}-R REDEFINES ${name}.`, ...parts];
}
