defaults: {user_id: u1, device_id: d1, amount: 300, restaurant_id: r1, event_time: 2026-03-20T12:00:00Z}

tests:
  the fifth claim of no delivery in a month is blocked:
    defaults: {event_type: refund, reason: not_delivered}
    events:
      - times: 4
        send: {order_id: "o{n}", restaurant_id: "r{n}", event_time: "2026-03-{nn}T12:00:00Z"}
        expect: {fires: []}
      - send: {order_id: x, reason: cold, event_time: 2026-03-20T11:00:00Z}
        expect: {fires: []}
      - send: {order_id: x}
        expect: {outcome: BLOCK, fires: repeated_claims}

  three claims that are all about one restaurant are flagged:
    defaults: {event_type: refund, reason: not_delivered}
    events:
      - times: 2
        send: {order_id: "o{n}"}
        expect: {does_not_fire: claims_on_one_restaurant}
      - send: {order_id: o3}
        expect: {outcome: FLAG, fires: claims_on_one_restaurant}
      - send: {order_id: o4, restaurant_id: r2}
        expect: {does_not_fire: claims_on_one_restaurant}

  a claim on a confirmed delivery is flagged:
    events:
      - send: {event_type: delivery, order_id: o1}
      - send: {event_type: refund, order_id: o1, reason: Not delivered, event_time: 2026-04-01T12:00:00Z}
        expect: {outcome: FLAG, fires: claim_on_delivered_order}
      - send: {event_type: refund, order_id: o2, reason: not_delivered}
        expect: {fires: []}

  a claim that names no restaurant is about that of its order:
    events:
      - {times: 3, send: {order_id: "o{n}"}}
      - times: 3
        send: {event_type: refund, order_id: "o{n}", restaurant_id: null, reason: not received}
        expect: {fires: claims_on_one_restaurant}

  three false claims count against the next order, for thirty days:
    events:
      - {times: 3, send: {event_type: delivery, order_id: "o{n}"}}
      - {times: 2, send: {event_type: refund, order_id: "o{n}", restaurant_id: "r{n}", reason: not received}}
      - send: {order_id: x}
        expect: {fires: []}
      - send: {event_type: refund, order_id: o3, reason: not received}
      - send: {order_id: y, event_time: 2026-03-21T12:00:00Z}
        expect:
          outcome: FLAG
          reasons: {claim_history: "Claim history: 3 claims of no delivery in 30d (3 on confirmed deliveries)"}
      - send: {order_id: z, event_time: 2026-04-19T12:00:00Z}
        expect: {fires: []}

  so do five claims that nobody contradicts:
    events:
      - {times: 4, send: {event_type: refund, order_id: "o{n}", restaurant_id: "r{n}", reason: not delivered}}
      - send: {order_id: x}
        expect: {fires: []}
      - send: {event_type: refund, order_id: o5, reason: not delivered}
      - send: {order_id: y}
        expect: {outcome: FLAG, fires: claim_history}

  and three about one restaurant:
    events:
      - {times: 3, send: {event_type: refund, order_id: "o{n}", reason: not delivered}}
      - send: {order_id: x, restaurant_id: r2}
        expect: {outcome: FLAG, fires: claim_history}
