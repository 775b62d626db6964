defaults: {user_id: u1, device_id: d1, amount: 300, restaurant_id: r1, event_time: 2026-03-20T12:00:00Z}

tests:
  a device must not accept its own order:
    events:
      - {times: 3, send: {order_id: "o{n}"}}
      - send: {event_type: acceptance, order_id: o1}
        expect: {outcome: BLOCK, fires: self_dealing}
      - send: {event_type: acceptance, order_id: o2, device_id: the till}
        expect: {fires: []}
      - send: {event_type: acceptance, order_id: o3, device_id: null}
        expect: {fires: []}

  self-dealing counts against the next order of the device, the user and the restaurant:
    events:
      - send: {order_id: o1, event_time: 2026-03-01T12:00:00Z}
      - send: {event_type: acceptance, order_id: o1, event_time: 2026-03-01T12:00:05Z}
      - send: {order_id: o2, user_id: u2, restaurant_id: r2}
        expect: {outcome: FLAG, score: 50, reasons: {self_dealer: "Self-dealing: the device has accepted orders that it placed"}}
      - send: {order_id: o3, device_id: d2}
        expect: {outcome: FLAG, score: 50, reasons: {self_dealer: "Self-dealing: the user has accepted orders of their own"}}
      - send: {order_id: o4, user_id: u3, device_id: d3}
        expect: {outcome: ALLOW, score: 20, fires: self_dealing_restaurant}
      - send: {order_id: o5, event_time: 2026-03-31T12:00:05Z}
        expect: {fires: []}

  a restaurant's own device may order elsewhere, but not there:
    events:
      - send: {order_id: o1, user_id: guest, device_id: d2}
      - send: {event_type: acceptance, order_id: o1}
      - send: {order_id: o2, restaurant_id: r2}
        expect: {fires: []}
      - send: {order_id: o3}
        expect: {outcome: FLAG, reasons: {self_dealer: "Self-dealing: the device accepts this restaurant's orders"}}

  a restaurant that delivers under half of what it accepts is flagged:
    events:
      - &accepted {times: 10, send: {event_type: acceptance, order_id: "o{n}"}}
      - {times: 4, send: {event_type: delivery, order_id: "o{n}", event_time: 2026-03-20T12:40:00Z}}
      - send: {event_type: acceptance, order_id: x, event_time: 2026-03-20T14:00:00Z}
        expect: {outcome: FLAG, reasons: {undelivered_orders: "Undelivered orders: 4 of 10 accepted orders were delivered"}}
      - send: {event_type: delivery, order_id: o5, restaurant_id: null, event_time: 2026-03-20T14:01:00Z}
      - send: {event_type: acceptance, order_id: y, event_time: 2026-03-20T14:02:00Z}
        expect: {does_not_fire: undelivered_orders}

  but not where no deliveries are reported at all:
    events:
      - *accepted
      - send: {event_type: acceptance, order_id: x, event_time: 2026-03-20T14:00:00Z}
        expect: {does_not_fire: undelivered_orders}

  the twentieth order in an hour at a new restaurant is flagged:
    defaults: {restaurant_created: 2026-03-14T00:00:00Z}
    events:
      - times: 19
        send: &crowd {order_id: "o{n}", user_id: "u{n}", device_id: "d{n}"}
        expect: {does_not_fire: new_restaurant_spike}
      - send: {order_id: x}
        expect: {outcome: FLAG, fires: new_restaurant_spike}

  an older restaurant may be as busy:
    defaults: {restaurant_created: 2026-03-13T12:00:00Z}
    events:
      - {times: 20, send: *crowd, expect: {fires: []}}
