# A model for the card payments of the Fraud Detection Handbook. README.md is the walk-through.
name: handbook

params:
  flag_at: 10
  block_at: 90
  spike_factor: 2.8

events:
  transaction:
    id: TRANSACTION_ID
    time: TX_DATETIME
    key: CUSTOMER_ID
    fields:
      TRANSACTION_ID: text
      TX_DATETIME: time
      CUSTOMER_ID: text
      TERMINAL_ID: text
      TX_AMOUNT: decimal
      TX_FRAUD: int?   # known a week later, so it is read only through `delayed 7d`

features:
  # The customer's genuine payments, and how far this one and recent ones are from them
  usual_amount: avg(TX_AMOUNT) where TX_FRAUD == 0 per CUSTOMER_ID over 90d delayed 7d
  usual_spread: stddev(TX_AMOUNT) where TX_FRAUD == 0 per CUSTOMER_ID over 90d delayed 7d
  times_usual: round(TX_AMOUNT / usual_amount, 3)
  spikes_7d: prior count() where times_usual > spike_factor per CUSTOMER_ID over 7d
  highest_times_usual_7d: prior max(times_usual) per CUSTOMER_ID over 7d

  # A fraud with an ordinary amount points at the terminal, and one with a large amount at the card.
  is_ordinary: TX_AMOUNT <= 220 and not (times_usual > 2.5)
  terminal_last_was_fraud: last(TX_FRAUD) where is_ordinary per TERMINAL_ID over 30d delayed 7d
  terminal_frauds_in_last_3: sum(TX_FRAUD) where is_ordinary per TERMINAL_ID over last 3 delayed 7d
  terminal_frauds_7d: sum(TX_FRAUD) where is_ordinary per TERMINAL_ID over 7d delayed 7d
  terminal_genuine_at: max(TX_DATETIME) where TX_FRAUD == 0 per TERMINAL_ID over 60d delayed 7d
  terminal_first_fraud_at: min(TX_DATETIME) where TX_FRAUD == 1 and is_ordinary per TERMINAL_ID over 35d delayed 7d

models:
  fraud:
    file: models/fraud.onnx
    inputs:
      amount: TX_AMOUNT
      times_usual: times_usual
      spreads_above_usual: (TX_AMOUNT - usual_amount) / usual_spread
      spikes_7d: spikes_7d
      highest_times_usual_7d: highest_times_usual_7d
      terminal_last_was_fraud: terminal_last_was_fraud
      terminal_frauds_in_last_3: terminal_frauds_in_last_3
      terminal_frauds_7d: terminal_frauds_7d
      days_since_terminal_genuine: seconds(TX_DATETIME - terminal_genuine_at) / 86400
      # A terminal does not stay compromised for ever, so the age of its run of frauds matters.
      days_of_fraud_at_most: if terminal_last_was_fraud == 1 then seconds(TX_DATETIME - terminal_genuine_at) / 86400 else null
      days_of_fraud_at_least: if terminal_last_was_fraud == 1 then seconds(TX_DATETIME - terminal_first_fraud_at) / 86400 else null
    train: {trees: 100, leaves: 6, rate: 0.06}

rules:
  likely_fraud:
    when: fraud >= 0.01
    score: round(100 * fraud, 2)
    reason: "a {round(100 * fraud)} % chance of fraud"

decision:
  flag: flag_at
  block: block_at
