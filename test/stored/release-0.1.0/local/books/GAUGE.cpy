       01  GAUGE.
           05  PLACE    PIC X(6).
           05  LABEL-1  PIC X(4).
           05  RAW      PIC X(2).
           05  TICKS    PIC S9(4) COMP-5.
           05  READING  COMP-2.
           05  SHOWN    PIC ZZ9,99.
           05  CHECKED  PIC 9(2).
