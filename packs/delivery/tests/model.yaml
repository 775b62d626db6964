defaults: {order_id: o1, user_id: u1, device_id: d1, amount: 300, event_time: 2026-03-20T12:00:00Z}

tests:
  the model is off until it has a weight:
    events:
      - send: {}
        expect: {fires: [], features: {model_score: null}}

  its score counts by that weight:
    params: {model_weight: 0.5}
    events:
      - send: {}
        scores: {model_score: 90}
        expect: {outcome: FLAG, score: 45, reasons: {model: "Model score: 90 of 100"}}

  a low score counts too, and is given before its weight:
    params: {model_weight: 0.5}
    events:
      - send: {}
        scores: {model_score: 10}
        expect:
          emits: {fraud_decisions: [{ml_risk_score: 10, total_risk_score: 5, decision_reason: "Low risk: Model score: 10 of 100"}]}

  only a total of 0 is normal behavior:
    params: {model_weight: 1}
    events:
      - send: {}
        scores: {model_score: 0}
        expect:
          emits: {fraud_decisions: [{total_risk_score: 0, decision_reason: Normal behavior}]}

  a score is left out if it is below the least that is set:
    params: {model_weight: 1, least_model_score: 30}
    events:
      - send: {}
        scores: {model_score: 29}
        expect: {score: 0, fires: []}

  it blocks a burst of orders that velocity alone only flags:
    params: {model_weight: 1}
    events:
      - times: 5
        send: {order_id: "o{n}", event_time: "2026-03-20T12:00:{n}{n}Z"}
        expect: {outcome: BLOCK, fires: [velocity, model]}
