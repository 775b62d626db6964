defaults:
  playerId: p1
  operatorId: op1
  amount: 100
  timestamp: 2026-03-02T12:00:00Z
  eventData: {playerId: p1}
  metadata: {timestamp: 2026-03-02T09:00:00Z}

tests:
  the daily limit may be reached over all operators, and a refused command spends nothing:
    events:
      - send: {commandId: c1, amount: 30000}
      - send: {commandId: c2, amount: 20000.01, operatorId: op2}
        expect: {outcome: BLOCK, fires: DAILY_LIMIT_EXCEEDED}
      - send: {commandId: c3, amount: 20000, operatorId: op2}
        expect: {outcome: ALLOW, features: {spent_today: 30000}}

  the day starts at midnight in Belgrade:
    events:
      - send: {commandId: c1, amount: 50000}
      - send: {commandId: c2, timestamp: 2026-03-02T22:59:59Z}
        expect: {fires: DAILY_LIMIT_EXCEEDED}
      - send: {commandId: c3, timestamp: 2026-03-02T23:00:00Z}
        expect: {outcome: ALLOW}

  the monthly limit holds until the month ends:
    events:
      - times: 4
        send: {commandId: "c{n}", amount: 50000, timestamp: "2026-03-{nn}T12:00:00Z"}
        expect: {outcome: ALLOW}
      - send: {commandId: x, amount: 0.01, timestamp: 2026-03-31T21:59:59Z}
        expect: {outcome: BLOCK, fires: MONTHLY_LIMIT_EXCEEDED, does_not_fire: DAILY_LIMIT_EXCEEDED}
      - send: {commandId: y, timestamp: 2026-03-31T22:00:00Z}
        expect: {outcome: ALLOW}

  a negative amount wins no room back:
    events:
      - send: {commandId: c1, amount: -5000}
        expect: {rejected: amount > 0}
      - send: {eventType: TransactionAuthorized, eventData: {transactionId: t1, amount: -5000}}
        expect: {rejected: amount > 0}
      - send: {eventType: LimitSet, eventData: {dailyLimit: -1}}
        expect: {rejected: dailyLimit}

  a retry and the echo of an answer spend once, and a transaction from elsewhere counts:
    events:
      - send: {commandId: c1}
        expect:
          emits:
            authorizations:
              - eventType: TransactionAuthorized
                schemaVersion: 1
                eventData: {transactionId: c1, amount: 100, authorized: true, rejectionReason: null, processedAt: 2026-03-02T12:00:00Z}
      - send: {commandId: c1}
        expect: {duplicate: true, emits: {authorizations: []}}
      - send: {commandId: c1, amount: 1}
        expect: {rejected: amount}
      - send:
          eventType: TransactionAuthorized
          eventData: {transactionId: c1, amount: 100, operatorId: op1}
          metadata: {timestamp: 2026-03-02T12:00:00Z}
        expect: {duplicate: true}
      - send: {eventType: TransactionAuthorized, eventData: {transactionId: t1, amount: 7}}
      - send: {commandId: c2}
        expect: {features: {spent_today: 107}}

  a backdated command is refused, unless it is within the lateness:
    events:
      - {times: 5, send: {commandId: "c{n}", playerId: "other{n}"}}
      - send: {commandId: x, timestamp: 2026-03-02T11:55:00Z}
        expect: {outcome: ALLOW}
      - send: {commandId: y, timestamp: 2026-03-02T11:54:59Z}
        expect:
          outcome: BLOCK
          emits: {authorizations: [{eventType: TransactionRejected, eventData: {authorized: false, rejectionReason: STALE_COMMAND}}]}

  a first limit below the default and a decrease apply at once, and an increase after the cooling-off:
    params: {cooling_off: 24h}
    events:
      - send: {eventType: LimitSet, eventData: {dailyLimit: 40000}}
      - send: {commandId: c1}
        expect: {features: {daily_limit: 40000, monthly_limit: 200000}}
      - send: {eventType: LimitSet, eventData: {dailyLimit: 500}, metadata: {timestamp: 2026-03-03T09:00:00Z}}
      - send: {eventType: LimitSet, eventData: {dailyLimit: 9000}, metadata: {timestamp: 2026-03-03T10:00:00Z}}
      - send: {commandId: c2, amount: 501, timestamp: 2026-03-04T09:59:59Z}
        expect: {fires: DAILY_LIMIT_EXCEEDED, features: {daily_limit: 500}}
      - send: {commandId: c3, amount: 501, timestamp: 2026-03-04T10:00:00Z}
        expect: {outcome: ALLOW, features: {daily_limit: 9000}}

  an increase is shown as pending:
    params: {cooling_off: 72h}
    events:
      - send: {eventType: LimitSet, eventData: {dailyLimit: 500, monthlyLimit: 5000}}
      - send: {eventType: LimitSet, eventData: {dailyLimit: 900, monthlyLimit: 4000}, metadata: {timestamp: 2026-03-02T10:00:00Z}}
    at_end:
      limits_read_model:
        - {dailyLimit: 500, monthlyLimit: 4000, pendingDailyLimit: 900, pendingMonthlyLimit: null, pendingUntil: 2026-03-05T10:00:00Z}

  without a cooling-off, an increase applies at once:
    events:
      - send: {eventType: LimitSet, eventData: {dailyLimit: 50}}
      - send: {eventType: LimitSet, eventData: {dailyLimit: 100}, metadata: {timestamp: 2026-03-02T12:00:00Z}}
      - send: {commandId: c1}
        expect: {outcome: ALLOW}

  an increase that is backdated does not apply, and a decrease does:
    params: {cooling_off: 24h}
    events:
      - send: {eventType: LimitSet, eventData: {dailyLimit: 500}, metadata: {timestamp: 2026-02-01T09:00:00Z}}
      - {times: 5, send: {commandId: "c{n}", playerId: "other{n}"}}
      - send: {eventType: LimitSet, eventData: {dailyLimit: 400}, metadata: {timestamp: 2026-02-27T09:00:00Z}}
        expect: {does_not_fire: BACKDATED_LIMIT_INCREASE}
      - send: {commandId: w}
        expect: {features: {daily_limit: 400}}
      - send: {eventType: LimitSet, eventData: {dailyLimit: 9000}, metadata: {timestamp: 2026-02-28T09:00:00Z}}
        expect: {outcome: BLOCK, fires: BACKDATED_LIMIT_INCREASE}
      - send: {commandId: x, amount: 501}
        expect: {fires: DAILY_LIMIT_EXCEEDED}

  an exclusion lasts until its end:
    events:
      - send: {eventType: SelfExclusionActivated, eventData: {until: 2026-04-01T00:00:00Z}}
      - send: {commandId: c1, timestamp: 2026-03-31T23:59:59Z}
        expect: {outcome: BLOCK, reasons: {SELF_EXCLUDED: self-excluded until 2026-04-01T00:00:00Z}}
      - send: {commandId: c2, timestamp: 2026-04-01T00:00:00Z}
        expect: {outcome: ALLOW}

  nothing shortens an exclusion:
    events:
      - send: {eventType: SelfExclusionActivated}
      - send: {eventType: SelfExclusionActivated, eventData: {until: 2026-03-02T11:00:00Z}, metadata: {timestamp: 2026-03-02T10:00:00Z}}
      - send: {eventType: PlayerReinstated, metadata: {timestamp: 2026-03-02T11:00:00Z}}
      - send: {eventType: PlayerRegistered, metadata: {timestamp: 2026-03-02T11:30:00Z}}
      - send: {commandId: c1}
        expect: {reasons: {SELF_EXCLUDED: self-excluded for good}}
      - send: {commandId: c2, timestamp: 2026-03-02T08:59:00Z}
        expect: {fires: SELF_EXCLUDED}
    at_end:
      players_read_model: [{status: SELF_EXCLUDED}]

  a suspension lasts until a later reinstatement:
    events:
      - send: {eventType: PlayerSuspended}
      - send: {eventType: PlayerReinstated, metadata: {timestamp: 2026-03-02T08:59:00Z}}
      - send: {commandId: c1}
        expect: {outcome: BLOCK, fires: ACCOUNT_SUSPENDED}
      - send: {eventType: PlayerReinstated, metadata: {timestamp: 2026-03-02T12:00:00Z}}
      - send: {commandId: c2}
        expect: {outcome: ALLOW}

  the answer names the first rule that refuses:
    events:
      - send: {eventType: PlayerSuspended}
      - send: {commandId: c1, amount: 300000}
        expect:
          fires: [DAILY_LIMIT_EXCEEDED, MONTHLY_LIMIT_EXCEEDED, ACCOUNT_SUSPENDED]
          emits: {authorizations: [{eventData: {rejectionReason: DAILY_LIMIT_EXCEEDED}}]}

  a first limit that came late cannot be raised by backdating either:
    params: {cooling_off: 24h}
    events:
      - {times: 5, send: {commandId: "c{n}", playerId: "other{n}"}}
      - send: {eventType: LimitSet, eventData: {dailyLimit: 100}, metadata: {timestamp: 2026-02-27T09:00:00Z}}
      - send: {eventType: LimitSet, eventData: {dailyLimit: 40000}, metadata: {timestamp: 2026-03-02T12:00:00Z}}
      - send: {eventType: LimitSet, eventData: {dailyLimit: 40000}, metadata: {timestamp: 2026-02-28T09:00:00Z}}
        expect: {outcome: BLOCK}
      - send: {commandId: x, amount: 101}
        expect: {fires: DAILY_LIMIT_EXCEEDED}

  a reinstatement that is stamped ahead lifts no later suspension:
    events:
      - send: {eventType: PlayerReinstated, metadata: {timestamp: 2026-03-02T11:00:00Z}}
      - send: {eventType: PlayerSuspended}
      - send: {commandId: c1}
        expect: {fires: ACCOUNT_SUSPENDED}

  an exclusion without a time, or with a number for its end, still holds:
    events:
      - send: {eventType: SelfExclusionActivated, eventData: {until: 180}, metadata: null}
      - send: {commandId: c1}
        expect: {reasons: {SELF_EXCLUDED: self-excluded for good}}

  a first limit above the default is an increase:
    params: {cooling_off: 24h}
    events:
      - send: {eventType: LimitSet, eventData: {dailyLimit: 900000, monthlyLimit: 900000}, metadata: {timestamp: 2026-03-10T12:00:00Z}}
        expect: {outcome: ALLOW, features: {raises_limit: true}}
      - send: {commandId: a, amount: 60000, timestamp: 2026-03-10T12:00:01Z}
        expect: {outcome: BLOCK, features: {daily_limit: 50000, monthly_limit: 200000}}
      - send: {commandId: b, amount: 60000, timestamp: 2026-03-11T11:59:59Z}
        expect: {outcome: BLOCK}
      - send: {commandId: c, amount: 60000, timestamp: 2026-03-11T12:00:01Z}
        expect: {outcome: ALLOW, features: {daily_limit: 900000, monthly_limit: 900000}}

  of two first limits, the lower applies at once and the higher is pending:
    params: {cooling_off: 24h}
    events:
      - send: {eventType: LimitSet, eventData: {dailyLimit: 1000, monthlyLimit: 300000}}
    at_end:
      limits_read_model:
        - {dailyLimit: 1000, monthlyLimit: 200000, pendingDailyLimit: null, pendingMonthlyLimit: 300000, pendingUntil: 2026-03-03T09:00:00Z}

  a first monthly limit waits though the daily one was set long ago:
    params: {cooling_off: 24h}
    events:
      - send: {eventType: LimitSet, eventData: {dailyLimit: 1000}, metadata: {timestamp: 2026-02-01T09:00:00Z}}
        expect: {features: {raises_limit: false}}
      - send: {eventType: LimitSet, eventData: {monthlyLimit: 200001}}
        expect: {features: {raises_limit: true}}
      - send: {commandId: c1}
        expect: {features: {daily_limit: 1000, monthly_limit: 200000}}

  asking for a vast first limit and then for less skips no wait:
    params: {cooling_off: 24h}
    events:
      - send: {eventType: LimitSet, eventData: {dailyLimit: 900000}}
      - send: {eventType: LimitSet, eventData: {dailyLimit: 80000}, metadata: {timestamp: 2026-03-02T10:00:00Z}}
      - send: {commandId: c1}
        expect: {features: {daily_limit: 50000}}
      - send: {commandId: c2, timestamp: 2026-03-03T09:00:00Z}
        expect: {features: {daily_limit: 80000}}

  a first limit above the default cannot be backdated past the cooling-off:
    params: {cooling_off: 24h}
    events:
      - {times: 5, send: {commandId: "c{n}", playerId: "other{n}"}}
      - send: {eventType: LimitSet, eventData: {dailyLimit: 900000}, metadata: {timestamp: 2026-02-27T09:00:00Z}}
        expect: {outcome: BLOCK, fires: BACKDATED_LIMIT_INCREASE}
      - send: {commandId: x, amount: 50001}
        expect: {fires: DAILY_LIMIT_EXCEEDED}

  without a cooling-off, a first limit above the default applies at once, and is no marker:
    events:
      - send: {eventType: LimitSet, eventData: {dailyLimit: 90000}}
        expect: {features: {raises_limit: false}}
      - send: {commandId: c1, amount: 90000}
        expect: {outcome: ALLOW, features: {limit_increases_7d: 0}}

  reports that wait for a day allow no more backdating:
    params: {max_delay: 25h, cooling_off: 24h}
    events:
      - {times: 5, send: {commandId: "c{n}", playerId: "other{n}"}}
      - send: {commandId: x, timestamp: 2026-03-02T11:55:00Z}
        expect: {outcome: ALLOW}
      - send: {commandId: y, timestamp: 2026-03-01T12:02:00Z}
        expect: {late: false, outcome: BLOCK, fires: STALE_COMMAND}
      - send: {eventType: LimitSet, eventData: {dailyLimit: 90000, timestamp: 2026-03-01T11:30:00Z}}
        expect: {late: false, fires: BACKDATED_LIMIT_INCREASE}

  a player at the limit cannot spend yesterday's, and the attempt counts in no report:
    events:
      - {times: 5, send: {commandId: "c{n}", playerId: "other{n}", timestamp: 2026-03-02T12:02:00Z}}
      - send: {commandId: x, amount: 50000, timestamp: 2026-03-02T12:02:00Z}
        expect: {outcome: ALLOW}
      - send: {commandId: y, amount: 50000, timestamp: 2026-03-01T12:02:00Z}
        expect: {outcome: BLOCK, fires: STALE_COMMAND}
    at_end:
      player_metrics: [{activePlayers: 6}]
