       01  ORDER-REC.
           05  KIND          PIC X.
           05  HEAD.
               10  ORDER-ID    PIC 9(4).
               10  ACCOUNT-ID  PIC 9(4).
           05  ITEM REDEFINES HEAD.
               10  SKU     PIC X(3).
               10  PRICE   PIC 9(3)V99.
