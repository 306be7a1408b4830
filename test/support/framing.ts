import { LINE_ENDS } from '../../lib/input/records/lines.js';

/** Lays records end to end as a mainframe or a transfer tool would. `blockSize` matters with block descriptors. */
export function frame(records, options, blockSize = 120) {
  const { recordFormat, blockDescriptors, descriptorOrder = 'big', descriptorInclusive = true } = options;
  if (recordFormat === 'text')
    return Buffer.concat(records.flatMap((record) => [record, Buffer.from(LINE_ENDS[options.lineEnd])]));
  if (!recordFormat.startsWith('V')) return Buffer.concat(records);
  const described = (bytes, code = 0) => {
    const length = bytes.length + (descriptorInclusive ? 4 : 0);
    const word = {
      big: [length >> 8, length, code, 0],
      little: [length, length >> 8, code, 0],
      reversed: [0, code, length, length >> 8],
    };
    return Buffer.concat([Buffer.from(word[descriptorOrder]), bytes]);
  };

  const blocks = [[]];
  let room = blockSize;
  for (const record of records) {
    let rest = record;
    while (rest.length + 4 > room && room < blockSize + (recordFormat === 'VBS')) {
      if (recordFormat === 'VBS' && room > 4) {
        blocks.at(-1).push(described(rest.subarray(0, room - 4), rest === record ? 1 : 3));
        rest = rest.subarray(room - 4);
      }
      blocks.push([]);
      room = blockSize;
    }
    blocks.at(-1).push(described(rest, rest === record ? 0 : 2));
    room -= rest.length + 4;
  }
  const filled = blocks.filter((block) => block.length > 0).map((block) => Buffer.concat(block));
  return Buffer.concat(blockDescriptors ? filled.map((block) => described(block)) : filled);
}
