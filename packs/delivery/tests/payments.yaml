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

  the fourth user of a card in ten minutes is flagged:
    defaults: {card_id: c1}
    events:
      - times: 3
        send: {order_id: "o{n}", user_id: "u{n}", device_id: "d{n}"}
        expect: {fires: []}
      - send: {order_id: x, user_id: another, device_id: d9}
        expect: {outcome: FLAG, reasons: {shared_card: "Suspicious card: 4 users and 0 failed payments in 10m"}}

  so is a card's third failure, which counts once if all are one user's:
    defaults: {event_type: payment_failed}
    events:
      - times: 3
        send: {payment_id: "p{n}", user_id: "u{n}", card_id: c1}
        expect: {score: 40, fires: shared_card}
      - times: 3
        send: {payment_id: "q{n}", user_id: another, card_id: c2}
        expect: {score: 40, fires: repeated_failures}
