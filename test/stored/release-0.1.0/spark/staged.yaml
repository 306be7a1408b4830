version: 1
name: bank
sources:
  crm:
    engine: postgres
    secret: crm
    properties:
      sslmode: disable
    tables:
      holders:
        table: public.holders
        key:
          - id
        watermark: changed
        lookBack: "5"
        deletes: true
        partitionBy: id
        partitions: 1
        fetchSize: 100
        type:
          rate: decimal(9,3)
silver:
  holders:
    columns: {}
    expect: {}
    references: {}
    key:
      - id
    history: false
  accounts:
    columns:
      DOUBLED: BALANCE * 2
    expect:
      in_credit:
        check: BALANCE > 0
        action: drop
      small:
        check: BALANCE < 100
        action: warn
    references:
      held:
        columns:
          - HOLDER
        table: holders
        to:
          - id
        action: drop
    key:
      - ID
    snapshot: true
    history: true
  marks:
    from: moves
    xml:
      column: DOC
      namespaces:
        g: urn:example
      rows: /a
      columns:
        n:
          path: "@n"
          type: int
      keep:
        - ID
        - SEQ
        - OP
    columns: {}
    expect: {}
    references: {}
    key:
      - ID
    sequence: SEQ
    deleted: OP = 'D'
    history: false
gold:
  owed:
    sql: SELECT name, sum(BALANCE) AS balance FROM accounts JOIN holders ON HOLDER =
      holders.id GROUP BY name
    dialect: spark
  people:
    sql: |-
      SELECT count(*) AS n
      FROM holders
    dialect: spark
spark:
  afterLoad: true
  workers: 3
  workerType: G.2X
  timeout: 30
datasets:
  accounts:
    data: ACCOUNT.dat
    copybook: ACCOUNT.cpy
    format: parquet
    decimalComma: false
    recordFormat: auto
    compression: auto
    codepage: "037"
    floats: hex
    littleEndian: false
    split: false
    skipHeader: 0
    skipTrailer: 0
    onInvalid: reject
    maxRejects: 0
    mode: snapshot
    schemaChange: evolve
    types: exact
    trim: right
    flatten: false
    reserveMax: false
    codec: snappy
    plainEncoding: false
    escapeFormulas: false
  moves:
    data: MOVE-1.dat
    copybook: MOVE.cpy
    format: parquet
    decimalComma: false
    recordFormat: auto
    compression: auto
    codepage: "037"
    floats: hex
    littleEndian: false
    split: false
    skipHeader: 0
    skipTrailer: 0
    onInvalid: reject
    maxRejects: 0
    mode: append
    schemaChange: evolve
    types: exact
    trim: right
    flatten: false
    reserveMax: false
    codec: snappy
    plainEncoding: false
    escapeFormulas: false
