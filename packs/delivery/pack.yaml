# Fraud on food orders. Every threshold and score is a param, so `--set` can change it.
name: delivery
timezone: Asia/Kolkata
merge: {wait: 5s, idle: 60s}

params:
  flag_at: 40
  block_at: 70

  # Fast orders, shared devices and large amounts
  velocity_window: 60s
  max_orders: 3
  velocity_score: 60
  velocity_weight: 1
  device_window: 5m
  max_device_users: 3
  device_score: 40
  device_weight: 1
  amount_alpha: 0.1
  spike_factor: 5
  amount_score: 50
  amount_weight: 1

  # The model, which is off until it has a weight
  model_weight: 0
  least_model_score: 30   # ordinary orders score below this

  # Account takeover
  established_orders: 10
  habits_kept: 180d
  takeover_factor: 3
  takeover_score: 50

  # Payment fraud
  payment_window: 10m
  many_failures: 3
  failures_score: 40
  many_cards: 4
  cards_score: 70
  instant_cancel_within: 30s
  instant_cancel_score: 20
  least_failure_spike: 20
  failure_spike_factor: 5
  failure_spike_score: 40

  # Promo abuse
  farm_window: 30d
  farm_accounts: 10
  farm_score: 40
  farm_accounts_a_day: 20
  fast_farm_score: 70
  new_account_age: 7d
  new_accounts_at_address: 3
  address_score: 40

  # Bots
  bot_run: 6
  bot_gap: 3s
  bot_jitter: 1s
  bot_score: 70
  no_browsing_score: 20

  # Refund fraud
  claims_window: 30d
  many_claims: 5
  claims_score: 70
  claims_at_one_restaurant: 3
  one_restaurant_score: 40
  delivered_claim_score: 50

  # Location spoofing
  city_mismatch_score: 25
  max_km_an_hour: 900
  least_travel_km: 50
  travel_score: 45

  # Merchant fraud
  self_dealing_score: 70
  delivery_time: 2h
  least_orders_due: 10
  least_delivered_share: 0.5
  undelivered_score: 50
  new_restaurant_age: 7d
  new_restaurant_orders: 20
  new_restaurant_score: 40

events:
  order:
    topic: &topic zomato_transactions_raw
    match: {event_type: [null, order]}
    id: order_id
    time: event_time
    key: user_id
    require: amount > 0
    fields:
      order_id: text
      user_id: text
      device_id: text
      amount: decimal
      event_time: time
      restaurant_id: text?
      city: text?
      payment_method: text?
      is_cod: bool?
      card_id: text?
      address_id: text?
      account_created: time?
      restaurant_created: time?
      pages_viewed: int?
      gps_city: {type: "text?", from: [gps_city, city]}
      ip_city: text?
      latitude: float?
      longitude: float?

  payment_failed:
    topic: *topic
    match: {event_type: payment_failed}
    id: payment_id
    time: event_time
    key: user_id
    fields: {payment_id: "text?", user_id: text, card_id: "text?", event_time: time}

  cancellation:
    topic: *topic
    match: {event_type: cancellation}
    id: order_id
    time: event_time
    key: user_id
    fields: {order_id: text, user_id: text, event_time: time}

  refund:
    topic: *topic
    match: {event_type: refund}
    id: refund_id
    time: event_time
    key: user_id
    fields:
      refund_id: {type: text, from: "{order_id}/{event_time}"}   # an order may be refunded more than once
      order_id: text
      user_id: text
      restaurant_id: text?
      reason: text?
      event_time: time

  delivery:
    topic: *topic
    match: {event_type: delivery}
    id: order_id
    time: event_time
    key: user_id
    fields: {order_id: text, user_id: text, restaurant_id: "text?", event_time: time}

  acceptance:
    topic: *topic
    match: {event_type: acceptance}
    id: order_id
    time: event_time
    key: restaurant_id
    fields: {order_id: text, restaurant_id: text, device_id: "text?", event_time: time}

