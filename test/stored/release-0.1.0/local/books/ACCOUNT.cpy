       01  ACCOUNT.
           05  ACCOUNT-ID  PIC 9(4).
           05  HOLDER      PIC X(8).
           05  BALANCE     PIC S9(5)V99 COMP-3.
           05  OPENED      PIC 9(6).
           COPY SECRETS.
