# Fraud on food orders. Every threshold and score is a param, so `--set` can change it.
name: delivery
timezone: Asia/Kolkata
lateness: max_delay
merge: {wait: 5s, idle: 60s}

params:
  flag_at: 40
  block_at: 70
  max_delay: 5m   # an event that is further behind the stream is still decided, but reports leave it out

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

  # Bursts under false stamps. The score is too low to block, also with no_browsing, since orders that were placed offline look the same.
  false_clock_score: 45   # 0 turns the check off, for history that is not sorted
  fast_clock_excess: 2    # a phone whose clock is steadily fast counts up to so many too many by arrival
  many_false_stamps: 3    # so many hidden events make a caller distrusted
  distrust_window: 2h
  lone_run: 6             # so many of the stream's latest stamps from one caller are suspicious
  least_overtaken: 2      # if so many events with earlier stamps arrived between them,
  lone_gap: 15m           # or if they are less than this apart
  least_crowd: 9          # and end a stretch with so many events of mixed callers, of which their own first five are some

  # The model, which is off until it has a weight
  model_weight: 0
  least_model_score: 0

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
  many_card_users: 4
  shared_card_score: 40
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

  # What a claim is made of: regular expressions in small letters, which `is_claim` puts together. A space in them may be left out.
  clause_start: '(^|[,.;:!?(]|\b(and|but|so|as|because|however|that|says|said)\b) '
  lead_words: "((i|we|my|our|the|this|any|whole|entire|still|yet) )*"
  order_words: "(order( #?[0-9]+)?|food|delivery|meal|lunch|dinner|breakfast|parcel|package|item|it|anything)"
  courier_words: "(driver|rider|courier|delivery (boy|guy|man|person|partner|agent))"
  not_words: "((is|was|has|have|had|did|still) )*(not|nt|never|un|non|nothing|nobody|no one) ((been|yet|was|has|ever|even) )*"
  arrival_words: "(deliver(ed|y)?|rec(ei|ie|i|e)ved?|recd|arrived?|reach(ed)?|c[ao]me|show(ed|n)?( up)?|turn(ed)? up|g[eo]t(ten)?)"
  loss_words: "((is|was|went|got) )?(missing|lost|stolen|failed)"
  other_claims: "(inr|no (order|food|delivery)( was)?( received| delivered| arrived)?|(got|received|have) nothing|(missing|lost) order)"
  asking_words: "(where is|waiting for)"
  clause_end: '( (here|me|us|yet|today))* ($|[,.;:!?()]|\b(and|but|so|at all|as of|after|even|despite|with no|to (me|us|my))\b)'

  # Refund fraud
  claims_window: 30d
  many_claims: 5
  claims_score: 70
  claims_at_one_restaurant: 3
  one_restaurant_score: 40
  delivered_claim_score: 50
  many_false_claims: 3
  claim_history_score: 40

  # Location spoofing
  city_mismatch_score: 40
  max_km_an_hour: 900
  least_travel_km: 50      # places that are nearer count as one city
  least_travel_time: 15m   # between two cities whose distance is not known
  restless_jumps: 2        # a device is restless from so many impossible journeys in a day
  many_restless: 10        # a bare `city` is not believed while so many devices are,
  restless_share: 0.5      # if they are more than this share of those that send one
  travel_score: 45

  # Merchant fraud
  self_dealing_score: 70
  self_dealing_window: 30d
  self_dealer_score: 50
  self_dealing_restaurant_score: 20   # too low to flag, since its other customers have done nothing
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