features:
  recent_orders: count() of order per user_id over velocity_window
  device_users: distinct(user_id) of order per device_id over device_window
  usual_amount: prior ewma(amount, amount_alpha) of order per user_id

  # The user's habits
  earlier_orders: prior count() of order per user_id expires habits_kept
  known_device: prior seen(device_id) of order per user_id expires habits_kept
  known_cities: prior distinct(lower(city)) of order per user_id expires habits_kept
  known_city: prior seen(lower(city)) of order per user_id expires habits_kept
  new_city: city is not null and known_cities > 0 and not known_city
  known_hour: prior seen(floor(hour(event_time) / 6)) of order per user_id expires habits_kept

  # Payments
  failed_payments: count() of payment_failed per user_id over payment_window
  cards_tried: distinct(card_id) of order, payment_failed per user_id over payment_window
  ordered_at: min(event_time) of order per order_id expires delivery_time
  instant_cancels: count() of cancellation where event_time - ordered_at <= instant_cancel_within per user_id over 1d
  all_failures_1m: count() of payment_failed over 1m
  all_failures_hour_before: count() of payment_failed over 1h delayed 1m

  # Accounts
  device_accounts: distinct(user_id) of order per device_id over farm_window
  device_accounts_1d: distinct(user_id) of order per device_id over 1d
  is_new_account: event_time - account_created < new_account_age
  address_new_accounts: distinct(user_id) of order where is_new_account per address_id over new_account_age

  # Rhythm
  quick_run: count() of order per user_id over session bot_gap
  previous_order_at: prior max(event_time) of order per user_id expires 1d
  gap: event_time - previous_order_at
  gaps: count(gap) of order per user_id over last (bot_run - 1) expires 1d
  shortest_gap: min(gap) of order per user_id over last (bot_run - 1) expires 1d
  longest_gap: max(gap) of order per user_id over last (bot_run - 1) expires 1d

  # Claims that an order never came
  is_claim: matches(lower(reason), "^not[ _-]delivered$")
  claims: distinct(order_id) of refund where is_claim per user_id over claims_window
  claims_here: distinct(order_id) of refund where is_claim per user_id, restaurant_id over claims_window
  delivered_at: min(event_time) of delivery per order_id expires claims_window

  # Travel
  previous_latitude: prior last(latitude) of order where longitude is not null per user_id expires 1d
  previous_longitude: prior last(longitude) of order where latitude is not null per user_id expires 1d
  located_at: prior max(event_time) of order where latitude + longitude is not null per user_id expires 1d
  km_travelled: km(latitude, longitude, previous_latitude, previous_longitude)

  # Restaurants
  ordering_device: first(device_id) of order per order_id expires 1d
  orders_due: count() of acceptance per restaurant_id over 1d delayed delivery_time
  accepted_by: last(restaurant_id) of acceptance per order_id expires 1d
  restaurant: restaurant_id ?? accepted_by
  orders_delivered: count() of delivery per restaurant over (1d + delivery_time)
  all_deliveries: count(restaurant) of delivery over 1d
  restaurant_orders_1h: count() of order per restaurant_id over 1h

# It was trained on simulated traffic. The README says how to train it on yours.
models:
  model_score:
    of: order
    enabled: model_weight > 0
    file: models/orders.onnx
    scale: 100
    url: ${DELIVERY_SCORER_URL:-}   # where this is set, that service scores in place of the file
    inputs:
      amount: amount
      velocity_count: recent_orders
      device_users: device_users
      hour_of_day: hour(event_time)
      is_cod: is_cod ?? false
    train: {trees: 60, leaves: 12, rate: 0.1}

