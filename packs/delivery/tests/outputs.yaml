defaults: {user_id: u1, device_id: d1, amount: 300, city: Pune, event_time: 2026-03-20T12:00:00Z}

tests:
  every order is routed, with its own fields and its scores:
    events:
      - send: {order_id: o1, coupon: SPRING, fraud_decision: forged}
        expect:
          emits:
            fraud_decisions:
              - {order_id: o1, coupon: SPRING, fraud_decision: ALLOW, decision_reason: Normal behavior, route: order_processing}
      - {times: 2, send: {order_id: "p{n}"}}
      - send: {order_id: o4}
        expect:
          emits:
            fraud_decisions:
              - velocity_order_count: 4
                velocity_risk_score: 60
                velocity_threshold_exceeded: true
                device_unique_users: 1
                device_risk_score: 0
                device_threshold_exceeded: false
                decision_reason: "MEDIUM RISK: 4 orders in 1m"
                route: fraud_analyst_queue
                priority: high
      - send: {order_id: o5, amount: 2000}
        expect:
          emits:
            fraud_decisions:
              - {amount_risk_score: 50, total_risk_score: 110, fraud_decision: BLOCK, route: blocked_transactions_log, priority: urgent}
      - send: {event_type: delivery, order_id: o1}
        expect: {emits: {fraud_decisions: []}}
    at_end:
      city_orders: [{city: Pune, orders: 5, revenue: 1200, blocked_amount: 2000, outcomes: {ALLOW: 3, FLAG: 1, BLOCK: 1}}]
