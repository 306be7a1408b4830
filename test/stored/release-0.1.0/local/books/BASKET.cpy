       01  BASKET.
           05  BYTES  PIC 9(2).
           05  N      PIC 9.
           05  PRICE  PIC 9V99 OCCURS 0 TO 3 DEPENDING ON N.