rules:
  block_list:
    of: order
    when: user_id in @blocked_users or device_id in @blocked_devices
    outcome: BLOCK
    reason: the {if user_id in @blocked_users then "user" else "device"} is on a block list

  velocity:
    of: order
    when: recent_orders > max_orders
    score: velocity_score * velocity_weight
    reason: "{recent_orders} orders in {velocity_window}"
  shared_device:
    of: order
    when: device_users > max_device_users
    score: device_score * device_weight
    reason: "{device_users} users on the device in {device_window}"
  amount_spike:
    of: order
    when: amount > spike_factor * usual_amount
    score: amount_score * amount_weight
    reason: "{amount} is {round(amount / usual_amount, 1)} times the usual {round(usual_amount, 2)}"
  model:
    of: order
    when: model_score >= least_model_score
    score: round(model_score * model_weight, 2)
    reason: "the model gives {round(model_score)} of 100"

  account_takeover:
    of: order
    when: >
      earlier_orders >= established_orders
      and (not known_device or new_city)
      and (amount > takeover_factor * usual_amount or not known_hour)
    score: takeover_score
    reason: >
      a new {if known_device then "city" else "device"} and an unusual {if known_hour then "amount" else "hour"},
      after {earlier_orders} orders

  repeated_failures:
    of: [order, payment_failed]
    when: failed_payments >= many_failures
    score: failures_score
    reason: "{failed_payments} failed payments in {payment_window}"
  card_testing:
    of: [order, payment_failed]
    when: cards_tried >= many_cards
    score: cards_score
    reason: "{cards_tried} cards in {payment_window}"
  instant_cancel:
    of: cancellation
    when: event_time - ordered_at <= instant_cancel_within
    score: instant_cancel_score * instant_cancels
    reason: "cancelled after {event_time - ordered_at}; {instant_cancels} such in a day"
  failure_spike:
    of: payment_failed
    when: all_failures_1m >= least_failure_spike and all_failures_1m > failure_spike_factor * all_failures_hour_before / 60
    score: failure_spike_score
    reason: "{all_failures_1m} failed payments in a minute over all users, after {all_failures_hour_before} in the hour before"

  device_farm:
    of: order
    when: device_accounts >= farm_accounts
    score: if device_accounts_1d >= farm_accounts_a_day then fast_farm_score else farm_score
    reason: "{device_accounts} accounts on the device, {device_accounts_1d} of them in a day"
  shared_address:
    of: order
    when: is_new_account and address_new_accounts >= new_accounts_at_address
    score: address_score
    reason: "{address_new_accounts} new accounts at the address"

  bot_speed:
    of: order
    when: quick_run >= bot_run
    score: bot_score
    reason: "{quick_run} orders in a row, at most {bot_gap} apart"
  bot_rhythm:
    of: order
    when: quick_run < bot_run and gaps >= bot_run - 1 and longest_gap - shortest_gap <= bot_jitter
    score: bot_score
    reason: "{bot_run} orders in a row, from {shortest_gap} to {longest_gap} apart"
  no_browsing:
    of: order
    when: pages_viewed == 0
    score: no_browsing_score
    reason: checkout without browsing

  repeated_claims:
    of: refund
    when: is_claim and claims >= many_claims
    score: claims_score
    reason: "{claims} claims of no delivery in {claims_window}"
  claims_on_one_restaurant:
    of: refund
    when: is_claim and claims >= claims_at_one_restaurant and claims_here == claims
    score: one_restaurant_score
    reason: "all {claims} claims are about this restaurant"
  claim_on_delivered_order:
    of: refund
    when: is_claim and delivered_at is not null
    score: delivered_claim_score
    reason: "delivery was confirmed at {delivered_at}"

  city_mismatch:
    of: order
    when: lower(gps_city) != lower(ip_city)
    score: city_mismatch_score
    reason: "GPS says {gps_city}, and the IP address {ip_city}"
  impossible_travel:
    of: order
    when: km_travelled > least_travel_km and km_travelled > max_km_an_hour * seconds(abs(event_time - located_at)) / 3600
    score: travel_score
    reason: "{round(km_travelled)} km in {round(seconds(abs(event_time - located_at)) / 60)} minutes"

  self_dealing:
    of: acceptance
    when: device_id == ordering_device
    score: self_dealing_score
    reason: the device that placed the order accepted it
  undelivered_orders:
    of: acceptance
    # Where no deliveries are sent to Weir at all, their absence says nothing.
    when: all_deliveries > 0 and orders_due >= least_orders_due and orders_delivered < least_delivered_share * orders_due
    score: undelivered_score
    reason: "{orders_delivered} of {orders_due} accepted orders were delivered"
  new_restaurant_spike:
    of: order
    when: event_time - restaurant_created < new_restaurant_age and restaurant_orders_1h >= new_restaurant_orders
    score: new_restaurant_score
    reason: "{restaurant_orders_1h} orders in an hour at a new restaurant"

decision:
  flag: flag_at
  block: block_at

reports:
  city_orders:
    of: order
    every: 5m
    per: city
    fields:
      orders: count()
      revenue: sum(amount) where decision.outcome != "BLOCK"
      blocked_amount: sum(amount) where decision.outcome == "BLOCK"
      outcomes: count_by(decision.outcome)
      rules: count_by(decision.rules)

outputs:
  fraud_decisions:
    topic: fraud_decisions
    of: order
    record: true
    fields:
      velocity_order_count: recent_orders
      velocity_risk_score: rules.velocity.score
      velocity_threshold_exceeded: rules.velocity.fired
      device_unique_users: device_users
      device_risk_score: rules.shared_device.score
      device_threshold_exceeded: rules.shared_device.fired
      amount_risk_score: rules.amount_spike.score
      total_risk_score: decision.score
      fraud_decision: decision.outcome
      decision_reason: >
        if decision.rule is null then "Normal behavior"
        else lookup(@risk_levels, decision.outcome) + ": " + join(decision.reasons, "; ")
      route: lookup(@routes, decision.outcome)
      priority: lookup(@priorities, decision.outcome)

lists:
  blocked_users: []
  blocked_devices: []
  risk_levels: {ALLOW: LOW RISK, FLAG: MEDIUM RISK, BLOCK: HIGH RISK}
  routes: {ALLOW: order_processing, FLAG: fraud_analyst_queue, BLOCK: blocked_transactions_log}
  priorities: {ALLOW: normal, FLAG: high, BLOCK: urgent}

dashboards:
  Orders:
    Orders: {show: number, report: city_orders, value: orders}
    Revenue: {show: number, report: city_orders, value: revenue}
    Flagged: {show: number, report: city_orders, value: outcomes.FLAG}
    Blocked amount: {show: number, report: city_orders, value: blocked_amount}
    Orders by outcome: {report: city_orders, value: outcomes}
    Revenue by city: {report: city_orders, value: revenue, by: city}
    Rule hits: {report: city_orders, value: rules}
    Blocked amount by city: {show: bars, report: city_orders, value: blocked_amount, by: city}
