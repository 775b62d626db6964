defaults:
  eventType: TransactionAuthorized
  eventData: {playerId: p1, amount: 100, deviceId: d1, location: Novi Sad}
  metadata: {timestamp: 2026-03-02T12:00:00Z}

tests:
  a score above 0.75 is suspected fraud:
    events:
      - send: {eventData: {transactionId: t1}}
      - send: {eventData: {transactionId: t2, amount: 301, deviceId: d2, location: Nis, timestamp: 2026-03-02T12:30:00Z}}
        scores: {fraud_score: 0.8, takeover_score: 0.1}
        expect:
          fires: SUSPECTED_FRAUD
          emits:
            fraud_alerts:
              - transactionId: t2
                fraudScore: 0.8
                riskLevel: HIGH
                detectedAt: 2026-03-02T12:30:00Z
                features:
                  playerId: p1
                  transactionId: t2
                  amount: 301
                  timestamp: 2026-03-02T12:30:00Z
                  hourOfDay: 13
                  dayOfWeek: 1
                  transactionCountLast1h: 1
                  transactionCountLast24h: 1
                  avgAmountLast24h: 100
                  deviceFingerprintChanged: true
                  locationChanged: true
                  timeSinceLastTransaction: 1800000

  a score of 0.75 is not:
    events:
      - send: {eventData: {transactionId: t1}}
        scores: {fraud_score: 0.75, takeover_score: 0.75}
        expect: {fires: [], emits: {fraud_alerts: []}}

  the models pass a player's usual payments, and suspect a large one from a new device and place:
    events:
      - times: 3
        send: {eventData: {transactionId: "t{n}", amount: 1000, timestamp: "2026-03-02T1{n}:00:00Z"}}
        expect: {fires: []}
      - send: {eventData: {transactionId: t4, amount: 9000, deviceId: d2, location: Nis, timestamp: 2026-03-02T15:00:00Z}}
        expect: {fires: SUSPECTED_FRAUD}

  an alert has the higher of the two scores:
    events:
      - send: {eventData: {transactionId: t1}}
        scores: {fraud_score: 0.2, takeover_score: 0.95}
        expect:
          reasons: {SUSPECTED_FRAUD: a fraud score of 0.95}
          emits: {fraud_alerts: [{fraudScore: 0.95, riskLevel: CRITICAL}]}

  without the takeover model, the nine inputs alone decide:
    params: {use_takeover_model: false}
    events:
      - send: {eventData: {transactionId: t1}}
        scores: {fraud_score: 0.8}
        expect: {features: {takeover_score: null}, emits: {fraud_alerts: [{fraudScore: 0.8}]}}

  a lower threshold gives more alerts, and leaves their levels alone:
    params: {fraud_alert_above: 0.3}
    events:
      - send: {eventData: {transactionId: t1}}
        scores: {fraud_score: 0.5, takeover_score: 0}
        expect: {emits: {fraud_alerts: [{riskLevel: LOW}]}}
      - send: {eventData: {transactionId: t2}}
        scores: {fraud_score: 0.75, takeover_score: 0}
        expect: {emits: {fraud_alerts: [{riskLevel: MEDIUM}]}}

  a burst does not become the player's habit:
    events:
      - {times: 3, send: {eventData: {transactionId: "h{n}", amount: 500, timestamp: "2026-03-{nn}T12:00:00Z"}}}
      - times: 30
        send: {eventData: {transactionId: "t{n}", amount: 8000, timestamp: "2026-03-09T12:{nn}:00Z"}}
        expect: {fires: SUSPECTED_FRAUD, features: {usual_amount: 500, largest_before: 500, payments_before: 3, mean_amount_24h: 8000}}

  stamps that run backwards hide no payments:
    events:
      - send: {eventData: {transactionId: t1, timestamp: 2026-03-02T12:00:09Z}}
      - send: {eventData: {transactionId: t2, timestamp: 2026-03-02T12:00:06Z}}
      - send: {eventData: {transactionId: t3, timestamp: 2026-03-02T12:00:03Z}}
        expect: {features: {earlier_1m: 2, earlier_1h: 2, earlier_24h: 2, transactions_1h: 3, spent_24h: 300, payment_gap: 3s}}

  a payment that is reported out of order is not taken for a script's:
    events:
      - send: {eventData: {transactionId: t1, amount: 5000, timestamp: 2026-03-02T12:00:00Z}}
      - send: {eventData: {transactionId: t2, amount: 5000, timestamp: 2026-03-02T09:00:00Z}}
        expect: {fires: [], features: {payment_gap: 3h}}

  payments that arrive together are a burst, though their stamps are minutes apart:
    events:
      - {times: 5, send: {eventData: {playerId: "other{n}", transactionId: "o{n}", timestamp: 2026-03-02T13:00:00Z}}}
      - times: 5
        send: {eventData: {transactionId: "t{n}", amount: 500, timestamp: "2026-03-02T12:{n}0:00Z"}}
        expect: {fires: []}
      - send: {eventData: {transactionId: t6, amount: 500}}
        expect:
          reasons: {SUSPECTED_FRAUD: "a fraud score of 0.8, in a burst"}
          emits: {fraud_alerts: [{fraudScore: 0.8, riskLevel: HIGH}]}

  the third payment in a day at seven times the habit is a drain, and the habit stands until a day has no alert:
    events:
      - {times: 3, send: {eventData: {transactionId: "h{n}", amount: 400, timestamp: "2026-03-{nn}T12:00:00Z"}}}
      - times: 2
        send: {eventData: {transactionId: "a{n}", amount: 2800, timestamp: "2026-03-09T1{n}:00:00Z"}}
        expect: {features: {is_drain: false}}
      - send: {eventData: {transactionId: a3, amount: 2799, timestamp: 2026-03-09T13:00:00Z}}
        expect: {features: {is_drain: false}}
      - send: {eventData: {transactionId: a4, amount: 2800, timestamp: 2026-03-09T14:00:00Z}}
        scores: {fraud_score: 0, takeover_score: 0}
        expect: {reasons: {SUSPECTED_FRAUD: "a fraud score of 0.8, in a drain"}}
      - times: 9
        send: {eventData: {transactionId: "b{n}", amount: 2800, timestamp: "2026-03-10T1{n}:00:00Z"}}
        expect: {fires: SUSPECTED_FRAUD, features: {habit_when_alerted: 400}}
      - send: {eventData: {transactionId: c1, amount: 1200, timestamp: 2026-03-10T20:00:00Z}}
        expect: {features: {is_drain: true}}
      - send: {eventData: {transactionId: c2, amount: 400, timestamp: 2026-03-10T21:00:00Z}}
        expect: {fires: []}
      - times: 5
        send: {eventData: {transactionId: "d{n}", amount: 2800, timestamp: "2026-03-12T1{n}:00:00Z"}}
        expect: {fires: [], features: {habit_when_alerted: null}}

  with a pattern score of 0, the models alone decide:
    params: {pattern_score: 0}
    events:
      - times: 6
        send: {eventData: {transactionId: "t{n}", amount: 45000}}
        scores: {fraud_score: 0.1, takeover_score: 0.1}
        expect: {fires: [], features: {is_burst: true, is_drain: true}}
