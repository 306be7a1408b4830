       01  MOVEMENT.
           05  ID      PIC 9(2).
           05  SEQ     PIC 9(2).
           05  OP      PIC X.
           05  DOC     PIC X(12).
