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
        expect: {outcome: FLAG, score: 45, reasons: {model: the model gives 90 of 100}}

  it blocks a burst of orders that velocity alone only flags:
    params: {model_weight: 1}
    events:
      - times: 5
        send: {order_id: "o{n}", event_time: "2026-03-20T12:00:{n}{n}Z"}
        expect: {outcome: BLOCK, fires: [velocity, model]}
