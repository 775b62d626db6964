# Fraud on food orders. Every number here is a param, so `--set` can change it.
name: delivery
timezone: Asia/Kolkata

params:
  flag_at: 40
  block_at: 70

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

events:
  order:
    topic: zomato_transactions_raw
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

features:
  recent_orders: count() per user_id over velocity_window
  device_users: distinct(user_id) per device_id over device_window
  usual_amount: prior ewma(amount, amount_alpha) per user_id

rules:
  velocity:
    when: recent_orders > max_orders
    score: velocity_score * velocity_weight
    reason: "{recent_orders} orders in {velocity_window}"
  shared_device:
    when: device_users > max_device_users
    score: device_score * device_weight
    reason: "{device_users} users on the device in {device_window}"
  amount_spike:
    when: amount > spike_factor * usual_amount
    score: amount_score * amount_weight
    reason: "{amount} is {round(amount / usual_amount, 1)} times the usual {round(usual_amount, 2)}"

decision:
  flag: flag_at
  block: block_at
