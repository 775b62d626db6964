defaults:
  playerId: p1
  operatorId: op1
  amount: 100
  timestamp: 2026-03-10T12:00:03Z

tests:
  the answer to a command belongs to the player:
    events:
      - send: {commandId: c1}
        expect:
          emits:
            authorizations:
              - aggregateId: p1
                aggregateType: Player
                eventType: TransactionAuthorized
                metadata: {correlationId: c1, userId: p1}
      - send: {commandId: c2, amount: 50000}
        expect: {emits: {authorizations: [{aggregateId: p1, aggregateType: Player, eventType: TransactionRejected}]}}

  a command that cannot be decided is refused, and counts nowhere:
    events:
      - send: {commandId: c1, amount: -5}
        expect:
          rejected: amount > 0
          emits:
            authorizations:
              - aggregateId: p1
                aggregateType: Player
                eventType: TransactionRejected
                eventVersion: 1
                schemaVersion: 1
                eventData:
                  transactionId: c1
                  playerId: p1
                  amount: -5
                  authorized: false
                  rejectionReason: INVALID_COMMAND
                  processedAt: 2026-03-10T12:00:03Z
                  recordError: require
                metadata: {timestamp: 2026-03-10T12:00:03Z, correlationId: c1, userId: p1}
      - send: {commandId: c2, amount: plenty}
        expect: {rejected: amount, emits: {authorizations: [{eventData: {transactionId: c2, amount: null}, metadata: {correlationId: c2}}]}}
      - send: {commandId: c3, timestamp: yesterday}
        expect: {rejected: timestamp, emits: {authorizations: [{eventData: {amount: 100}, metadata: {correlationId: c3}}]}}
      - send: '{"commandId": "c4", "playerId": "p1"}'
        expect: {rejected: true, emits: {authorizations: [{eventData: {operatorId: null}, metadata: {correlationId: c4}}]}}
    at_end:
      players_read_model: []
      transactions_read_model: []

  a refused command may be corrected under its id:
    events:
      - send: {commandId: c1, amount: 0}
        expect: {rejected: true}
      - send: {commandId: c1}
        expect: {emits: {authorizations: [{eventType: TransactionAuthorized, eventData: {transactionId: c1}}]}}

  an id that is used again is refused, and the first answer stands:
    events:
      - send: {commandId: c1}
      - send: {commandId: c1, amount: -7}
        expect:
          rejected: true
          emits:
            authorizations:
              - eventData: {amount: -7, rejectionReason: COMMAND_ID_REUSED, recordError: conflict}
                metadata: {correlationId: c1}
    at_end:
      transactions_read_model: [{transactionId: c1, authorized: true, amount: 100}]

  a command may name its type:
    events:
      - send: {commandId: c1, eventType: AuthorizeTransaction}
        expect: {emits: {authorizations: [{eventType: TransactionAuthorized, eventData: {transactionId: c1}}]}}
      - send: {commandId: c2, eventType: AuthorizeTransactionCommand}
        expect: {features: {spent_today: 100}}

  a command of another type, or in an envelope, is refused:
    events:
      - send: {commandId: c1, eventType: PlaceBet}
        expect:
          rejected: AuthorizeTransaction
          emits: {authorizations: [{aggregateId: p1, eventData: {rejectionReason: INVALID_COMMAND}, metadata: {correlationId: c1}}]}
      - send: '{"eventType": "AuthorizeTransaction", "aggregateId": "p2", "eventData": {"commandId": "c2", "amount": 100}}'
        expect:
          rejected: true
          emits: {authorizations: [{aggregateId: p2, eventData: {rejectionReason: INVALID_COMMAND}, metadata: {correlationId: c2}}]}

  the echo of a fraud alert, and an event that the pack does not know, are skipped:
    events:
      - send: '{"eventType": "FraudAlert", "alertId": "a1", "playerId": "p1", "fraudScore": 0.8}'
        expect: {skipped: true}
      - send: '{"eventType": "PasswordChanged", "aggregateId": "p1", "eventData": {"playerId": "p1"}}'
        expect: {skipped: true}

  without an id or a player there is nobody to answer:
    events:
      - send: '{"playerId": "p1", "amount": 100}'
        expect: {rejected: true, emits: {authorizations: []}}
      - send: '{"commandId": "c1", "amount": 100}'
        expect: {rejected: true, emits: {authorizations: []}}

  an event that cannot be read gets no answer:
    events:
      - send: {eventType: TransactionAuthorized, commandId: c1, eventData: {playerId: p1, transactionId: t1}}
        expect: {rejected: true, emits: {authorizations: []}}

  the echo of a refusal is skipped:
    events:
      - send: {eventType: TransactionRejected, eventData: {playerId: p1, transactionId: c1, amount: null, recordError: unreadable}}
        expect: {skipped: true}

  an envelope may name the player only as its aggregate:
    defaults: {aggregateId: p1, metadata: {timestamp: 2026-03-10T12:00:00Z}}
    events:
      - send: {eventType: PlayerRegistered}
      - send: {eventType: LimitSet, eventData: {dailyLimit: 700}}
      - send: {eventType: SessionStarted, eventData: {sessionId: s1}}
      - send: {eventType: TransactionAuthorized, eventData: {transactionId: t1, amount: 40}}
      - send: {eventType: SessionEnded, eventData: {sessionId: s1}}
      - send: {eventType: SelfExclusionActivated, eventData: {}}
      - send: {commandId: c1}
        expect: {fires: SELF_EXCLUDED, features: {daily_limit: 700, spent_today: 40, sessions: 1}}

  the player in the data goes before the aggregate:
    events:
      - send:
          aggregateId: t1
          eventType: TransactionAuthorized
          eventData: {playerId: p1, transactionId: t1, amount: 40, timestamp: 2026-03-10T12:00:00Z}
    at_end:
      players_read_model: [{_id: p1}]

  Java's local times are those of Belgrade, with or without seconds:
    events:
      - send: {commandId: c1, timestamp: "2026-03-10T14:30"}
        expect: {emits: {authorizations: [{eventData: {processedAt: 2026-03-10T13:30:00Z}}]}}
      - send: {commandId: c2, timestamp: "2026-03-10T14:30:01.123456789"}
        expect: {emits: {authorizations: [{eventData: {processedAt: 2026-03-10T13:30:01.123456Z}}]}}
