       01  SEGMENT-REC.
           05  SEG  PIC X.
           05  FIRM.
               10  FIRM-NAME  PIC X(5).
           05  FEE REDEFINES FIRM.
               10  AMOUNT  PIC 9(3)V99.
