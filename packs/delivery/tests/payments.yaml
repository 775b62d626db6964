defaults: {user_id: u1, device_id: d1, amount: 300, restaurant_id: r1, event_time: 2026-03-20T12:00:00Z}

tests:
  the third failed payment in ten minutes is flagged, and so is the order after it:
    events:
      - times: 2
        send: {event_type: payment_failed, payment_id: "p{n}", event_time: "2026-03-20T12:{nn}:00Z"}
        expect: {does_not_fire: repeated_failures}
      - send: {event_type: payment_failed, payment_id: p3, event_time: 2026-03-20T12:03:00Z}
        expect: {outcome: FLAG, fires: repeated_failures}
      - send: {order_id: o1, event_time: 2026-03-20T12:10:59Z}
        expect: {fires: repeated_failures}
      - send: {order_id: o2, event_time: 2026-03-20T12:11:00Z}
        expect: {does_not_fire: repeated_failures}

  the fourth card in ten minutes is blocked:
    events:
      - times: 3
        send: {event_type: payment_failed, payment_id: "p{n}", card_id: "c{n}"}
      - send: {order_id: o1, card_id: c3}
        expect: {does_not_fire: card_testing}
      - send: {order_id: o2, card_id: c4}
        expect: {outcome: BLOCK, fires: card_testing}

  one instant cancellation may be a slip, and the second is flagged:
    events:
      - {times: 3, send: {order_id: "o{n}"}}
      - send: {event_type: cancellation, order_id: o1, event_time: 2026-03-20T12:00:10Z}
        expect: {outcome: ALLOW, score: 20, fires: instant_cancel}
      - send: {event_type: cancellation, order_id: o2, event_time: 2026-03-20T12:00:30Z}
        expect: {outcome: FLAG, score: 40}
      - send: {event_type: cancellation, order_id: o3, event_time: 2026-03-20T12:00:31Z}
        expect: {fires: []}

  twenty failures in a minute over all users are a spike:
    events:
      - times: 19
        send: {event_type: payment_failed, payment_id: "p{n}", user_id: "u{n}"}
        expect: {does_not_fire: failure_spike}
      - send: {event_type: payment_failed, payment_id: x, user_id: another}
        expect: {outcome: FLAG, fires: failure_spike}

  but not where that many are usual:
    events:
      - times: 240
        send: {event_type: payment_failed, payment_id: "p{n}", user_id: "u{n}", event_time: 2026-03-20T11:30:00Z}
      - times: 20
        send: {event_type: payment_failed, payment_id: "q{n}", user_id: "u{n}"}
        expect: {does_not_fire: failure_spike}

  the fifth claim of no delivery in a month is blocked:
    defaults: {event_type: refund, reason: not_delivered}
    events:
      - times: 4
        send: {order_id: "o{n}", restaurant_id: "r{n}", event_time: "2026-03-{nn}T12:00:00Z"}
        expect: {fires: []}
      - send: {order_id: x, reason: cold, event_time: 2026-03-20T11:00:00Z}
        expect: {fires: []}
      - send: {order_id: x}
        expect: {outcome: BLOCK, fires: repeated_claims}

  three claims that are all about one restaurant are flagged:
    defaults: {event_type: refund, reason: not_delivered}
    events:
      - times: 2
        send: {order_id: "o{n}"}
        expect: {does_not_fire: claims_on_one_restaurant}
      - send: {order_id: o3}
        expect: {outcome: FLAG, fires: claims_on_one_restaurant}
      - send: {order_id: o4, restaurant_id: r2}
        expect: {does_not_fire: claims_on_one_restaurant}

  a claim on a confirmed delivery is flagged:
    events:
      - send: {event_type: delivery, order_id: o1}
      - send: {event_type: refund, order_id: o1, reason: Not delivered, event_time: 2026-04-01T12:00:00Z}
        expect: {outcome: FLAG, fires: claim_on_delivered_order}
      - send: {event_type: refund, order_id: o2, reason: not_delivered}
        expect: {fires: []}
