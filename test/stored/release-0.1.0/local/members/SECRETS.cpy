           05  SSN         PIC 9(9).
           05  CARD        PIC X(8).
           05  PIN         PIC X(4).
           05  CVV         PIC X(3).
