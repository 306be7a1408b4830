       01  PAY-TRAILER.
           05  FILLER     PIC X(4).
           05  PAY-COUNT  PIC 9(8).
           05  PAY-TOTAL  PIC 9(6)V99.
