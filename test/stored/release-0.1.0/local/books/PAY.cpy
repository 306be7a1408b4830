       01  PAYMENT.
           05  PAY-ID  PIC 9(4).
           05  PAYEE   PIC X(10).
           05  AMOUNT  PIC 9(4)V99.
