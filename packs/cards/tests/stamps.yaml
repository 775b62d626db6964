# Stamps that disagree with the order of arrival. The payments of the card that ends in 10 set the stream clock.
defaults:
  amount: 100
  limit_left: 5000
  latitude: 52.23
  longitude: 21.01
  card: {card_number: "4000000000000002", exp_month: 5, exp_year: 2027, cvv: "123"}
  owner: {id: 7}

tests:
  a large payment that is stamped just before the small one is flagged:
    params: {distrust_stamps: false}
    events:
      - send: {utc: 2026-03-01T12:00:00.001Z, amount: 5}
      - send: {utc: 2026-03-01T12:00:00Z, amount: 600}
        expect: {fires: small_then_large}

  so is one that is stamped minutes before it:
    events:
      - &traffic {times: 5, send: {utc: "2026-03-01T12:00:{nn}Z", card: {card_number: "4000000000000010"}}}
      - send: {utc: 2026-03-01T12:00:06Z, amount: 5}
      - send: {utc: 2026-03-01T11:50:00Z, amount: 600}
        expect: {fires: small_then_large}

  a small payment cannot be hidden in the past:
    events:
      - *traffic
      - send: {utc: 2026-03-01T11:57:00Z, amount: 5}
      - send: {utc: 2026-03-01T12:00:07Z, amount: 600}
        expect: {fires: small_then_large}

  nor in the future:
    events:
      - *traffic
      - send: {utc: 2026-03-01T12:03:00Z, amount: 5}
      - send: {utc: 2026-03-01T12:00:07Z, amount: 600}
        expect: {fires: small_then_large}

  history that is not sorted can be judged by its stamps alone:
    params: {distrust_stamps: false}
    events:
      - *traffic
      - send: {utc: 2026-03-01T11:57:00Z, amount: 5}
      - send: {utc: 2026-03-01T11:58:00Z, amount: 100}
      - send: {utc: 2026-03-01T11:59:00Z, amount: 600, latitude: 50}
        expect: {fires: []}

  an outlier that is stamped out of its session is flagged:
    events:
      - *traffic
      - {times: 2, send: {utc: "2026-03-01T12:00:1{n}Z"}}
      - send: {utc: 2026-03-01T11:58:00Z, latitude: 52.26}
        expect: {reasons: {far_from_session: 3.3 km from the middle of its session}}
      - send: {utc: 2026-03-01T12:00:13Z}
    at_end:
      alerts: [{transaction: {latitude: 52.26}}]

  stamps that run backwards by minutes do not hide an outlier:
    events:
      - *traffic
      - send: {utc: 2026-03-01T11:59:00Z}
      - send: {utc: 2026-03-01T11:58:00Z}
      - send: {utc: 2026-03-01T11:57:00Z, latitude: 50}
      - send: {utc: 2026-03-01T11:56:00Z}
    at_end:
      alerts: [{transaction: {latitude: 50}}]

  max_delay says how late a payment may be:
    params: {max_delay: 1h}
    events:
      - *traffic
      - send: {utc: 2026-03-01T11:30:00Z}
        expect: {late: false}
      - send: {utc: 2026-03-01T10:30:00Z}
        expect: {late: true}
