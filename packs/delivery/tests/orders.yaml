defaults: {user_id: u1, device_id: d1, amount: 300}

tests:
  the fourth order in a minute is flagged:
    events:
      - send: {order_id: o1, event_time: 2026-03-01T12:00:00Z}
      - send: {order_id: o2, event_time: 2026-03-01T12:00:06Z}
      - send: {order_id: o3, event_time: 2026-03-01T12:00:14Z}
        expect: {outcome: ALLOW, score: 0}
      - send: {order_id: o4, event_time: 2026-03-01T12:00:59Z}
        expect: {outcome: FLAG, score: 60, reasons: {velocity: "High order velocity: 4 orders in 60s"}}

  four orders over a full minute are not:
    events:
      - send: {order_id: o1, event_time: 2026-03-01T12:00:00Z}
      - send: {order_id: o2, event_time: 2026-03-01T12:00:20Z}
      - send: {order_id: o3, event_time: 2026-03-01T12:00:40Z}
      - send: {order_id: o4, event_time: 2026-03-01T12:01:00Z}
        expect: {does_not_fire: velocity, features: {recent_orders: 3}}

  a retried order counts once:
    events:
      - send: {order_id: o1, event_time: 2026-03-01T12:00:00Z}
      - send: {order_id: o1, event_time: 2026-03-01T12:00:00Z}
        expect: {duplicate: true}
      - send: {order_id: o2, event_time: 2026-03-01T12:00:01Z}
        expect: {features: {recent_orders: 2}}

  the fourth user on a device is flagged, and blocked when also ordering fast:
    events:
      - send: {order_id: o1, user_id: a, event_time: 2026-03-01T12:00:00Z}
      - send: {order_id: o2, user_id: b, event_time: 2026-03-01T12:00:40Z}
      - send: {order_id: o3, user_id: c, event_time: 2026-03-01T12:01:30Z}
        expect: {does_not_fire: shared_device}
      - send: {order_id: o4, event_time: 2026-03-01T12:02:00Z}
        expect: {outcome: FLAG, score: 40, fires: shared_device}
      - send: {order_id: o5, event_time: 2026-03-01T12:02:05Z}
      - send: {order_id: o6, event_time: 2026-03-01T12:02:10Z}
      - send: {order_id: o7, event_time: 2026-03-01T12:02:15Z}
        expect: {outcome: BLOCK, score: 100, fires: [velocity, shared_device]}

  an amount above five times the usual is flagged:
    events:
      - send: {order_id: o1, event_time: 2026-03-01T12:00:00Z}
      - send: {order_id: o2, event_time: 2026-03-02T12:00:00Z, amount: 1500.01}
        expect: {outcome: FLAG, score: 50, fires: amount_spike}

  exactly five times the usual is not, nor is a first order:
    events:
      - send: {order_id: o1, event_time: 2026-03-01T12:00:00Z, amount: 9000}
        expect: {does_not_fire: amount_spike}
      - send: {order_id: o2, event_time: 2026-03-02T12:00:00Z, amount: 45000}
        expect: {does_not_fire: amount_spike, features: {usual_amount: 9000}}

  a weight scales a rule's score:
    params: {amount_weight: 0.5}
    events:
      - send: {order_id: o1, event_time: 2026-03-01T12:00:00Z}
      - send: {order_id: o2, event_time: 2026-03-02T12:00:00Z, amount: 5000}
        expect: {outcome: ALLOW, score: 25}

  an order must cost something:
    events:
      - send: {order_id: o1, event_time: 2026-03-01T12:00:00Z, amount: -300}
        expect: {rejected: amount > 0}