# Callers choose `event_time`. So windows are `around`: they also hold what came earlier with a later stamp.
features:
  recent_orders: count() of order per user_id around velocity_window
  device_users: distinct(user_id) of order per device_id around device_window
  usual_amount: prior ewma(amount, amount_alpha) of order per user_id

  # The user's habits
  earlier_orders: prior count() of order per user_id expires habits_kept
  known_device: prior seen(device_id) of order per user_id expires habits_kept
  known_cities: prior distinct(lower(city)) of order per user_id expires habits_kept
  known_city: prior seen(lower(city)) of order per user_id expires habits_kept
  known_place: prior seen(place) of order per user_id expires habits_kept
  new_city: city is not null and place is not null and known_cities > 0 and not known_city and not known_place
  known_hour: prior seen(floor(hour(event_time) / 6)) of order per user_id expires habits_kept

  # Payments
  failed_payments: count() of payment_failed per user_id around payment_window
  cards_tried: distinct(card_id) of order, payment_failed per user_id around payment_window
  card_users: distinct(user_id) of order, payment_failed per card_id around payment_window
  card_failures: count() of payment_failed per card_id around payment_window
  ordered_at: min(event_time) of order per order_id expires delivery_time
  instant_cancels: count() of cancellation where event_time - ordered_at <= instant_cancel_within per user_id around 1d
  all_failures_1m: count() of payment_failed around 1m
  all_failures_hour_before: count() of payment_failed over 1h delayed 1m

  # Accounts
  device_accounts: distinct(user_id) of order per device_id around farm_window
  device_accounts_1d: distinct(user_id) of order per device_id around 1d
  is_new_account: event_time - account_created < new_account_age
  address_new_accounts: distinct(user_id) of order where is_new_account per address_id around new_account_age

  # Rhythm
  quick_run: count() of order per user_id over session bot_gap
  quick_orders: count() of order per user_id around (bot_gap * (bot_run - 1) + 1ms)
  previous_order_at: prior max(event_time) of order per user_id expires 1d
  gap: event_time - previous_order_at
  gaps: count(gap) of order per user_id over last (bot_run - 1) expires 1d
  shortest_gap: min(gap) of order per user_id over last (bot_run - 1) expires 1d
  longest_gap: max(gap) of order per user_id over last (bot_run - 1) expires 1d

  # The same bursts by when they arrived, which the stamps of all other traffic tell
  arrived_orders: count() of order per user_id over velocity_window by arrival
  arrived_device_users: distinct(user_id) of order per device_id over device_window by arrival
  arrived_failures: count() of payment_failed per user_id over payment_window by arrival
  arrived_cards: distinct(card_id) of order, payment_failed per user_id over payment_window by arrival
  arrived_card_users: distinct(user_id) of order, payment_failed per card_id over payment_window by arrival
  all_arrived_failures: count() of payment_failed over 1m by arrival
  arrived_at_restaurant: >
    count() of order where event_time - restaurant_created < new_restaurant_age per restaurant_id over 1h by arrival

  # A burst is hidden if those counts show it and the stamps do not, by more than a fast clock explains. A stamp that is behind is not from one.
  excess: if event.delay > 0s then 0 else fast_clock_excess
  user_hides_burst: >
    arrived_orders > greatest(max_orders, recent_orders + excess) and recent_orders <= max_orders
    or arrived_failures > greatest(many_failures - 1, failed_payments + excess) and failed_payments < many_failures
    or arrived_cards > greatest(many_cards - 1, cards_tried + excess) and cards_tried < many_cards
  card_hides_burst: arrived_card_users > greatest(many_card_users - 1, card_users + excess) and card_users < many_card_users
  device_hides_burst: arrived_device_users > greatest(max_device_users, device_users + excess) and device_users <= max_device_users

  # A stamp that leaps ahead looks like a pause. So whoever has hidden a long burst is distrusted for a while.
  user_hidden: prior count() of order, payment_failed where user_hides_burst per user_id around distrust_window
  device_hidden: prior count() of order where device_hides_burst per device_id around distrust_window

  # A caller who sends half of all events, stamped ahead, takes the stream clock along and so escapes the counts by arrival.
  # What shows instead is that the latest stamps are all that caller's.
  latest_events: count() of order, payment_failed over last lone_run
  latest_users: distinct(user_id) of order, payment_failed over last lone_run
  latest_devices: distinct(device_id) of order over last lone_run
  position: count() of order, payment_failed
  latest_from: min(position) of order, payment_failed over last lone_run
  crowd: sum(latest_users > 1 and latest_devices != 1) of order, payment_failed expires lone_gap
  # Where more events arrived between those than there are of them, others set the clock, and the caller's may only be fast.
  may_lead_clock: >
    latest_events == lone_run and not event.late and position - latest_from < 2 * lone_run
    and (position - latest_from + 1 >= lone_run + least_overtaken or crowd >= least_crowd)

  # Either sign makes a caller suspect, unless the stamps show a burst, which its own rule scores.
  user_is_suspect: >
    (user_hidden >= many_false_stamps or may_lead_clock and latest_users == 1)
    and not (recent_orders > max_orders or failed_payments >= many_failures or cards_tried >= many_cards)
  device_is_suspect: >
    (device_hidden >= many_false_stamps or may_lead_clock and latest_devices == 1 and latest_users > max_device_users)
    and device_users <= max_device_users

  # Claims that an order never came. A whole clause must say so, of the order, of its courier or of nothing else.
  # The first form is "(my order) never came" or "(I) did not get my food". The second is "the order is missing" and the like.
  wording: replace(replace(replace(replace(lower(trim(reason)), "_", " "), "-", " "), "'", ""), "’", "")
  is_claim: >
    matches(wording, replace(
    clause_start + lead_words + "(" + order_words + "|" + courier_words + ")? " + not_words + arrival_words
    + "( " + lead_words + order_words + ")?" + clause_end, " ", " *"))
    or matches(wording, replace(
    clause_start + lead_words + "(" + order_words + " " + loss_words + "|" + asking_words + " " + lead_words + order_words
    + "|" + other_claims + ")" + clause_end, " ", " *"))
  claims: distinct(order_id) of refund where is_claim per user_id around claims_window
  claims_here: distinct(order_id) of refund where is_claim per user_id, restaurant around claims_window
  most_claims_here: max(claims_here) of refund where is_claim per user_id around claims_window
  delivered_at: min(event_time) of delivery per order_id expires claims_window
  false_claims: distinct(order_id) of refund where is_claim and delivered_at is not null per user_id around claims_window

  # Cities' names, without a region after a comma. What a failed look-up leaves, such as "Unknown" or "-", is no place.
  gps_name: trim(replace(split_part(lower(gps_city), ",", 1), "-", " "))
  ip_name: trim(replace(split_part(lower(ip_city), ",", 1), "-", " "))
  place: if len(gps_name) < 3 or gps_name in @no_city then null else lookup(@city_aliases, gps_name) ?? gps_name
  ip_place: if len(ip_name) < 3 or ip_name in @no_city then null else lookup(@city_aliases, ip_name) ?? ip_name

  # Where the order is: at its coordinates, or else in the middle of its city. Phones without a fix send 0, 0.
  place_latitude: if abs(latitude) + abs(longitude) > 0 then latitude else lookup(@city_latitudes, place)
  place_longitude: if abs(latitude) + abs(longitude) > 0 then longitude else lookup(@city_longitudes, place)

  # The user's travel
  previous_latitude: prior last(place_latitude) of order where place_longitude is not null per user_id expires 1d
  previous_longitude: prior last(place_longitude) of order where place_latitude is not null per user_id expires 1d
  located_at: prior max(event_time) of order where place_latitude + place_longitude is not null per user_id expires 1d
  km_travelled: km(place_latitude, place_longitude, previous_latitude, previous_longitude)
  user_jumped: km_travelled > greatest(least_travel_km, max_km_an_hour * seconds(abs(event_time - located_at)) / 3600)

  # The device's travel, which goes by a change of name where the distance is not known
  device_latitude: prior last(place_latitude) of order where place_longitude is not null per device_id expires 1d
  device_longitude: prior last(place_longitude) of order where place_latitude is not null per device_id expires 1d
  device_located_at: prior max(event_time) of order where place_latitude + place_longitude is not null per device_id expires 1d
  device_km: km(place_latitude, place_longitude, device_latitude, device_longitude)
  device_jumped: device_km > greatest(least_travel_km, max_km_an_hour * seconds(abs(event_time - device_located_at)) / 3600)
  device_place: prior last(place) of order per device_id around least_travel_time
  changed_town: >
    not (contains(place, device_place) or contains(device_place, place)) and place != device_place
    and (device_km is null or abs(event_time - device_located_at) >= least_travel_time)

  # Some senders put any city in an order. That shows in most of their devices, so no single one can pass for it.
  bare_city: city == gps_city and not (abs(latitude) + abs(longitude) > 0)
  device_jumps: count() of order where device_jumped or changed_town per device_id around 1d
  bare_devices: distinct(device_id) of order where bare_city over 1h
  restless_devices: distinct(device_id) of order where bare_city and device_jumps >= restless_jumps over 1h
  city_is_noise: bare_city and restless_devices >= many_restless and restless_devices > restless_share * bare_devices

  # Restaurants
  orders_due: count() of acceptance per restaurant_id over 1d delayed delivery_time
  accepted_by: last(restaurant_id) of acceptance per order_id expires 1d
  ordered_from: first(restaurant_id) of order per order_id expires 1d
  restaurant: restaurant_id ?? accepted_by ?? ordered_from
  orders_delivered: count() of delivery per restaurant over (1d + delivery_time)
  all_deliveries: count(restaurant) of delivery over 1d
  restaurant_orders_1h: count() of order per restaurant_id around 1h

  # Self-dealing. An acceptance names no user, so that is looked up from the order.
  ordering_device: first(device_id) of order per order_id expires 1d
  ordering_user: first(user_id) of order per order_id expires 1d
  device_self_deals: count() of acceptance where device_id == ordering_device per device_id around self_dealing_window
  user_self_deals: count() of acceptance where device_id == ordering_device per ordering_user around self_dealing_window
  restaurant_self_deals: count() of acceptance where device_id == ordering_device per restaurant_id around self_dealing_window
  accepted_on_device: count() of acceptance per restaurant_id, device_id expires self_dealing_window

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

