version: 1
name: bank
defaults:
  maxRejects: 1
datasets:
  accounts:
    data: data/ACCOUNT.dat
    copybook: books/ACCOUNT.cpy
    copyPath: members
    codec: gzip
    plainEncoding: true
    schemaChange: replace
    key: ACCOUNT_ID
    date: { OPENED: YYMMDD }
    noDate: [0]
    centuryWindow: 1950
    mask: { SSN: hash, CARD: last4, PIN: redact, CVV: drop }
  orders:
    data: data/ORDER.dat
    copybook: books/ORDER.cpy
    mode: append
    when: { HEAD: KIND = 'H', ITEM: KIND = 'L' }
    only: KIND <> 'X'
    split: true
    parent: { ITEM: HEAD }
  batch:
    data: data/BATCH.dat
    copybook: books/PAY.cpy
    format: csv
    escapeFormulas: true
    trim: both
    recordFormat: FB
    skipHeader: 1
    trailerCopybook: books/TRAILER.cpy
    trailerCount: PAY-COUNT
    trailerCountsAll: true
    trailerTotal: { PAY-TOTAL: AMOUNT }
    references: { PAY_ID: zipped }
  zipped: { data: data/PAY.dat.gz, copybook: books/PAY.cpy, format: jsonl, mode: append, key: PAY_ID }
  zipped_stated: { data: data/PAY.dat.gz, copybook: books/PAY.cpy, compression: gzip, codec: none, skipTrailer: 1 }
  ascii: { data: data/ASCII.dat, copybook: books/PAY.cpy, format: jsonl }
  bom: { data: data/BOM.dat, copybook: books/PAY.cpy, format: jsonl }
  lines: { data: data/LINES.dat, copybook: books/PAY.cpy, format: csv }
  lines_stated: { data: data/LINES.dat, copybook: books/PAY.cpy, recordFormat: text, lineEnd: crlf, codepage: utf-8 }
  wrapped:
    data: data/WRAPPED.dat
    copybook: books/PAY.cpy
    fileSuffix: 4
    filePrefix: 3
    recordSuffix: 1
    recordPrefix: 2
    recordLength: 25
    recordFormat: F
    compression: none
    chunkSize: 50
  little:
    data: data/LITTLE.dat
    copybook: books/PAY.cpy
    recordFormat: V
    blockDescriptors: false
    descriptorOrder: little
    descriptorInclusive: false
    lengthAdjust: -2
    types: classic
  baskets: { data: data/BASKET.dat, copybook: books/BASKET.cpy, format: jsonl, mode: append }
  stream: { data: data/STREAM.dat, copybook: books/BASKET.cpy, lengthField: BYTES, format: csv }
  reserved: { data: data/RESERVED.dat, copybook: books/BASKET.cpy, reserveMax: true, flatten: true }
  gauges:
    data: data/GAUGE.dat
    copybook: books/GAUGE.cpy
    codepage: IBM-273
    fieldCodepage: { RAW: binary, LABEL-1: 1200 }
    decimalComma: true
    floats: ieee
    littleEndian: true
    onInvalid: "null"
    trim: none
  cobrix_plain: { data: data/PAY.dat, copybook: books/PAY.cpy, cobrix: { generate_record_id: "true" }, trim: left }
  cobrix_segments:
    data: data/SEGMENT.dat
    copybook: books/SEGMENT.cpy
    format: jsonl
    cobrix:
      record_format: V
      is_rdw_big_endian: "true"
      segment_field: SEG
      redefine_segment_id_map:0: FIRM => C
      redefine-segment-id-map:1: FEE => P
      segment_filter: C,P
      segment_id_root: C
      segment_id_level1: P
      segment_id_prefix: A
      schema_retention_policy: keep_original
  cobrix_stream:
    data: data/STREAM.dat
    copybook: books/BASKET.cpy
    cobrix: { variable_size_occurs: "true", string_trimming_policy: none, drop_value_fillers: "false" }
  loans: { data: data/LOAN.dat, ddl: db2/LOAN.ddl, loadCard: db2/LOAN.card }
  notes:
    data: data/NOTE.dat
    ddl: db2/LOAN.ddl
    unload: nopad
    table: NOTE
    type: { FEE: "decimal(9,3)" }
    packedDate: SEEN
    lobLength: 4
    format: jsonl
    mode: append
