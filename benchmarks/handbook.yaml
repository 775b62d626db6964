# The 14 features of the Fraud Detection Handbook. A terminal's frauds are known a week late.
name: handbook

events:
  payment:
    id: TRANSACTION_ID
    time: TX_DATETIME
    key: CUSTOMER_ID
    fields: {TRANSACTION_ID: text, TX_DATETIME: time, CUSTOMER_ID: text, TERMINAL_ID: text, TX_AMOUNT: decimal, TX_FRAUD: int}

features:
  weekend: weekday(TX_DATETIME) >= 6
  night: hour(TX_DATETIME) <= 6
  payments_1d: count() per CUSTOMER_ID over 1d
  mean_1d: avg(TX_AMOUNT) per CUSTOMER_ID over 1d
  payments_7d: count() per CUSTOMER_ID over 7d
  mean_7d: avg(TX_AMOUNT) per CUSTOMER_ID over 7d
  payments_30d: count() per CUSTOMER_ID over 30d
  mean_30d: avg(TX_AMOUNT) per CUSTOMER_ID over 30d
  terminal_payments_1d: count() per TERMINAL_ID over 1d delayed 7d
  terminal_risk_1d: avg(TX_FRAUD) per TERMINAL_ID over 1d delayed 7d
  terminal_payments_7d: count() per TERMINAL_ID over 7d delayed 7d
  terminal_risk_7d: avg(TX_FRAUD) per TERMINAL_ID over 7d delayed 7d
  terminal_payments_30d: count() per TERMINAL_ID over 30d delayed 7d
  terminal_risk_30d: avg(TX_FRAUD) per TERMINAL_ID over 30d delayed 7d
