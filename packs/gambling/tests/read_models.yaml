defaults:
  playerId: p1
  operatorId: op1
  eventData: {playerId: p1}
  metadata: {timestamp: 2026-03-02T12:00:00Z}

tests:
  a player's documents and the metrics follow their events:
    events:
      - send: {eventType: PlayerRegistered, eventData: {verifiedName: Test Player, registrationDate: 2026-03-02}}
      - send: {eventType: LimitSet, eventData: {dailyLimit: 1000, monthlyLimit: 8000}}
      - send: {eventType: SessionStarted, eventData: {sessionId: s1}}
      - send: {commandId: c1, amount: 100, timestamp: 2026-03-02T12:00:10Z}
      - send: {commandId: c2, amount: 50.25, operatorId: op2, timestamp: 2026-03-02T12:00:20Z}
      - send: {commandId: c3, amount: 5000, timestamp: 2026-03-02T12:00:25Z}
      - send: {eventType: SessionEnded, eventData: {sessionId: s1, endTime: 2026-03-02T12:00:30Z}}
      - send: {eventType: SessionStarted, eventData: {sessionId: s2, startTime: 2026-03-02T12:00:40Z}}
    at_end:
      players_read_model:
        - _id: p1
          verifiedName: Test Player
          status: ACTIVE
          transactionStats: {count: 2, totalSpent: 150.25, lastTransactionDate: 2026-03-02T12:00:20Z}
          limits: {daily: 1000, monthly: 8000, dailySpent: 150.25, monthlySpent: 150.25}
          session: {currentSessionId: s2, startTime: 2026-03-02T12:00:40Z, totalSessions: 2}
      sessions_read_model:
        - {sessionId: s1, status: ENDED, durationSeconds: 30}
        - {sessionId: s2, status: OPEN, endTime: null}
      transactions_read_model:
        - {transactionId: c1, authorized: true}
        - {transactionId: c2, operatorId: op2, amount: 50.25}
        - {transactionId: c3, authorized: false, rejectionReason: DAILY_LIMIT_EXCEEDED}
      analytics_metrics:
        - type: transaction_metrics
          windowEnd: 2026-03-02T12:01:00Z
          transactionCount: 2
          totalAmount: 150.25
          avgAmount: 75.13
          transactionsByOperator: {op1: 1, op2: 1}
        - {type: player_metrics, windowEnd: 2026-03-02T12:05:00Z, activePlayers: 1, registrations: 1, selfExclusions: 0, suspensions: 0}
        - {type: session_metrics, activeSessions: 1, avgSessionSeconds: 30, sessionsPerHour: 2}

  the day's total reads 0 the next day, though the player sent nothing:
    events:
      - send: {commandId: c1, amount: 100, timestamp: 2026-03-02T12:00:00Z}
      - {times: 5, send: {eventType: LimitExceeded, eventData: {playerId: p2}, metadata: {timestamp: 2026-03-02T23:00:00Z}}}
    at_end:
      players_read_model: [{limits: {dailySpent: 0, monthlySpent: 100}}]
