defaults:
  amount: 100
  limit_left: 5000
  latitude: 52.23
  longitude: 21.01
  card: {card_number: "4000000000000002", exp_month: 5, exp_year: 2027, cvv: "123"}
  owner: {id: 7}

tests:
  a card works to the end of its month, and no longer:
    events:
      - send: {utc: 2027-05-31T23:59:59.999999Z}
        expect: {outcome: ALLOW}
      - send: {utc: 2027-06-01T00:00:00Z}
        expect: {outcome: BLOCK, reasons: {expired_card: the card expired at the end of 5/2027}}
      - send: {utc: 2028-01-01T00:00:00Z}
        expect: {fires: expired_card}

  the limit may be reached, but not passed:
    events:
      - send: {utc: 2026-03-01T12:00:00Z, amount: 900, limit_left: 900}
        expect: {outcome: ALLOW}
      - send: {utc: 2026-03-01T13:00:00Z, amount: 900.01, limit_left: 900}
        expect: {outcome: BLOCK, fires: over_limit}

  a large payment within a minute of a small one is flagged:
    events:
      - send: {utc: 2026-03-01T12:00:00Z, amount: 19.99}
      - send: {utc: 2026-03-01T12:00:30Z, amount: 500}
        expect: {does_not_fire: small_then_large}
      - send: {utc: 2026-03-01T12:00:59Z, amount: 500.01}
        expect: {outcome: FLAG, fires: small_then_large}
      - send: {utc: 2026-03-01T12:01:00Z, amount: 600}
        expect: {does_not_fire: small_then_large}

  neither 20 nor a refund is a small payment:
    events:
      - send: {utc: 2026-03-01T12:00:00Z, amount: 20}
      - send: {utc: 2026-03-01T12:00:05Z, amount: -300}
      - send: {utc: 2026-03-01T12:00:10Z, amount: 600}
        expect: {fires: []}

  an amount is unusual only once there are ten before it:
    events:
      - {times: 9, send: {utc: "2026-03-01T{nn}:00:00Z"}}
      - send: {utc: 2026-03-01T12:00:00Z, amount: 200}
        expect: {does_not_fire: unusual_amount}
      - send: {utc: 2026-03-01T13:00:00Z, amount: 142}
        expect: {outcome: FLAG, reasons: {unusual_amount: 142 is far from the usual 110 ± 31.62}}

  an amount within one deviation is not unusual:
    events:
      - {times: 9, send: {utc: "2026-03-01T{nn}:00:00Z"}}
      - send: {utc: 2026-03-01T12:00:00Z, amount: 200}
      - send: {utc: 2026-03-01T13:00:00Z, amount: 141}
        expect: {does_not_fire: unusual_amount}

  each rule makes an alert, without the CVV or the card's number:
    events:
      - send: {utc: 2028-01-01T00:00:00Z, amount: 6000}
        expect:
          emits:
            alerts:
              - {reason: expired_card, transaction: {amount: 6000, owner: {id: 7}, card: {cvv: null, card_number: 874c08d5a3ba978eba188476****0002}}}
              - {reason: over_limit}

  an alert has its reason as a sentence:
    events:
      - {times: 10, send: {utc: "2026-03-01T{nn}:00:00Z", amount: 10}}
      - send: {utc: 2026-03-01T10:00:30Z, amount: 6000, card: {exp_year: 2025}}
    at_end:
      alerts:
        - {reason: expired_card, message: The payment is blocked because the card expired at the end of 5/2025.}
        - {reason: over_limit, message: The payment is blocked because 6000 is above the 5000 that is left.}
        - {reason: small_then_large, message: The card paid 6000 within 1m of a payment below 20.}
        - {reason: unusual_amount, message: The amount 6000 is far from the usual 10 ± 0.}

  a month or a place that does not exist is rejected:
    events:
      - send: {utc: 2026-03-01T12:00:00Z, card: {exp_month: 13}}
        expect: {rejected: exp_month}
      - send: {utc: 2026-03-01T12:00:00Z, latitude: 91}
        expect: {rejected: latitude}

  a refused attempt does not widen what is usual, and a refund is not unusual:
    events:
      - {times: 10, send: {utc: "2026-03-01T{nn}:00:00Z", amount: "1{nn}"}}
      - send: {utc: 2026-03-01T12:00:00Z, amount: 1000000}
      - send: {utc: 2026-03-01T13:00:00Z, amount: -104}
        expect: {fires: []}
      - send: {utc: 2026-03-01T14:00:00Z, amount: 4000}
        expect: {fires: unusual_amount}