# A reason has no comma, since `decision_reason` puts commas between them.
rules:
  block_list:
    of: order
    when: user_id in @blocked_users or device_id in @blocked_devices
    outcome: BLOCK
    reason: >
      Block list: the {if user_id in @blocked_users then "user" else "device"} is on it

  velocity:
    of: order
    when: recent_orders > max_orders
    score: velocity_score * velocity_weight
    reason: "High order velocity: {recent_orders} orders in {seconds(velocity_window)}s"
  shared_device:
    of: order
    when: device_users > max_device_users
    score: device_score * device_weight
    reason: "Suspicious device: {device_users} users in {round(seconds(device_window) / 60, 2)}min"
  amount_spike:
    of: order
    when: amount > spike_factor * usual_amount
    score: amount_score * amount_weight
    reason: "Unusual amount: {amount} is {round(amount / usual_amount, 1)} times the usual {round(usual_amount, 2)}"
  model:
    of: order
    when: model_score >= least_model_score
    score: round(model_score * model_weight, 2)
    reason: "Model score: {round(model_score)} of 100"

  # One burst may hide in several counts. It is scored once, since each of these rules gives way to those above it.
  false_clock:
    of: [order, payment_failed]
    when: false_clock_score > 0 and user_hides_burst
    score: false_clock_score
    reason: >
      Suspicious clock: {arrived_orders} orders and {arrived_failures} failed payments with {arrived_cards} cards
      arrived together or are stamped ahead
  suspect_user_clock:
    of: [order, payment_failed]
    when: false_clock_score > 0 and user_is_suspect and not user_hides_burst
    score: false_clock_score
    reason: >
      Suspicious clock: the user has {if user_hidden >= many_false_stamps then "just hidden a burst" else "all of the latest stamps"}
  false_card_clock:
    of: [order, payment_failed]
    when: false_clock_score > 0 and card_hides_burst and not (user_hides_burst or user_is_suspect)
    score: false_clock_score
    reason: "Suspicious clock: {arrived_card_users} users of the card arrived together or are stamped ahead"
  false_device_clock:
    of: order
    when: false_clock_score > 0 and device_hides_burst and not (user_hides_burst or user_is_suspect or card_hides_burst)
    score: false_clock_score
    reason: "Suspicious clock: {arrived_device_users} users of the device arrived together or are stamped ahead"
  suspect_device_clock:
    of: order
    when: >
      false_clock_score > 0 and device_is_suspect
      and not (user_hides_burst or user_is_suspect or card_hides_burst or device_hides_burst)
    score: false_clock_score
    reason: >
      Suspicious clock: the device has {if device_hidden >= many_false_stamps then "just hidden a burst" else "all of the latest stamps"}
  false_restaurant_clock:
    of: order
    when: >
      false_clock_score > 0 and event_time - restaurant_created < new_restaurant_age and restaurant_orders_1h < new_restaurant_orders
      and arrived_at_restaurant > greatest(new_restaurant_orders - 1, restaurant_orders_1h + excess)
      and not (user_hides_burst or user_is_suspect or card_hides_burst or device_hides_burst or device_is_suspect)
    score: false_clock_score
    reason: "Suspicious clock: {arrived_at_restaurant} orders at a new restaurant arrived together or are stamped ahead"
  false_failure_clock:
    of: payment_failed
    when: >
      false_clock_score > 0 and all_failures_1m < least_failure_spike
      and all_arrived_failures > greatest(least_failure_spike - 1, all_failures_1m + excess)
      and all_arrived_failures > failure_spike_factor * all_failures_hour_before / 60
      and not (user_hides_burst or user_is_suspect or card_hides_burst)
    score: false_clock_score
    reason: "Suspicious clock: {all_arrived_failures} failed payments of all users arrived together or are stamped ahead"

  account_takeover:
    of: order
    when: >
      earlier_orders >= established_orders
      and (not known_device or new_city)
      and (amount > takeover_factor * usual_amount or not known_hour)
    score: takeover_score
    reason: >
      Account takeover: a new {if known_device then "city" else "device"} and an unusual {if known_hour then "amount" else "hour"}
      after {earlier_orders} orders

  repeated_failures:
    of: [order, payment_failed]
    when: failed_payments >= many_failures
    score: failures_score
    reason: "Failed payments: {failed_payments} in {payment_window}"
  card_testing:
    of: [order, payment_failed]
    when: cards_tried >= many_cards
    score: cards_score
    reason: "Card testing: {cards_tried} cards in {payment_window}"
  shared_card:
    of: [order, payment_failed]
    when: card_users >= many_card_users or card_failures >= many_failures and failed_payments < many_failures
    score: shared_card_score
    reason: "Suspicious card: {card_users} users and {card_failures} failed payments in {payment_window}"
  instant_cancel:
    of: cancellation
    when: event_time - ordered_at <= instant_cancel_within
    score: instant_cancel_score * instant_cancels
    reason: "Instant cancellation: after {event_time - ordered_at} ({instant_cancels} in a day)"
  failure_spike:
    of: payment_failed
    when: all_failures_1m >= least_failure_spike and all_failures_1m > failure_spike_factor * all_failures_hour_before / 60
    score: failure_spike_score
    reason: "Failure spike: {all_failures_1m} in a minute over all users after {all_failures_hour_before} in the hour before"

  device_farm:
    of: order
    when: device_accounts >= farm_accounts
    score: if device_accounts_1d >= farm_accounts_a_day then fast_farm_score else farm_score
    reason: "Device farm: {device_accounts} accounts ({device_accounts_1d} in a day)"
  shared_address:
    of: order
    when: is_new_account and address_new_accounts >= new_accounts_at_address
    score: address_score
    reason: "Shared address: {address_new_accounts} new accounts"

  bot_speed:
    of: order
    # A run looks only back, so an order that is stamped before an earlier one counts its neighbours on both sides.
    when: quick_run >= bot_run or gap < 0s and quick_orders >= bot_run
    score: bot_score
    reason: >
      Bot speed: {if quick_run >= bot_run then text(quick_run) + " orders in a row at most " + text(bot_gap) + " apart"
      else text(quick_orders) + " orders within " + text(bot_gap * (bot_run - 1)) + " of this one"}
  bot_rhythm:
    of: order
    when: >
      gaps >= bot_run - 1 and longest_gap - shortest_gap <= bot_jitter
      and not (quick_run >= bot_run or gap < 0s and quick_orders >= bot_run)
    score: bot_score
    reason: "Bot rhythm: {bot_run} orders in a row from {shortest_gap} to {longest_gap} apart"
  no_browsing:
    of: order
    when: pages_viewed == 0
    score: no_browsing_score
    reason: Checkout without browsing

  repeated_claims:
    of: refund
    when: is_claim and claims >= many_claims
    score: claims_score
    reason: "Repeated claims: {claims} of no delivery in {claims_window}"
  claims_on_one_restaurant:
    of: refund
    when: is_claim and claims >= claims_at_one_restaurant and claims_here == claims
    score: one_restaurant_score
    reason: "Claims on one restaurant: all {claims}"
  claim_on_delivered_order:
    of: refund
    when: is_claim and delivered_at is not null
    score: delivered_claim_score
    reason: "False claim: delivery was confirmed at {delivered_at}"
  claim_history:
    of: order
    when: >
      false_claims >= many_false_claims or claims >= many_claims
      or claims >= claims_at_one_restaurant and most_claims_here >= claims
    score: claim_history_score
    reason: "Claim history: {claims} claims of no delivery in {claims_window} ({false_claims} on confirmed deliveries)"

  city_mismatch:
    of: order
    # Without a distance the names decide. One that is part of the other, as in "South Delhi", is the same city.
    when: >
      if place_latitude is null or lookup(@city_latitudes, ip_place) is null
      then place != ip_place and not (contains(place, ip_place) or contains(ip_place, place))
      else km(place_latitude, place_longitude, lookup(@city_latitudes, ip_place), lookup(@city_longitudes, ip_place)) > least_travel_km
    score: city_mismatch_score
    reason: >
      Location mismatch: GPS says {if place != ip_place then trim(split_part(gps_city, ",", 1)) else text(latitude) + " " + text(longitude)}
      but the IP address {trim(split_part(ip_city, ",", 1))}
  impossible_travel:
    of: order
    when: (device_jumped or user_jumped) and not city_is_noise
    score: travel_score
    reason: >
      Impossible travel: the {if device_jumped then "device" else "user"}
      moved {round(if device_jumped then device_km else km_travelled)} km
      in {round(seconds(abs(event_time - (if device_jumped then device_located_at else located_at))) / 60)}min
  sudden_change_of_town:
    of: order
    when: changed_town and not (device_jumped or user_jumped or city_is_noise)
    score: travel_score
    reason: "Impossible travel: the device moved from {device_place} to {place} within {least_travel_time}"

  self_dealing:
    of: acceptance
    when: device_id == ordering_device
    score: self_dealing_score
    reason: "Self-dealing: the device that placed the order accepted it"
  self_dealer:
    of: order
    when: device_self_deals > 0 or user_self_deals > 0 or accepted_on_device > 0
    score: self_dealer_score
    reason: >
      Self-dealing: {if device_self_deals > 0 then "the device has accepted orders that it placed"
      else if user_self_deals > 0 then "the user has accepted orders of their own"
      else "the device accepts this restaurant's orders"}
  self_dealing_restaurant:
    of: order
    when: restaurant_self_deals > 0 and device_self_deals == 0 and user_self_deals == 0 and accepted_on_device == 0
    score: self_dealing_restaurant_score
    reason: "Self-dealing restaurant: it accepted {restaurant_self_deals} of its own orders in {self_dealing_window}"
  undelivered_orders:
    of: acceptance
    # Where no deliveries are sent to Weir at all, their absence says nothing.
    when: all_deliveries > 0 and orders_due >= least_orders_due and orders_delivered < least_delivered_share * orders_due
    score: undelivered_score
    reason: "Undelivered orders: {orders_delivered} of {orders_due} accepted orders were delivered"
  new_restaurant_spike:
    of: order
    when: event_time - restaurant_created < new_restaurant_age and restaurant_orders_1h >= new_restaurant_orders
    score: new_restaurant_score
    reason: "Spike at a new restaurant: {restaurant_orders_1h} orders in an hour"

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
      # Each part is given before its weight, and the total after.
      velocity_risk_score: if rules.velocity.fired then velocity_score else 0
      velocity_threshold_exceeded: rules.velocity.fired
      device_unique_users: device_users
      device_risk_score: if rules.shared_device.fired then device_score else 0
      device_threshold_exceeded: rules.shared_device.fired
      amount_risk_score: if rules.amount_spike.fired then amount_score else 0
      ml_risk_score: round(model_score ?? 0, 2)
      total_risk_score: decision.score
      fraud_decision: decision.outcome
      decision_reason: &decision_reason >
        if decision.outcome == "ALLOW" and decision.score == 0 then "Normal behavior"
        else lookup(@risk_levels, decision.outcome) + ": " + join(decision.reasons, ", ")
      route: lookup(@routes, decision.outcome)
      priority: lookup(@priorities, decision.outcome)
      review_needed: decision.outcome == "FLAG"

  # The other verdicts have topics of their own, since readers of fraud_decisions take each message for an order.
  refund_decisions:
    topic: refund_decisions
    of: refund
    record: true
    fields: &verdict
      total_risk_score: decision.score
      fraud_decision: decision.outcome
      decision_reason: *decision_reason
      route: lookup(@routes, decision.outcome)
      priority: lookup(@priorities, decision.outcome)
      review_needed: decision.outcome == "FLAG"
  restaurant_decisions: {topic: restaurant_decisions, of: acceptance, record: true, fields: *verdict}
  payment_decisions: {topic: payment_decisions, of: payment_failed, record: true, fields: *verdict}
  cancellation_decisions: {topic: cancellation_decisions, of: cancellation, record: true, fields: *verdict}

lists:
  blocked_users: []
  blocked_devices: []
  risk_levels: {ALLOW: Low risk, FLAG: Medium risk, BLOCK: High risk}
  routes: {ALLOW: order_processing, FLAG: fraud_analyst_queue, BLOCK: blocked_transactions_log}
  priorities: {ALLOW: normal, FLAG: high, BLOCK: urgent}
  no_city: lists/no_city.csv
  city_aliases: lists/city_aliases.csv
  city_latitudes: lists/city_latitudes.csv
  city_longitudes: lists/city_longitudes.csv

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
