defaults: {user_id: u1, device_id: d1, amount: 300, city: Pune, event_time: 2026-03-20T12:00:00Z}

tests:
  a new device and a large amount on an established account are flagged:
    events:
      - &habits {times: 10, send: {order_id: "o{n}", event_time: "2026-03-{nn}T12:00:00Z"}}
      - send: {order_id: x, device_id: d2, amount: 900.01}
        expect: {outcome: FLAG, reasons: {account_takeover: "Account takeover: a new device and an unusual amount after 10 orders"}}

  so are a new city and an unusual hour:
    events:
      - *habits
      - send: {order_id: x, city: Delhi, event_time: 2026-03-20T22:00:00Z}
        expect: {reasons: {account_takeover: "Account takeover: a new city and an unusual hour after 10 orders"}}

  another name of the usual city is no new one:
    events:
      - *habits
      - send: {order_id: x, city: Poona, event_time: 2026-03-20T22:00:00Z}
        expect: {fires: []}

  a new device alone is no takeover, nor is a large amount alone:
    events:
      - *habits
      - send: {order_id: x, device_id: d2, amount: 900}
        expect: {fires: []}
      - send: {order_id: y, city: PUNE, amount: 1200, event_time: 2026-03-21T12:00:00Z}
        expect: {fires: []}

  an account with nine orders has no habits to break:
    events:
      - {<<: *habits, times: 9}
      - send: {order_id: x, device_id: d2, amount: 1000}
        expect: {does_not_fire: account_takeover}

  the tenth account on a device is flagged:
    events:
      - times: 9
        send: {order_id: "o{n}", user_id: "u{n}", event_time: "2026-03-{nn}T12:00:00Z"}
        expect: {fires: []}
      - send: {order_id: x, user_id: another}
        expect: {outcome: FLAG, score: 40, fires: device_farm}

  the twentieth in a day is blocked:
    events:
      - times: 19
        send: {order_id: "o{n}", user_id: "u{n}", event_time: "2026-03-01T{nn}:00:00Z"}
        expect: {outcome: FLAG}
      - send: {order_id: x, user_id: another, event_time: 2026-03-01T20:00:00Z}
        expect: {outcome: BLOCK, score: 70, fires: device_farm}

  the third new account at an address is flagged, and an old one there is not:
    defaults: {address_id: a1, account_created: 2026-03-19T00:00:00Z}
    events:
      - times: 2
        send: {order_id: "o{n}", user_id: "u{n}", device_id: "d{n}"}
        expect: {does_not_fire: shared_address}
      - send: {order_id: x, user_id: old, device_id: d8, account_created: 2026-03-13T12:00:00Z}
        expect: {does_not_fire: shared_address}
      - send: {order_id: y, user_id: new, device_id: d9}
        expect: {outcome: FLAG, fires: shared_address}

  six orders at most three seconds apart are a bot's:
    events:
      - times: 5
        send: {order_id: "o{n}", event_time: "2026-03-01T12:00:{nn}Z"}
        expect: {does_not_fire: bot_speed}
      - send: {order_id: x, event_time: 2026-03-01T12:00:08Z}
        expect: {outcome: BLOCK, fires: bot_speed, does_not_fire: bot_rhythm}
      - send: {order_id: y, event_time: 2026-03-01T12:00:11.001Z}
        expect: {does_not_fire: [bot_speed, bot_rhythm]}

  so are six at the same gaps, however long:
    events:
      - times: 5
        send: {order_id: "o{n}", event_time: "2026-03-01T12:{nn}:00Z"}
        expect: {does_not_fire: bot_rhythm}
      - send: {order_id: x, event_time: 2026-03-01T12:06:01Z}
        expect: {outcome: BLOCK, fires: bot_rhythm}
      - send: {order_id: y, event_time: 2026-03-01T12:07:03Z}
        expect: {does_not_fire: bot_rhythm}

  checkout without browsing adds to the score:
    events:
      - send: {order_id: o1, pages_viewed: 0}
        expect: {outcome: ALLOW, score: 20, fires: no_browsing}
      - send: {order_id: o2, pages_viewed: 1}
        expect: {does_not_fire: no_browsing}
