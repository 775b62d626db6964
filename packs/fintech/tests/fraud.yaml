defaults:
  customer_id: c1
  amount: 100
  transaction_type: PURCHASE
  network: MOBILE
  device_fingerprint: d1
  transaction_location: {country: US}
  created_at: 2026-03-20T12:00:00Z

tests:
  more than five times the customer's usual is a high amount:
    events:
      - &history {times: 10, send: {id: "t{n}", amount: "1{nn}", created_at: "2026-03-{nn}T12:00:00Z"}}
      - send: {id: x, amount: 527.51}
        expect: {outcome: FLAG, fires: HIGH_AMOUNT, emits: {fraud_detection: [{transactionId: x, fraudType: HIGH_AMOUNT, fraudScore: 0.8}]}}

  five times is not:
    events:
      - *history
      - send: {id: x, amount: 527.50}
        expect: {does_not_fire: HIGH_AMOUNT, emits: {fraud_detection: [{fraudType: NORMAL, fraudScore: 0.1}]}}

  a negative amount hides nothing:
    events:
      - *history
      - send: {id: x, amount: -9000}
        expect: {fires: HIGH_AMOUNT}

  nine transactions are no history yet:
    events:
      - {<<: *history, times: 9}
      - send: {id: x, amount: 5000, transaction_location: {country: BR}, created_at: 2026-03-20T03:00:00Z}
        expect: {fires: []}

  the fifth in an hour is too frequent for one who pays daily:
    events:
      - *history
      - times: 4
        send: {id: "x{n}", created_at: "2026-03-20T12:{nn}:00Z"}
        expect: {does_not_fire: FREQUENCY_ANOMALY}
      - send: {id: y, created_at: 2026-03-20T12:30:00Z}
        expect: {fires: FREQUENCY_ANOMALY, emits: {fraud_detection: [{fraudType: FREQUENCY_ANOMALY, fraudScore: 0.7}]}}

  a new country is an anomaly once, and a missing one never:
    events:
      - *history
      - send: {id: x, transaction_location: {country: BR}}
        expect: {fires: LOCATION_ANOMALY, emits: {fraud_detection: [{fraudType: LOCATION_ANOMALY, fraudScore: 0.6}]}}
      - send: {id: y, transaction_location: {country: BR}}
        expect: {does_not_fire: LOCATION_ANOMALY}
      - send: {id: z, transaction_location: null}
        expect: {does_not_fire: LOCATION_ANOMALY}

  the first kind of fraud that applies is reported:
    events:
      - *history
      - send: {id: x, amount: 5000, transaction_location: {country: BR}, device_fingerprint: d2, network: ATM}
        expect:
          fires: [HIGH_AMOUNT, LOCATION_ANOMALY, STATISTICAL_OUTLIER, PATTERN_DEVIATION]
          emits: {fraud_detection: [{fraudType: HIGH_AMOUNT}], anomaly_detection: [{anomalyType: STATISTICAL_OUTLIER}]}

  beyond three deviations is an outlier:
    events:
      - *history
      - send: {id: x, amount: 114.60}
        expect: {fires: STATISTICAL_OUTLIER, emits: {anomaly_detection: [{anomalyType: STATISTICAL_OUTLIER, zScore: 3.01}]}}

  just within them is not:
    events:
      - *history
      - send: {id: x, amount: 114.50}
        expect: {fires: [], emits: {anomaly_detection: []}}

  a new device breaks the pattern only together with a new channel:
    events:
      - *history
      - send: {id: x, device_fingerprint: d2}
        expect: {does_not_fire: PATTERN_DEVIATION}
      - send: {id: y, network: WEB}
        expect: {does_not_fire: PATTERN_DEVIATION}
      - send: {id: z, device_fingerprint: d3, network: ATM}
        expect: {fires: PATTERN_DEVIATION, emits: {anomaly_detection: [{anomalyType: PATTERN_DEVIATION, anomalyScore: 0.8}]}}

  the fourth in a minute is too fast, even for a new customer:
    events:
      - {times: 3, send: {id: "t{n}"}, expect: {does_not_fire: VELOCITY_ANOMALY}}
      - send: {id: x}
        expect: {fires: VELOCITY_ANOMALY, emits: {anomaly_detection: [{anomalyScore: 0.7, description: 4 transactions in a minute}]}}

  one who always pays the same can have an outlier too:
    events:
      - {times: 10, send: {id: "t{n}", created_at: "2026-03-{nn}T12:00:00Z"}}
      - send: {id: x, amount: 400}
        expect: {fires: STATISTICAL_OUTLIER}
