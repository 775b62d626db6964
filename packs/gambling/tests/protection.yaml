defaults:
  playerId: p1
  operatorId: op1
  amount: 100
  eventData: {playerId: p1}
  metadata: {timestamp: 2026-03-02T12:00:00Z}

tests:
  the harm model takes the place of the markers' sum once it is on:
    params: {use_harm_model: true}
    defaults: {eventType: TransactionAuthorized, eventData: {amount: 100}}
    events:
      - send: {eventData: {transactionId: t1}}
        expect: {fires: []}
      - send: {eventData: {transactionId: t2}}
        scores: {harm_model: 0.9}
        expect: {fires: PROBLEM_GAMBLING, features: {marker_risk: 0, harm_risk: 0.9}}

  quickly rising payments lead to one alert, and to a break that ends:
    events:
      - times: 7
        send: {commandId: "c{n}", amount: "{n}00", timestamp: "2026-03-02T12:{nn}:00Z"}
        expect: {emits: {problem_gambling_alerts: []}}
      - send: {commandId: c8, amount: 800, timestamp: 2026-03-02T12:08:00Z}
        expect:
          outcome: ALLOW
          emits:
            problem_gambling_alerts:
              - {riskScore: 0.8, markers: [CHASING_LOSSES, RISING_SPEND, RAPID_PLAY], notifySupport: true, breakUntil: 2026-03-03T12:08:00Z}
      - send: {commandId: c9, timestamp: 2026-03-02T12:09:00Z}
        expect: {outcome: BLOCK, fires: MANDATORY_BREAK, emits: {problem_gambling_alerts: []}}
      - send: {commandId: c10, timestamp: 2026-03-03T12:07:59Z}
        expect: {fires: MANDATORY_BREAK}
      - send: {commandId: c11, timestamp: 2026-03-03T12:08:00Z}
        expect: {outcome: ALLOW}

  the same payments from elsewhere do too:
    defaults: {eventType: TransactionAuthorized}
    events:
      - times: 7
        send: {eventData: {transactionId: "t{n}", amount: "{n}00", timestamp: "2026-03-02T12:{nn}:00Z"}}
        expect: {does_not_fire: PROBLEM_GAMBLING, features: {harm_risk: 0.65}}
      - send: {eventData: {transactionId: t8, amount: 800, timestamp: 2026-03-02T12:08:00Z}}
        expect: {outcome: FLAG, fires: PROBLEM_GAMBLING}

  fast and steady play is one marker, and no alert:
    defaults: {eventType: TransactionAuthorized}
    events:
      - times: 30
        send: {eventData: {transactionId: "t{n}", amount: 100, timestamp: "2026-03-02T12:{nn}:00Z"}}
        expect: {fires: [], features: {harm_markers: [RAPID_PLAY], harm_risk: 0.15}}

  raising the stake after five losses is chasing:
    defaults: {eventType: BetSettled}
    events:
      - times: 5
        send: {eventData: {betId: "b{n}", stake: "{n}0", payout: 0}}
        expect: {features: {chasing_losses: false}}
      - send: {eventData: {betId: b6, stake: 60, payout: 0}}
        expect: {features: {chasing_losses: true}}

  raising it after wins is not:
    defaults: {eventType: BetSettled}
    events:
      - times: 9
        send: {eventData: {betId: "b{n}", stake: "{n}0", payout: 500}}
        expect: {features: {chasing_losses: false}}

  four hours in sessions are long play, whether or not the last has ended:
    events:
      - send: {eventType: SessionStarted, eventData: {sessionId: s1, startTime: 2026-03-02T07:00:00Z}}
      - send: {eventType: SessionEnded, eventData: {sessionId: s1, endTime: 2026-03-02T10:00:00Z}}
      - send: {eventType: SessionStarted, eventData: {sessionId: s2, startTime: 2026-03-02T11:00:00Z}}
      - send: {commandId: c1, timestamp: 2026-03-02T11:59:59Z}
        expect: {features: {long_play: false}}
      - send: {commandId: c2, timestamp: 2026-03-02T12:00:00Z}
        expect: {features: {long_play: true}}
      - send: {commandId: c3, timestamp: 2026-03-03T08:00:00Z}
        expect: {features: {long_play: true, time_in_session: 12h}}

  ten plays before six in the morning are late-night play:
    defaults: {eventType: BetSettled, eventData: {stake: 10, payout: 10}}
    events:
      - times: 9
        send: {eventData: {betId: "b{n}"}, metadata: {timestamp: "2026-03-02T04:{nn}:00Z"}}
      - send: {eventData: {betId: x}, metadata: {timestamp: 2026-03-02T05:00:00Z}}
        expect: {features: {late_night_play: false}}
      - send: {eventData: {betId: y}, metadata: {timestamp: 2026-03-02T23:00:00Z}}
        expect: {features: {late_night_play: true}}

  a day of three times the player's own usual is rising spend:
    defaults: {eventType: TransactionAuthorized}
    events:
      - times: 3
        send: {eventData: {transactionId: "t{n}", amount: 100, timestamp: "2026-03-{nn}T12:00:00Z"}}
      - send: {eventData: {transactionId: x, amount: 299, timestamp: 2026-03-09T12:00:00Z}}
        expect: {features: {rising_spend: false}}
      - send: {eventData: {transactionId: y, amount: 1, timestamp: 2026-03-09T13:00:00Z}}
        expect: {features: {rising_spend: true}}

  two increases of a limit are a marker, and so is an attempt while excluded:
    events:
      - times: 2
        send: {eventType: LimitSet, eventData: {dailyLimit: "{n}000"}, metadata: {timestamp: "2026-03-02T{nn}:00:00Z"}}
        expect: {features: {harm_risk: 0}}
      - send: {eventType: LimitSet, eventData: {dailyLimit: 3000}}
      - send: {eventType: SelfExclusionActivated}
        expect: {features: {harm_markers: [LIMIT_INCREASES]}}
      - send: {commandId: c1, timestamp: 2026-03-02T13:00:00Z}
        expect: {features: {harm_markers: [LIMIT_INCREASES, ATTEMPTS_WHILE_EXCLUDED], harm_risk: 0.5}}
