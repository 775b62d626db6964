# The smallest useful pack: flag any transaction above one amount.
name: threshold
lateness: max_delay

params:
  threshold: ${FRAUD_THRESHOLD:-5000}
  # The report leaves out a transaction that is stamped further behind the others than this. It is decided all the same.
  max_delay: 5m

events:
  transaction:
    topic: ${KAFKA_SOURCE_TOPIC:-transactions}
    id: transaction_id
    time: timestamp
    key: transaction_id
    fields:
      transaction_id: text
      amount: decimal
      timestamp: time?
      user_id: text?

rules:
  high_amount:
    when: amount > threshold
    outcome: FLAG
    reason: "{amount} is above {threshold}"

outputs:
  fraud-alerts:
    topic: ${KAFKA_SINK_TOPIC:-fraud-alerts}
    when: decision.outcome == "FLAG"
    record: true

reports:
  activity:
    every: 1m
    fields:
      outcomes: count_by(decision.outcome)
      amounts: sum_by(decision.outcome, amount)
      largest: max(amount)

dashboards:
  Activity:
    Transactions: {show: number, report: activity, value: outcomes}
    Flagged: {show: number, report: activity, value: outcomes.FLAG}
    Largest amount: {show: number, report: activity, value: largest, total: max}
    Outcomes: {report: activity, value: outcomes}
    Amount by outcome: {report: activity, value: amounts}
