       01  ACCOUNT.
           05  ID       PIC 9(2).
           05  HOLDER   PIC 9(2).
           05  BALANCE  PIC 9(3)V99.
