# Anomalies in card payments. Every number here is a param, so `--set` can change it.
name: cards
lateness: max_delay

params:
  small_amount: 20
  large_amount: 500
  testing_window: 1m
  least_history: 10
  sigmas: 1
  radius_km: 2
  session_gap: 15s
  # Reports leave out a payment that is stamped further behind the others than this, and so does the check at a session's end.
  max_delay: 5m
  # Payments that arrive together count as made together, whatever their stamps say. Turn it off to decide history that is not sorted.
  distrust_stamps: true

lists:
  # What turns each rule's reason into the sentence of its alert.
  message_openings:
    expired_card: "The payment is blocked because "
    over_limit: "The payment is blocked because "
    small_then_large: "The card paid "
    unusual_amount: "The amount "
    far_from_session: "The payment is "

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
  earlier_payments: prior count() where is_paid per card_number
  usual_amount: prior avg(amount) where is_paid per card_number
  usual_deviation: prior stddev(amount) where is_paid per card_number

  # The first goes by the stamps, on both sides of this one. The second is for stamps that are minutes off.
  recent_small_payments: prior count() where amount >= 0 and amount < small_amount per card_number around testing_window
  arrived_small_payments: prior count() where amount >= 0 and amount < small_amount per card_number over testing_window by arrival

  # The mean place is for information. One outlier drags it away from all the other payments, so no rule reads it.
  session_latitude: avg(latitude) per card_number over session session_gap
  session_longitude: avg(longitude) per card_number over session session_gap

  # The middle of a session is its median place. Longitudes jump from 180 to -180 in the Pacific, so a session that is mostly on
  # that half of the globe takes its median on a scale from 0 to 360, which jumps at Greenwich instead.
  longitude_360: if longitude < 0 then longitude + 360 else longitude
  session_pacific_share: avg(abs(longitude) > 90) per card_number over session session_gap
  session_median_latitude: percentile(latitude, 0.5) per card_number over session session_gap
  session_median_longitude: percentile(longitude, 0.5) per card_number over session session_gap
  session_median_longitude_360: percentile(longitude_360, 0.5) per card_number over session session_gap
  km_from_session: >-
    km(latitude, longitude, session_median_latitude,
       if session_pacific_share > 0.5 then session_median_longitude_360 else session_median_longitude)

  # Until most of a session's payments agree on a place, there is no telling which is the odd one. So it takes at least three.
  session_near_share: avg(km_from_session <= radius_km) per card_number over session session_gap
  is_far_from_most: km_from_session > radius_km and session_near_share > 0.5

  # A wrong stamp can put a payment in a session of its own. It is then held against the two that arrived before it, if those agree.
  session_payments: count() per card_number over session session_gap
  previous_latitude: prior last(latitude) per card_number over session_gap by arrival
  previous_longitude: prior last(longitude) per card_number over session_gap by arrival
  km_from_previous: km(latitude, longitude, previous_latitude, previous_longitude)
  previous_two_agree: prior last(km_from_previous <= radius_km) per card_number over session_gap by arrival
  is_far_from_arrivals: session_payments == 1 and previous_two_agree and km_from_previous > radius_km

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
    when: amount > large_amount and (recent_small_payments > 0 or distrust_stamps and arrived_small_payments > 0)
    outcome: FLAG
    reason: "{amount} within {testing_window} of a payment below {small_amount}"
  unusual_amount:
    when: amount >= 0 and earlier_payments >= least_history and abs(amount - usual_amount) > sigmas * usual_deviation
    outcome: FLAG
    reason: "{amount} is far from the usual {round(usual_amount, 2)} ± {round(usual_deviation, 2)}"
  far_from_session:
    when: is_far_from_most or distrust_stamps and is_far_from_arrivals
    outcome: FLAG
    reason: "{round(if is_far_from_most then km_from_session else km_from_previous, 1)} km from the middle of its session"

reports:
  sessions:
    session: session_gap
    per: card_number
    fields:
      transactions: count()
      total: sum(amount)
      mean_latitude: avg(latitude)
      mean_longitude: avg(longitude)
      median_latitude: percentile(latitude, 0.5)
      # The second branch is for the Pacific, as above, and brings its result back between -180 and 180.
      median_longitude: >-
        if avg(abs(longitude) > 90) <= 0.5 then percentile(longitude, 0.5)
        else percentile(longitude_360, 0.5) - (if percentile(longitude_360, 0.5) > 180 then 360 else 0)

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
          message: (lookup(@message_openings, rule.name) ?? "") + rule.reason + "."

      # An outlier that came early had nothing to be far from, so each transaction is checked again when its session closes.
      - report: sessions
        each: member
        when: not rules.far_from_session.fired and km(latitude, longitude, row.median_latitude, row.median_longitude) > radius_km
        fixed: {reason: far_from_session}
        fields:
          transaction: event.record
          message: >-
            "The payment is " + text(round(km(latitude, longitude, row.median_latitude, row.median_longitude), 1))
            + " km from the middle of its session."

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
