# Each 0.01 of latitude is 1.11 km.
defaults:
  amount: 100
  limit_left: 5000
  latitude: 52.23
  longitude: 21.01
  card: {card_number: "4000000000000002", exp_month: 5, exp_year: 2027, cvv: "123"}
  owner: {id: 7}

tests:
  a payment far from its session is flagged at once, and makes one alert:
    events:
      - {times: 4, send: {utc: "2026-03-01T12:00:{nn}Z"}}
      - send: {utc: 2026-03-01T12:00:19Z, latitude: 52.26}
        expect: {outcome: FLAG, reasons: {far_from_session: 3.3 km from the middle of its session}}
    at_end:
      alerts: [{reason: far_from_session, transaction: {latitude: 52.26}, message: The payment is 3.3 km from the middle of its session.}]
      sessions: [{transactions: 5, total: 500, mean_latitude: 52.236, median_latitude: 52.23, median_longitude: 21.01}]

  a payment is not far if it is near, or starts a new session:
    events:
      - {times: 4, send: {utc: "2026-03-01T12:00:{nn}Z"}}
      - send: {utc: 2026-03-01T12:00:10Z, latitude: 52.247}
        expect: {does_not_fire: far_from_session}
      - send: {utc: 2026-03-01T12:00:25.001Z, latitude: 40}
        expect: {does_not_fire: far_from_session}
    at_end:
      alerts: []

  an outlier that came first is found when its session closes, and is the only one:
    defaults: {latitude: 52.2, longitude: 21}
    events:
      - send: {utc: 2026-03-01T00:00:00Z, latitude: 52.26}
      - {times: 7, send: {utc: "2026-03-01T00:00:{nn}Z"}}
    at_end:
      alerts: [{reason: far_from_session, transaction: {latitude: 52.26}, message: The payment is 6.7 km from the middle of its session.}]
      activity: [{outcomes: {ALLOW: 8}}]

  an outlier on another continent does not make the others far:
    events:
      - send: {utc: 2026-03-01T12:00:00Z}
      - send: {utc: 2026-03-01T12:00:01Z, latitude: -33.87, longitude: 151.21}
      - send: {utc: 2026-03-01T12:00:02Z, latitude: 52.231, longitude: 21.008}
      - send: {utc: 2026-03-01T12:00:03Z, latitude: 52.229, longitude: 21.012}
    at_end:
      alerts: [{transaction: {latitude: -33.87}}]
      activity: [{outcomes: {ALLOW: 4}}]

  the third payment is the first that can be flagged:
    events:
      - {times: 2, send: {utc: "2026-03-01T12:00:{nn}Z"}}
      - send: {utc: 2026-03-01T12:00:03Z, latitude: 50}
        expect: {outcome: FLAG}
      - send: {utc: 2026-03-01T12:00:04Z}
        expect: {outcome: ALLOW}
    at_end:
      alerts: [{transaction: {latitude: 50}}]

  of two payments far apart, either could be the outlier, so both make an alert:
    events:
      - send: {utc: 2026-03-01T12:00:00Z}
      - send: {utc: 2026-03-01T12:00:01Z, latitude: 50}
        expect: {outcome: ALLOW}
    at_end:
      alerts: [{transaction: {latitude: 52.23}}, {transaction: {latitude: 50}}]

  two outliers in different places that come first make two alerts:
    events:
      - send: {utc: 2026-03-01T12:00:00Z, latitude: 48}
      - send: {utc: 2026-03-01T12:00:01Z, latitude: 50}
      - {times: 3, send: {utc: "2026-03-01T12:00:1{n}Z"}}
    at_end:
      alerts: [{transaction: {latitude: 48}}, {transaction: {latitude: 50}}]

  two outliers that are the majority for a moment make no alert for an honest payment:
    events:
      - send: {utc: 2026-03-01T12:00:00Z}
      - send: {utc: 2026-03-01T12:00:01Z, latitude: 50}
      - send: {utc: 2026-03-01T12:00:02Z, latitude: 50.001}
      - {times: 3, send: {utc: "2026-03-01T12:00:1{n}Z"}}
    at_end:
      alerts: [{transaction: {latitude: 50}}, {transaction: {latitude: 50.001}}]

  a session may span the 180th meridian:
    defaults: {latitude: -16.8}
    events:
      - send: {utc: 2026-03-01T12:00:00Z, longitude: 179.999}
      - send: {utc: 2026-03-01T12:00:01Z, longitude: -179.997}
      - send: {utc: 2026-03-01T12:00:02Z, longitude: -179.995}
      - send: {utc: 2026-03-01T12:00:03Z, longitude: 179.998}
      - send: {utc: 2026-03-01T12:00:04Z, longitude: -179.9}
        expect: {reasons: {far_from_session: 10.3 km from the middle of its session}}
    at_end:
      alerts: [{transaction: {longitude: -179.9}}]
      sessions: [{median_longitude: -179.997}]

  or that of Greenwich, with an outlier across the globe:
    defaults: {latitude: 51.48}
    events:
      - send: {utc: 2026-03-01T12:00:00Z, longitude: -179.999}
      - send: {utc: 2026-03-01T12:00:01Z, longitude: 0.002}
      - send: {utc: 2026-03-01T12:00:02Z, longitude: -0.002}
      - send: {utc: 2026-03-01T12:00:03Z, longitude: 0.004}
    at_end:
      alerts: [{transaction: {longitude: -179.999}}]
      sessions: [{median_longitude: 0}]
