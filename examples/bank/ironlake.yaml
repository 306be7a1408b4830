# yaml-language-server: $schema=../../ironlake.schema.json
# A small bank with made-up customers. `npm start` converts it.
version: 1
name: bank

defaults:
  strict: true # a finding fails its dataset, and nothing is published

datasets:
  customers:
    data: data/CUSTOMER.dat
    copybook: copybooks/CUSTOMER.cpy

  accounts:
    data: data/ACCOUNT.dat
    copybook: copybooks/ACCOUNT.cpy

  ledger:
    data: data/LEDGER.dat
    copybook: copybooks/LEDGER.cpy
    when:
      CARD-PAYMENT: IS-CARD-PAYMENT
      TRANSFER: IS-TRANSFER
      CASH: ENTRY-TYPE in ('D', 'W')

# `ironlake spark` builds what follows. On AWS, add `spark: {afterLoad: true}` to have it built after each load.
silver:
  customers:
    key: CUSTOMER_ID
    history: true
    expect:
      has_name: CUSTOMER_NAME.LAST_NAME <> ''
      plausible_score: { check: CREDIT_SCORE BETWEEN 300 AND 850, action: warn }
  accounts:
    key: ACCOUNT_ID
    references:
      customers: { columns: CUSTOMER_ID, action: drop }
  ledger:
    references:
      accounts: { columns: ACCOUNT_ID, action: fail }

gold:
  customer_summary: |
    SELECT c.CUSTOMER_ID, c.CUSTOMER_NAME.LAST_NAME, c.COUNTRY,
           count(a.ACCOUNT_ID) AS accounts, sum(a.BALANCE) AS balance,
           sum(t.entries) AS entries, sum(t.spent) AS spent, max(t.last_posted) AS last_posted
    FROM customers c
    LEFT JOIN accounts a USING (CUSTOMER_ID)
    LEFT JOIN account_activity t USING (ACCOUNT_ID)
    GROUP BY ALL
  account_activity: |
    SELECT ACCOUNT_ID, count(*) AS entries, -sum(least(AMOUNT, 0)) AS spent, max(POSTED) AS last_posted
    FROM ledger
    GROUP BY ACCOUNT_ID
