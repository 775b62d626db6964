# The rows as the bank's database and Debezium send them.
defaults: {customer_id: c1, amount: 10, transaction_type: card_payment, created_at: 2026-03-01T12:00:01Z}

tests:
  statuses and levels count in small letters too:
    events:
      - send: {id: a, status: completed, risk_level: high}
      - send: {id: b, status: failed, risk_level: critical}
    at_end:
      dashboard_metrics: [{transactionCount: 2, successRate: 0.5, statusDistribution: {completed: 1, failed: 1}}]
      risk_analytics: [{highRiskTransactions: 2}]

  padding changes no status, level or place:
    events:
      - send: {id: a, status: "completed ", risk_level: "high  ", transaction_location: {country: FR, city: Lyon}}
      - send: {id: b, status: completed, transaction_location: {country: "fr ", city: "LYON "}}
    at_end:
      dashboard_metrics: [{successRate: 1}]
      risk_analytics: [{highRiskTransactions: 1}]
      customer_behavior: [{locationConsistency: 1}]

  every numeric column may come as bytes:
    events:
      - send: '{"before":null,"after":{"id":"c1","tier":"vip","risk_score":"BOI="},"source":{"table":"customers"},"op":"c"}'
      - send: >-
          {"before":null,"after":{"id":"t1","customer_id":"c1","created_at":"2026-03-01T12:00:01Z","amount":"MDk=","fee_amount":"AV4=",
          "risk_score":"G4o=","compliance_flags":"[]","metadata":"{\"channel\": \"atm\"}"},"source":{"table":"transactions"},"op":"c"}
        expect:
          reasons: {HIGH_RISK: "the bank's own risk score is 70.5"}
          emits: {fraud_detection: [{amount: 123.45, customerTier: vip}]}
      - send: >-
          {"before":null,"after":{"id":"f1","customer_id":"c1","created_at":"2026-03-01T12:00:02Z","confidence_score":"Vw=="},
          "source":{"table":"fraud_alerts"},"op":"c"}
    at_end:
      transaction_metrics: [{totalAmount: 123.45, totalFees: 3.5}]
      customer_behavior: [{channelDistribution: {atm: 1}}]
      fraud_alert_counts: [{alerts: 1}]

  a channel that is no single value is missing:
    events:
      - send: {id: a, metadata: {channel: {name: web}}}
      - send: {id: b, metadata: {channel: [web, atm]}}
      - send: {id: c, metadata: '{"channel": {"name": "web"}}'}
      - send: {id: d, metadata: {channel: pos}}
    at_end:
      customer_behavior: [{channelDistribution: {pos: 1}}]
      transaction_metrics: [{transactionCount: 4}]

  a column that no result needs may hold anything:
    events:
      - send: {__table: customers, id: c1, tier: vip, risk_score: {band: low}}
      - send: {__table: fraud_alerts, id: f1, confidence_score: very high}
      - send: {id: t1}
        expect: {emits: {fraud_detection: [{customerTier: vip}]}}
    at_end:
      fraud_alert_counts: [{alerts: 1}]

  so may an outbox payload that has its message's id, time and key:
    events:
      - type: outbox
        send: >-
          {"__table":"outbox","__kafka":{"headers":{"id":"e1"},"key":"t1","timestamp":"2026-03-01T12:00:01Z"},
          "timestamp":"yesterday","event_id":{},"customer_id":[1],"symbol":{}}
    at_end:
      outbox_counts: [{window_start: 2026-03-01T12:00:00Z, events: 1}]

  a row that is stamped a day back counts in every report:
    events:
      - {times: 5, send: {id: "t{n}", created_at: 2026-03-02T12:00:01Z}}
      - send: {id: old, merchant_id: m1, transaction_location: {country: US, city: Salem}}
        expect: {late: false}
    at_end:
      transaction_metrics: &both [{windowStart: 2026-03-01T12:00:00Z}, {windowStart: 2026-03-02T12:00:00Z}]
      customer_behavior: *both
      risk_analytics: *both
      compliance_metrics: *both
      dashboard_metrics: [{transactionCount: 1}, {transactionCount: 5}]
      geographic_metrics: [{cityDistribution: {Salem: 1}}]
      merchant_metrics: [{transactionCount: 1}]
      time_patterns: [{customerActivity: {c1: 1}}, {customerActivity: {c1: 5}}]
      fraud_metrics: [{outcomes: {ALLOW: 1}}, {outcomes: {ALLOW: 3, FLAG: 2}}]

  it is late under a shorter max_delay:
    params: {max_delay: 1h}
    events:
      - {times: 5, send: {id: "t{n}", created_at: 2026-03-02T12:00:01Z}}
      - send: {id: old}
        expect: {late: true}
    at_end:
      dashboard_metrics: [{transactionCount: 5}]
