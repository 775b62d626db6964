tests:
  an amount just above the threshold is flagged, and one on it is not:
    events:
      - send: {transaction_id: t1, amount: 5000, timestamp: 2026-03-01T12:00:00.123456}
        expect: {outcome: ALLOW, does_not_fire: high_amount}
      - send: {transaction_id: t2, amount: 5000.01, timestamp: 2026-03-01T12:00:01.123456}
        expect: {outcome: FLAG, reasons: {high_amount: 5000.01 is above 5000}}

  the time and the user may be missing, but not the amount:
    events:
      - send: {transaction_id: t1, amount: 9000}
        expect: {outcome: FLAG}
      - send: {transaction_id: t2, user_id: u1}
        expect: {rejected: amount}

  the threshold is a param:
    params: {threshold: 100}
    events:
      - send: {transaction_id: t1, amount: 101}
        expect: {outcome: FLAG}

  an alert is the original record, and a retry makes no second one:
    events:
      - send: &large '{"transaction_id":"t1","amount":9000.10,"merchant":"Lamps","card_last4":"0042"}'
        expect:
          emits: {fraud-alerts: [{transaction_id: t1, amount: 9000.10, merchant: Lamps, card_last4: "0042"}]}
      - send: *large
        expect: {duplicate: true, emits: {fraud-alerts: []}}
      - send: {transaction_id: t2, amount: -9000}
        expect: {outcome: ALLOW, emits: {fraud-alerts: []}}

  max_delay says how late a transaction may be:
    params: {max_delay: 1h}
    events:
      - {times: 5, send: {transaction_id: "t{n}", amount: 10, timestamp: "2026-03-01T12:00:{nn}"}}
      - send: {transaction_id: t6, amount: 10, timestamp: 2026-03-01T11:30:00}
        expect: {late: false}
      - send: {transaction_id: t7, amount: 9000, timestamp: 2026-03-01T10:30:00}
        expect: {late: true, outcome: FLAG}
