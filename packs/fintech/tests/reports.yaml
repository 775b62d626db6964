defaults:
  customer_id: c1
  transaction_type: PURCHASE
  status: COMPLETED
  merchant_id: m1
  network: MOBILE
  device_fingerprint: d1
  transaction_location: {country: US, city: Boston}
  created_at: 2026-03-20T12:00:10Z

tests:
  the reports follow transactions, and look their merchant up:
    events:
      - send: {__table: customers, id: c1, tier: VIP}
      - send: {__table: merchants, id: m1, name: Corner Shop, business_type: GROCERY}
      - send: {id: t1, amount: 10.00, fee_amount: 0.10}
        expect: {emits: {fraud_detection: [{customerTier: VIP}]}}
      - send: {id: t2, amount: 150.01, fee_amount: 0.25, status: FAILED, network: WEB, transaction_location: {city: Salem}}
    at_end:
      transaction_metrics:
        - windowStart: 2026-03-20T12:00:00Z
          windowEnd: 2026-03-20T12:05:00Z
          customerId: c1
          transactionCount: 2
          totalAmount: 160.01
          avgAmount: 80.01
          totalFees: 0.35
          typeDistribution: {PURCHASE: 2}
      customer_behavior:
        - {channelUsage: {MOBILE: 1, WEB: 1}, spendingByCategory: {GROCERY: 160.01}, locationConsistency: 0.5, deviceConsistency: 1}
      dashboard_metrics:
        - {transactionType: PURCHASE, totalVolume: 160.01, successRate: 0.5, statusDistribution: {COMPLETED: 1, FAILED: 1}}
      geographic_metrics:
        - {country: US, spendingByCity: {Boston: 10, Salem: 150.01}, merchantDistribution: {GROCERY: 2}, currencies: [USD]}
      merchant_metrics:
        - {merchantName: Corner Shop, uniqueCustomers: 1, customerRetention: 0, amountDistribution: {0-100: 10, 100-1000: 150.01}}
      time_patterns:
        - {hour: 12, customerActivity: {c1: 2}, peakPeriods: {LUNCH_PEAK: 2}, peakPeriodList: [LUNCH_PEAK]}

  neither a repeat of a row nor its outbox copy is a second transaction:
    events:
      - send: {id: t1, amount: 10}
      - send: {id: t1, amount: 10}
        expect: {duplicate: true}
      - send: {id: t1, amount: 10, status: FAILED, __op: u}
        expect: {skipped: true}
      - send: {__table: outbox, id: o1, aggregate_id: t1, event_type: TransactionCreated, amount: 10}
      - send: {__table: fraud_alerts, id: a1, severity: HIGH, alert_type: VELOCITY}
      - send: {__table: market_data, id: q1}
        expect: {skipped: true}
    at_end:
      transaction_metrics: [{transactionCount: 1}]
      outbox_counts: [{byType: {TransactionCreated: 1}}]
      fraud_alert_counts: [{bySeverity: {HIGH: 1}, byType: {VELOCITY: 1}}]

  a merchant whose row has not come is of an unknown category, and a city needs no country:
    events:
      - send: {__table: merchants, id: m1, business_type: Grocery Store}
      - send: {id: t1, amount: 10}
      - send: {id: t2, amount: 20, merchant_id: m2}
      - send: {id: t3, amount: 30, merchant_id: null}
      - send: {id: t4, amount: 40, transaction_location: {country: null, city: Salem}}
    at_end:
      customer_behavior: [{spendingByCategory: {Grocery Store: 50, UNKNOWN: 50}, spendingPatternScore: 0.5, locationConsistency: 0.5}]
      geographic_metrics: [{merchantDistribution: {Grocery Store: 1, UNKNOWN: 1}}]

  an hour that is no peak has an empty list:
    events:
      - send: {id: t1, amount: 10, created_at: 2026-03-20T15:59:59Z}
    at_end:
      time_patterns: [{hour: 15, peakPeriodList: []}]
