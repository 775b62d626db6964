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
                decision_reason: "Medium risk: High order velocity: 4 orders in 60s"
                route: fraud_analyst_queue
                priority: high
                ml_risk_score: 0
                review_needed: true
      - send: {order_id: o5, amount: 2000}
        expect:
          emits:
            fraud_decisions:
              - {amount_risk_score: 50, total_risk_score: 110, fraud_decision: BLOCK, route: blocked_transactions_log, priority: urgent}
      - send: {event_type: delivery, order_id: o1}
        expect: {emits: {fraud_decisions: []}}
    at_end:
      city_orders: [{city: Pune, orders: 5, revenue: 1200, blocked_amount: 2000, outcomes: {ALLOW: 3, FLAG: 1, BLOCK: 1}}]

  the reason lists each rule, and the parts of the score are given before their weights:
    params: {velocity_weight: 0.5, device_weight: 2}
    events:
      - {times: 3, send: {order_id: "p{n}", user_id: "other{n}"}}
      - times: 5
        send: {order_id: "o{n}"}
        expect:
          emits:
            fraud_decisions:
              - decision_reason: "High risk: High order velocity: 5 orders in 60s, Suspicious device: 4 users in 5min"
                velocity_risk_score: 60
                device_risk_score: 40
                total_risk_score: 110
                review_needed: false

  an order that is allowed though a rule fired is of low risk:
    events:
      - send: {order_id: o1, pages_viewed: 0}
        expect: {emits: {fraud_decisions: [{fraud_decision: ALLOW, decision_reason: "Low risk: Checkout without browsing"}]}}

  the other verdicts are routed in outputs of their own:
    defaults: {order_id: o1, restaurant_id: r1}
    events:
      - send: {}
      - send: {event_type: acceptance}
        expect:
          emits:
            fraud_decisions: []
            restaurant_decisions:
              - restaurant_id: r1
                fraud_decision: BLOCK
                decision_reason: "High risk: Self-dealing: the device that placed the order accepted it"
                route: blocked_transactions_log
                priority: urgent
      - send: {event_type: delivery}
      - send: {event_type: refund, reason: not received}
        expect:
          emits:
            fraud_decisions: []
            refund_decisions: [{order_id: o1, fraud_decision: FLAG, total_risk_score: 50, route: fraud_analyst_queue, priority: high}]
      - send: {event_type: payment_failed, payment_id: p1}
        expect: {emits: {payment_decisions: [{payment_id: p1, decision_reason: Normal behavior, route: order_processing}]}}
      - send: {event_type: cancellation}
        expect: {emits: {cancellation_decisions: [{order_id: o1, total_risk_score: 20, route: order_processing}]}}
