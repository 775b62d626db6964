# Anomalies in card payments. Every number here is a param, so `--set` can change it.
name: cards

params:
  small_amount: 20
  large_amount: 500
  testing_window: 1m
  least_history: 10
  sigmas: 1
  radius_km: 2
  session_gap: 15s

events:
  transaction:
    topic: transactions
    time: utc
    key: card_number
    require: exp_month >= 1 and exp_month <= 12 and exp_year >= 1900 and abs(latitude) <= 90 and abs(longitude) <= 180
    fields:
      utc: time
      amount: decimal
      limit_left: decimal
      latitude: float
      longitude: float
      card_number: {type: text, from: card.card_number, masked: true}
      cvv: {type: "text?", from: card.cvv, secret: true}
      exp_month: {type: int, from: card.exp_month}
      exp_year: {type: int, from: card.exp_year}
      owner_id: {type: "text?", from: owner.id}

features:
  # A refund has a negative amount, and is no test payment. Neither it nor a refused attempt may widen what counts as usual.
  is_paid: amount >= 0 and amount <= limit_left
  recent_small_payments: prior count() where amount >= 0 and amount < small_amount per card_number over testing_window
  earlier_payments: prior count() where is_paid per card_number
  usual_amount: prior avg(amount) where is_paid per card_number
  usual_deviation: prior stddev(amount) where is_paid per card_number

  session_latitude: avg(latitude) per card_number over session session_gap
  session_longitude: avg(longitude) per card_number over session session_gap
  km_from_session: km(latitude, longitude, session_latitude, session_longitude)

rules:
  expired_card:
    when: year(utc) > exp_year or year(utc) == exp_year and month(utc) > exp_month
    outcome: BLOCK
    reason: "the card expired at the end of {exp_month}/{exp_year}"
  over_limit:
    when: amount > limit_left
    outcome: BLOCK
    reason: "{amount} is above the {limit_left} that is left"
  small_then_large:
    when: amount > large_amount and recent_small_payments > 0
    outcome: FLAG
    reason: "{amount} within {testing_window} of a payment below {small_amount}"
  unusual_amount:
    when: amount >= 0 and earlier_payments >= least_history and abs(amount - usual_amount) > sigmas * usual_deviation
    outcome: FLAG
    reason: "{amount} is far from the usual {round(usual_amount, 2)} ± {round(usual_deviation, 2)}"
  far_from_session:
    when: km_from_session > radius_km
    outcome: FLAG
    reason: "{round(km_from_session, 1)} km from the middle of its session"

reports:
  sessions:
    session: session_gap
    per: card_number
    fields:
      transactions: count()
      total: sum(amount)
      mean_latitude: avg(latitude)
      mean_longitude: avg(longitude)

  activity:
    every: 5m
    fields:
      transactions: count()
      total: sum(amount)
      outcomes: count_by(decision.outcome)
      rules: count_by(decision.rules)

outputs:
  alerts:
    topic: alerts
    log: true
    from:
      - each: rule
        fields:
          transaction: event.record
          reason: rule.name

      # An outlier that came first had nothing to be far from, so each transaction is checked again when its session closes.
      - report: sessions
        each: member
        when: not rules.far_from_session.fired and km(latitude, longitude, row.mean_latitude, row.mean_longitude) > radius_km
        fixed: {reason: far_from_session}
        fields:
          transaction: event.record

dashboards:
  Activity:
    Transactions: {show: number, report: activity, value: transactions}
    Amount: {show: number, report: activity, value: total}
    Flagged: {show: number, report: activity, value: outcomes.FLAG}
    Card sessions: {show: number, report: sessions}
    Outcomes: {report: activity, value: outcomes}
    Rule hits: {report: activity, value: rules}
    Amount spent: {report: activity, value: total}
    Top rules: {show: bars, report: activity, value: rules}
