defaults: {user_id: u1, device_id: d1, amount: 300}

tests:
  stamps that run backwards by a millisecond hide neither a burst nor a bot:
    events:
      - send: {order_id: o1, event_time: 2026-03-01T12:00:00.009Z}
      - send: {order_id: o2, event_time: 2026-03-01T12:00:00.008Z}
      - send: {order_id: o3, event_time: 2026-03-01T12:00:00.007Z}
        expect: {fires: []}
      - send: {order_id: o4, event_time: 2026-03-01T12:00:00.006Z}
        expect: {score: 60, fires: velocity}
      - send: {order_id: o5, event_time: 2026-03-01T12:00:00.005Z}
      - send: {order_id: o6, event_time: 2026-03-01T12:00:00.004Z}
        expect: {score: 130, reasons: {bot_speed: "Bot speed: 6 orders within 15s of this one"}}

  nor do stamps that step back just far enough to leave the window:
    events:
      - {times: 5, send: {order_id: "x{n}", user_id: "x{n}", device_id: "x{n}", event_time: 2026-03-01T12:02:00Z}}
      - send: {order_id: o1, event_time: 2026-03-01T12:02:00Z}
      - send: {order_id: o2, event_time: 2026-03-01T12:01:35Z}
      - send: {order_id: o3, event_time: 2026-03-01T12:01:10Z}
        expect: {fires: []}
      - send: {order_id: o4, event_time: 2026-03-01T12:00:45Z}
        expect: {outcome: FLAG, fires: false_clock}

  nor a device's users, or a farm of them:
    events:
      - {times: 3, send: {order_id: "o{n}", user_id: "u{n}", event_time: 2026-03-01T12:00:00.009Z}}
      - send: {order_id: x, user_id: x, event_time: 2026-03-01T12:00:00.008Z}
        expect: {score: 40, fires: shared_device}
      - times: 6
        send: {order_id: "p{n}", user_id: "v{n}", event_time: 2026-03-01T12:00:00.007Z}
        expect: {fires: [shared_device, device_farm]}

  nor failures and cards:
    defaults: {event_type: payment_failed}
    events:
      - {times: 3, send: {payment_id: "p{n}", card_id: "c{n}", event_time: 2026-03-01T12:00:00.009Z}}
      - send: {payment_id: x, card_id: c4, event_time: 2026-03-01T12:00:00.008Z}
        expect: {score: 110, fires: [repeated_failures, card_testing]}

  orders that were placed offline and come together are flagged, but not blocked, and the next is allowed:
    defaults: {pages_viewed: 0}
    events:
      - &crowd {times: 10, send: {order_id: "g{n}", user_id: "g{n}", device_id: "g{n}", event_time: "2026-03-01T12:00:{nn}Z"}}
      - times: 3
        send: {order_id: "o{n}", event_time: "2026-03-01T11:{n}{n}:00Z"}
        expect: {outcome: ALLOW}
      - times: 2
        send: {order_id: "p{n}", event_time: "2026-03-01T11:5{n}:00Z"}
        expect:
          outcome: FLAG
          score: 65
          reasons: {false_clock: "Suspicious clock: 5 orders and 0 failed payments with 0 cards arrived together or are stamped ahead"}
      - send: {order_id: x, event_time: 2026-03-01T12:10:00Z}
        expect: {outcome: ALLOW}

  the check can be turned off for history that is not sorted:
    params: {false_clock_score: 0}
    events:
      - *crowd
      - times: 5
        send: {order_id: "o{n}", event_time: "2026-03-01T11:{n}{n}:00Z"}
        expect: {fires: []}

  after a long hidden burst a stamp that leaps ahead is no pause:
    events:
      - *crowd
      - {times: 6, send: {order_id: "o{n}", event_time: "2026-03-01T11:1{n}:00Z"}}
      - send: {order_id: x, event_time: 2026-03-01T12:30:00Z}
        expect: {outcome: FLAG, reasons: {suspect_user_clock: "Suspicious clock: the user has just hidden a burst"}}
      - send: {order_id: y, event_time: 2026-03-01T13:20:00Z}
        expect: {fires: []}

  a user who takes the stream clock ahead is flagged at the sixth order:
    events:
      - *crowd
      - times: 5
        send: &ahead {order_id: "o{n}", event_time: "2026-03-01T12:{n}0:00Z"}
        expect: {fires: []}
      - send: {order_id: x, event_time: 2026-03-01T13:03:00Z}
        expect: {outcome: FLAG, reasons: {suspect_user_clock: "Suspicious clock: the user has all of the latest stamps"}}

  the only customer of a stream is not:
    events:
      - {times: 5, send: *ahead}
      - send: {order_id: x, event_time: 2026-03-01T13:03:00Z}
        expect: {fires: []}

  nor is one who orders a quarter of an hour apart when the others have gone:
    events:
      - *crowd
      - {send: {order_id: o1, event_time: 2026-03-01T12:10:00Z}, expect: {fires: []}}
      - {send: {order_id: o2, event_time: 2026-03-01T12:26:00Z}, expect: {fires: []}}
      - {send: {order_id: o3, event_time: 2026-03-01T12:41:00Z}, expect: {fires: []}}
      - {send: {order_id: o4, event_time: 2026-03-01T12:58:00Z}, expect: {fires: []}}
      - {send: {order_id: o5, event_time: 2026-03-01T13:14:00Z}, expect: {fires: []}}
      - {send: {order_id: o6, event_time: 2026-03-01T13:29:00Z}, expect: {fires: []}}
      - {send: {order_id: o7, event_time: 2026-03-01T13:46:00Z}, expect: {fires: []}}

  nor the first user of a stream whose clock is two minutes slow:
    events:
      - *crowd
      - {send: {order_id: o1, event_time: 2026-03-01T11:58:10Z}, expect: {fires: []}}
      - {times: 7, send: {order_id: "h{n}", user_id: "h{n}", device_id: "h{n}", event_time: "2026-03-01T12:01:{nn}Z"}}
      - {send: {order_id: o2, event_time: 2026-03-01T11:59:30Z}, expect: {fires: []}}

  a burst that hides among the users of a device and of a card is scored once:
    events:
      - *crowd
      - times: 5
        send: {order_id: "o{n}", user_id: "u{n}", card_id: c1, event_time: "2026-03-01T0{n}:00:00Z"}
        expect: {score: 45, features: {device_hides_burst: true, card_hides_burst: true}}

  backdated users of one card are flagged:
    events:
      - *crowd
      - times: 4
        send: {order_id: "o{n}", user_id: "u{n}", device_id: "d{n}", card_id: c1, event_time: "2026-03-01T0{n}:00:00Z"}
        expect:
          outcome: FLAG
          reasons: {false_card_clock: "Suspicious clock: 4 users of the card arrived together or are stamped ahead"}

  so is a backdated wave of failures:
    events:
      - *crowd
      - times: 20
        send: {event_type: payment_failed, payment_id: "p{n}", user_id: "u{n}", event_time: "2026-03-01T11:{nn}:00Z"}
        expect:
          outcome: FLAG
          reasons: {false_failure_clock: "Suspicious clock: 20 failed payments of all users arrived together or are stamped ahead"}

  and a backdated rush on a new restaurant:
    events:
      - *crowd
      - times: 20
        send:
          order_id: "o{n}"
          user_id: "u{n}"
          device_id: "d{n}"
          restaurant_id: r1
          restaurant_created: 2026-02-28T00:00:00Z
          event_time: "2026-03-01T10:{nn}:00Z"
        expect:
          outcome: FLAG
          reasons: {false_restaurant_clock: "Suspicious clock: 20 orders at a new restaurant arrived together or are stamped ahead"}

  max_delay says when an order is late:
    params: {max_delay: 1h}
    events:
      - *crowd
      - {send: {order_id: o1, event_time: 2026-03-01T11:30:00Z}, expect: {late: false}}
      - {send: {order_id: o2, event_time: 2026-03-01T10:30:00Z}, expect: {late: true}}
