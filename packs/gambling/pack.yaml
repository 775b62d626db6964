# Spending limits, player protection and read models across gambling operators.
name: gambling
timezone: Europe/Belgrade
database: eigrac_read_models
lateness: max_delay

params:
  # Limits
  default_daily_limit: 50000
  default_monthly_limit: 200000
  cooling_off: 0s
  max_backdating: 5m   # of a command or a limit. At 1d, a player who has reached today's limit could spend yesterday's.
  max_delay: 5m        # how long reports wait for late events

  # Markers of harm, and what each adds to the risk
  harm_alert_at: 0.80
  use_harm_model: false
  break_length: 24h
  long_play_a_day: 4h
  long_play_a_week: 20h
  longest_session: 12h
  long_play_weight: 0.20
  chasing_raises: 5
  chasing_gap: 15m
  chasing_weight: 0.35
  spend_growth_factor: 3
  rising_spend_weight: 0.30
  rapid_transactions: 8
  rapid_play_weight: 0.15
  night_ends: 6
  night_plays_a_day: 10
  night_plays_a_week: 25
  late_night_weight: 0.15
  many_limit_increases: 2
  limit_increases_weight: 0.20
  many_excluded_attempts: 1
  excluded_attempts_weight: 0.30

  # The fraud score that raises an alert, and those that name its level
  fraud_alert_above: 0.75
  critical_above: 0.9
  high_above: 0.75
  medium_above: 0.5
  use_takeover_model: true

  # Bursts and drains, which have at least `pattern_score` whatever the models say
  pattern_score: 0.8
  burst_payments: 6
  burst_window: 12s
  drain_payments: 3
  drain_factor: 7
  alerted_drain_factor: 3
  new_player_amount: 3000

  documents_kept: 90d

events:
  authorize:
    topic: eigrac.commands.authorizeTransaction
    match: {eventType: [null, AuthorizeTransaction, AuthorizeTransactionCommand]}
    id: commandId
    time: timestamp
    key: playerId
    require: amount > 0
    fields: &command
      # Commands come bare. Of one in an envelope, enough is read to refuse it.
      commandId: {type: text, from: [commandId, eventData.commandId]}
      playerId: {type: text, from: [playerId, eventData.playerId, aggregateId]}
      operatorId: text
      amount: decimal
      timestamp: time
      deviceId: text?
      location: text?

  # All other events come in an envelope, whose aggregate is the player.
  player_registered:
    <<: &envelope {under: eventData, key: playerId, time: timestamp}
    topic: eigrac.events.player
    match: {eventType: PlayerRegistered}
    id: playerId
    fields:
      <<: &player
        playerId: &player_id {type: text, from: [eventData.playerId, aggregateId]}
        timestamp: {type: time, from: [metadata.timestamp, eventData.timestamp]}
      verifiedName: text?
      registrationDate: text?

  # Erasing a player must not lift a suspension or an exclusion.
  player_suspended:
    <<: *envelope
    topic: eigrac.events.player
    match: {eventType: PlayerSuspended}
    erasable: false
    fields: *player

  player_reinstated:
    <<: *envelope
    topic: eigrac.events.player
    match: {eventType: PlayerReinstated}
    erasable: false
    fields: *player

  self_exclusion:
    <<: *envelope
    topic: eigrac.events.player
    match: {eventType: SelfExclusionActivated}
    erasable: false
    fields: {playerId: *player_id, timestamp: {type: "time?", from: metadata.timestamp}, until: "time?"}

  limit_set:
    <<: *envelope
    topic: eigrac.events.limit
    match: {eventType: LimitSet}
    require: least(dailyLimit ?? monthlyLimit, monthlyLimit ?? dailyLimit) >= 0
    fields: {<<: *player, dailyLimit: "decimal?", monthlyLimit: "decimal?"}

  limit_exceeded:
    <<: *envelope
    topic: eigrac.events.limit
    match: {eventType: LimitExceeded}
    fields: *player

  session_started:
    <<: *envelope
    topic: eigrac.events.session
    match: {eventType: SessionStarted}
    time: startTime
    id: sessionId
    fields:
      playerId: *player_id
      sessionId: text
      startTime: {type: time, from: [eventData.startTime, metadata.timestamp]}

  session_ended:
    <<: *envelope
    topic: eigrac.events.session
    match: {eventType: SessionEnded}
    time: endTime
    id: sessionId
    fields:
      playerId: *player_id
      sessionId: text
      endTime: {type: time, from: [eventData.endTime, metadata.timestamp]}

  transaction_authorized:
    <<: *envelope
    topic: eigrac.events.transaction
    match: {eventType: TransactionAuthorized}
    id: transactionId
    require: amount > 0
    fields: &transaction
      playerId: *player_id
      transactionId: text
      amount: decimal
      timestamp: {type: time, from: [eventData.timestamp, metadata.timestamp]}
      operatorId: text?
      deviceId: text?
      location: text?

  # The refusal of a command that could not be decided has a `recordError`. Its echo is no transaction, and is skipped.
  transaction_rejected:
    <<: *envelope
    topic: eigrac.events.transaction
    match: {eventType: TransactionRejected, eventData.recordError: null}
    id: transactionId
    fields: {<<: *transaction, rejectionReason: "text?"}

  bet_settled:
    <<: *envelope
    topic: eigrac.events.transaction
    match: {eventType: BetSettled}
    id: betId
    require: stake > 0 and payout >= 0
    fields: {<<: *player, betId: text, stake: decimal, payout: decimal}

  # The pack's own alert, fed back. It starts the mandatory break.
  problem_gambling_alert:
    match: {eventType: ProblemGamblingAlert}
    erasable: false
    id: alertId
    time: detectedAt
    key: playerId
    fields: {alertId: text, playerId: text, detectedAt: time, breakUntil: time}

  # What is left, and is neither an envelope nor a fraud alert, calls itself something else. It is refused, so that it has an answer.
  unknown_command:
    topic: eigrac.commands.authorizeTransaction
    match: {eventData: null, fraudScore: null}
    time: timestamp
    key: playerId
    require: eventType == "AuthorizeTransaction"
    fields: {<<: *command, eventType: text}

features:
  # Spending: the commands that were allowed here, and transactions that were authorized elsewhere.
  spent_today: >
    prior sum(amount) of authorize, transaction_authorized where decision.outcome != "BLOCK" and not event.fed_back
    per playerId over calendar day
  spent_this_month: >
    prior sum(amount) of authorize, transaction_authorized where decision.outcome != "BLOCK" and not event.fed_back
    per playerId over calendar month

  # The limit in force is the lowest that the player has had or asked for during the cooling-off period.
  # With a cooling-off, a player who has set no limit has had the default, so a first limit above it waits too.
  daily_asked: prior last(dailyLimit) of limit_set where decision.outcome != "BLOCK" per playerId
  daily_lowest: prior min(dailyLimit) of limit_set where decision.outcome != "BLOCK" per playerId over cooling_off
  daily_before: prior last(dailyLimit) of limit_set where decision.outcome != "BLOCK" per playerId delayed cooling_off
  daily_limit: >
    least(daily_asked, daily_lowest ?? daily_asked,
      daily_before ?? (if cooling_off > 0s then default_daily_limit else daily_asked)) ?? default_daily_limit
  monthly_asked: prior last(monthlyLimit) of limit_set where decision.outcome != "BLOCK" per playerId
  monthly_lowest: prior min(monthlyLimit) of limit_set where decision.outcome != "BLOCK" per playerId over cooling_off
  monthly_before: prior last(monthlyLimit) of limit_set where decision.outcome != "BLOCK" per playerId delayed cooling_off
  monthly_limit: >
    least(monthly_asked, monthly_lowest ?? monthly_asked,
      monthly_before ?? (if cooling_off > 0s then default_monthly_limit else monthly_asked)) ?? default_monthly_limit
  raises_own_limit: dailyLimit > daily_asked or monthlyLimit > monthly_asked
  raises_default_limit: >
    cooling_off > 0s
    and (daily_asked is null and dailyLimit > default_daily_limit or monthly_asked is null and monthlyLimit > default_monthly_limit)
  raises_limit: raises_own_limit or raises_default_limit
  # Two features, so that another default or cooling-off leaves the history of the first as it is.
  own_raised_at: max(timestamp) of limit_set where raises_own_limit and not event.late per playerId
  default_raised_at: max(timestamp) of limit_set where raises_default_limit and not event.late per playerId
  raised_at: greatest(own_raised_at ?? default_raised_at, default_raised_at ?? own_raised_at)

  # Standing. The latest end counts, so one exclusion laid over another never shortens it.
  # An end before the year 2000 is a misread number, such as a count of days, and counts as none.
  excluded_until: max(if year(until) >= 2000 then until else "9999-12-31T00:00:00Z") of self_exclusion per playerId
  is_excluded: event.time < excluded_until
  suspended_at: max(timestamp) of player_suspended per playerId
  # A reinstatement lifts only the suspensions that came, and are stamped, before it.
  suspensions: distinct(timestamp) of player_suspended per playerId
  suspensions_lifted: max(suspensions) of player_reinstated where timestamp > suspended_at per playerId delayed 0s
  is_suspended: suspensions > (suspensions_lifted ?? 0)
  break_until: max(breakUntil) of problem_gambling_alert per playerId
  is_on_break: event.time < break_until

  # Sessions
  session_start: min(startTime) of session_started per sessionId expires documents_kept
  session_end: max(endTime) of session_ended per sessionId expires documents_kept
  session_length: greatest(session_end - session_start, 0s)
  sessions: count() of session_started per playerId
  latest_session: last(sessionId) of session_started per playerId
  latest_session_start: max(startTime) of session_started per playerId
  latest_ended_session: last(sessionId) of session_ended where sessionId == latest_session per playerId
  is_in_session: latest_session != (latest_ended_session ?? "")
  session_age: event.time - latest_session_start
  time_in_session: if is_in_session and session_age < 24h then least(session_age, longest_session) else 0s
  all_started: count() of session_started
  all_finished: count(session_length) of session_started, session_ended
  all_sessions_1h: count() of session_started over 1h

  # Transactions. A window `around` one also holds those stamped after it, so it sees stamps that run backwards by less than its length.
  transactions: count() of transaction_authorized per playerId
  total_spent: sum(amount) of transaction_authorized per playerId
  previous_at: prior max(timestamp) of transaction_authorized per playerId
  previous_amount: prior last(amount) of transaction_authorized per playerId
  previous_device: prior last(deviceId) of transaction_authorized per playerId
  previous_location: prior last(location) of transaction_authorized per playerId
  earlier_1m: prior count() of transaction_authorized per playerId around 1m
  earlier_1h: prior count() of transaction_authorized per playerId around 1h
  earlier_24h: prior count() of transaction_authorized per playerId around 24h
  earlier_7d: prior count() of transaction_authorized per playerId over 7d
  mean_amount_24h: prior avg(amount) of transaction_authorized per playerId around 24h
  mean_amount_28d: prior avg(amount) of transaction_authorized per playerId over 28d

  # Fraud
  device_changed: deviceId != previous_device
  location_changed: location != previous_location
  since_previous: least(greatest(timestamp - previous_at, 0s), 24h) ?? 24h
  # In time order this is `since_previous`. It stays true when stamps run backwards, or an operator reports a payment late.
  earliest_nearby: prior min(timestamp) of transaction_authorized per playerId around 1h
  payment_gap: least(abs(timestamp - previous_at) ?? 24h, abs(timestamp - earliest_nearby) ?? 24h, 24h)
  # The player's habits leave out the last 24 hours, or a thief's payments would soon be what is usual.
  # For a new player they leave out the last hour or, failing that, all but the first payment.
  payments_before: count() of transaction_authorized per playerId delayed 24h
  largest_before: max(amount) of transaction_authorized per playerId delayed 24h
  mean_before: avg(amount) of transaction_authorized per playerId delayed 24h
  mean_before_this_hour: avg(amount) of transaction_authorized per playerId over 24h delayed 1h
  usual_amount: mean_before ?? mean_before_this_hour ?? first_amount_24h
  device_changes_24h: count() of transaction_authorized where device_changed per playerId around 24h
  location_changes_24h: count() of transaction_authorized where location_changed per playerId around 24h

  # A burst: payments that arrive faster than anyone plays. The models go by stamps, which a script can set minutes apart.
  just_arrived: count() of transaction_authorized per playerId over burst_window by arrival
  is_burst: just_arrived >= burst_payments

  # A drain: several payments in a day, each far above the player's habit. The habit stays as it was until a day passes without an
  # alert, or a long theft would become the habit. After three alerts, less is needed to keep them coming.
  known_habit: if payments_before >= 3 then mean_before else new_player_amount
  habit_when_alerted: >
    prior min(least(known_habit, usual_amount)) of transaction_authorized where decision.outcome == "FLAG" per playerId expires 24h
  alerts_24h: prior count() of transaction_authorized where decision.outcome == "FLAG" per playerId over 24h
  is_outsized: amount >= (habit_when_alerted ?? known_habit) * (if alerts_24h >= 3 then alerted_drain_factor else drain_factor)
  outsized_24h: count() of transaction_authorized where is_outsized per playerId around 24h
  is_drain: is_outsized and outsized_24h >= drain_payments

  fraud_risk: greatest(fraud_score ?? 0, takeover_score ?? 0, if is_burst or is_drain then pattern_score else 0)

  # Marker: time in session
  played_24h: sum(least(session_length, longest_session)) of session_started, session_ended per playerId over 24h
  played_7d: sum(least(session_length, longest_session)) of session_started, session_ended per playerId over 7d
  long_play: played_24h + time_in_session >= long_play_a_day or played_7d + time_in_session >= long_play_a_week

  # Marker: raising stakes after losses. Where no bets are reported, paying in more and more, and soon, stands for it.
  previous_stake: prior last(stake) of bet_settled per playerId expires 24h
  previous_bet_lost: prior last(payout < stake) of bet_settled per playerId expires 24h
  raises_after_loss: >
    sum(stake > previous_stake) of bet_settled where previous_bet_lost
    per playerId over last (chasing_raises + 1) expires 24h
  rising_payments: >
    sum(amount > previous_amount and since_previous <= chasing_gap) of transaction_authorized
    per playerId over last (chasing_raises + 1) expires 24h
  chasing_losses: raises_after_loss >= chasing_raises or rising_payments >= chasing_raises

  # Marker: spend rising against the player's own past, which for a new player is the day's first payment.
  spent_24h: sum(amount) of transaction_authorized per playerId around 24h
  spent_7d: sum(amount) of transaction_authorized per playerId over 7d
  spent_before: sum(amount) of transaction_authorized per playerId over 28d delayed 24h
  days_played_before: distinct(day(timestamp)) of transaction_authorized per playerId over 28d delayed 24h
  spent_week_before: sum(amount) of transaction_authorized per playerId over 7d delayed 7d
  first_amount_24h: first(amount) of transaction_authorized per playerId over 24h
  latest_amount: last(amount) of transaction_authorized per playerId over 24h
  rising_spend: >
    spent_24h * days_played_before / spent_before >= spend_growth_factor
    or days_played_before >= 7 and spent_7d / spent_week_before >= spend_growth_factor
    or days_played_before == 0 and latest_amount / first_amount_24h >= spend_growth_factor

  # The other markers
  transactions_1h: count() of transaction_authorized per playerId around 1h
  rapid_play: transactions_1h >= rapid_transactions
  night_plays_24h: count() of transaction_authorized, bet_settled where hour(timestamp) < night_ends per playerId around 24h
  night_plays_7d: count() of transaction_authorized, bet_settled where hour(timestamp) < night_ends per playerId over 7d
  late_night_play: night_plays_24h >= night_plays_a_day or night_plays_7d >= night_plays_a_week
  limit_increases_7d: distinct(timestamp) of limit_set where raises_limit and not event.late per playerId over 7d
  excluded_attempts_7d: count() of authorize where is_excluded per playerId over 7d

  harm_markers: >
    [if long_play then "LONG_SESSIONS" else null,
     if chasing_losses then "CHASING_LOSSES" else null,
     if rising_spend then "RISING_SPEND" else null,
     if rapid_play then "RAPID_PLAY" else null,
     if late_night_play then "LATE_NIGHT_PLAY" else null,
     if limit_increases_7d >= many_limit_increases then "LIMIT_INCREASES" else null,
     if excluded_attempts_7d >= many_excluded_attempts then "ATTEMPTS_WHILE_EXCLUDED" else null]
  marker_risk: >
    least(1,
      (if "LONG_SESSIONS" in harm_markers then long_play_weight else 0)
      + (if "CHASING_LOSSES" in harm_markers then chasing_weight else 0)
      + (if "RISING_SPEND" in harm_markers then rising_spend_weight else 0)
      + (if "RAPID_PLAY" in harm_markers then rapid_play_weight else 0)
      + (if "LATE_NIGHT_PLAY" in harm_markers then late_night_weight else 0)
      + (if "LIMIT_INCREASES" in harm_markers then limit_increases_weight else 0)
      + (if "ATTEMPTS_WHILE_EXCLUDED" in harm_markers then excluded_attempts_weight else 0))
  harm_risk: harm_model ?? marker_risk

# All were trained on simulated traffic. The README says how to train them on yours.
models:
  # These nine inputs, in this order and scale, are those of the Flink system's network, so its file can take this one's place.
  fraud_score:
    of: transaction_authorized
    file: models/fraud.onnx
    inputs:
      amount: amount / 10000
      hour: hour(timestamp) / 24
      weekday: weekday(timestamp) / 7
      earlier_1h: earlier_1h
      earlier_24h: earlier_24h / 100
      mean_amount_24h: (mean_amount_24h ?? 0) / 10000
      device_changed: device_changed
      location_changed: location_changed
      since_previous: ln(seconds(payment_gap) * 1000 + 1) / 10
    train: {trees: 100, leaves: 12, rate: 0.1, least_in_leaf: 200}

  # Those nine look back one day, in which a long theft comes to look like a high roller. This one compares with the player's habits.
  takeover_score:
    enabled: use_takeover_model
    of: transaction_authorized
    file: models/takeover.onnx
    inputs:
      amount: amount
      times_usual: amount / usual_amount
      times_largest: amount / largest_before
      day_in_usual_payments: spent_24h / usual_amount
      day_mean_times_usual: spent_24h / (earlier_24h + 1) / usual_amount
      payments_before: least(payments_before, 10)
      earlier_1m: earlier_1m
      earlier_1h: earlier_1h
      payment_gap: payment_gap
      device_changed_today: device_changes_24h > 0
      location_changed_today: location_changes_24h > 0
    train: {trees: 100, leaves: 12, rate: 0.1, least_in_leaf: 200}

  harm_model:
    enabled: use_harm_model
    when: event.type in ["transaction_authorized", "transaction_rejected", "bet_settled"]
    file: models/harm.onnx
    inputs:
      played_24h: played_24h + time_in_session
      played_7d: played_7d + time_in_session
      raises_after_loss: raises_after_loss
      rising_payments: rising_payments
      day_against_usual: spent_24h * days_played_before / spent_before
      week_against_last: spent_7d / spent_week_before
      payment_against_first: latest_amount / first_amount_24h
      transactions_1h: transactions_1h
      night_plays_24h: night_plays_24h
      night_plays_7d: night_plays_7d
      limit_increases_7d: limit_increases_7d
      excluded_attempts_7d: excluded_attempts_7d
    train: {trees: 100, leaves: 12, rate: 0.1}

rules:
  DAILY_LIMIT_EXCEEDED:
    of: authorize
    when: spent_today + amount > daily_limit
    outcome: BLOCK
    reason: "{amount} on top of {spent_today} today is above the limit of {daily_limit}"
  MONTHLY_LIMIT_EXCEEDED:
    of: authorize
    when: spent_this_month + amount > monthly_limit
    outcome: BLOCK
    reason: "{amount} on top of {spent_this_month} this month is above the limit of {monthly_limit}"
  SELF_EXCLUDED:
    of: authorize
    when: is_excluded
    outcome: BLOCK
    reason: 'self-excluded {if year(excluded_until) == 9999 then "for good" else "until " + text(excluded_until)}'
  ACCOUNT_SUSPENDED:
    of: authorize
    when: is_suspended
    outcome: BLOCK
    reason: "suspended since {suspended_at}"
  MANDATORY_BREAK:
    of: authorize
    when: is_on_break
    outcome: BLOCK
    reason: "on a break until {break_until}"
  STALE_COMMAND:
    of: authorize
    when: event.late or event.delay > max_backdating
    outcome: BLOCK
    reason: "stamped {timestamp}, too long ago to check against the limits"

  BACKDATED_LIMIT_INCREASE:
    of: limit_set
    when: >
      (event.late or event.delay > max_backdating) and cooling_off > 0s and (dailyLimit > daily_limit or monthlyLimit > monthly_limit)
    outcome: BLOCK
    reason: "an increase stamped {timestamp} came late, and must be asked for again"
  SUSPECTED_FRAUD:
    of: transaction_authorized
    when: fraud_risk > fraud_alert_above
    outcome: FLAG
    reason: 'a fraud score of {round(fraud_risk, 3)}{if is_burst then ", in a burst" else if is_drain then ", in a drain" else ""}'
  PROBLEM_GAMBLING:
    of: [transaction_authorized, transaction_rejected, bet_settled]
    when: harm_risk >= harm_alert_at and not is_on_break
    outcome: FLAG
    reason: "a risk of {harm_risk}: {harm_markers}"

reports:
  transaction_metrics:
    of: transaction_authorized
    every: 1m
    fields:
      transactionCount: count()
      totalAmount: sum(amount)
      avgAmount: round(avg(amount), 2)
      transactionsByOperator: count_by(operatorId ?? "unknown")

  player_metrics:
    of: [authorize, transaction_authorized, bet_settled, session_started, player_registered, self_exclusion, player_suspended]
    # A stale command was refused for its time. It is not missing from that time's row.
    where: not rules.STALE_COMMAND.fired
    every: 5m
    fields:
      activePlayers: distinct(playerId) of authorize, transaction_authorized, bet_settled, session_started
      registrations: count() of player_registered
      selfExclusions: distinct(playerId) of self_exclusion
      suspensions: distinct(playerId) of player_suspended

  session_metrics:
    of: [session_started, session_ended]
    every: 1m
    fields:
      activeSessions: last(all_started - all_finished)
      avgSessionSeconds: avg(session_length)
      sessionsPerHour: last(all_sessions_1h)

outputs:
  authorizations:
    topic: eigrac.events.transaction
    from:
      # The answer to each command. It is fed back, so its echo from Kafka is a duplicate.
      - of: authorize
        id: commandId
        feed_back: [transaction_authorized, transaction_rejected]
        fixed: {aggregateType: Player, eventVersion: 1, schemaVersion: 1}
        fields:
          aggregateId: playerId
          eventType: if decision.outcome == "BLOCK" then "TransactionRejected" else "TransactionAuthorized"
          eventData:
            transactionId: commandId
            playerId: playerId
            amount: amount
            authorized: decision.outcome != "BLOCK"
            rejectionReason: decision.rule
            processedAt: timestamp
            operatorId: operatorId
            deviceId: deviceId
            location: location
          metadata: {timestamp: timestamp, correlationId: commandId, userId: playerId}

      # A command that cannot be decided is refused, so that its caller does not wait for ever.
      # Where its id was used before, the refusal gets an id of its own, or it would replace the first answer. The caller then knows
      # it by its `correlationId`.
      - of: [authorize, unknown_command]
        each: rejection
        when: commandId is not null and playerId is not null
        fixed: {aggregateType: Player, eventVersion: 1, schemaVersion: 1}
        fields:
          aggregateId: playerId
          eventType: '"TransactionRejected"'
          eventData:
            transactionId: if rejection.id_is_taken or event.type == "unknown_command" then document.id else commandId
            playerId: playerId
            amount: amount
            authorized: false
            rejectionReason: if rejection.cause == "conflict" then "COMMAND_ID_REUSED" else "INVALID_COMMAND"
            processedAt: event.time
            operatorId: operatorId
            deviceId: deviceId
            location: location
            recordError: rejection.cause
            recordErrorMessage: rejection.error
          metadata: {timestamp: event.time, correlationId: commandId, userId: playerId}

  fraud_alerts:
    topic: eigrac.events.alert
    of: transaction_authorized
    when: rules.SUSPECTED_FRAUD.fired
    key: document.id
    fixed: {eventType: FraudAlert}
    fields:
      alertId: document.id
      playerId: playerId
      transactionId: transactionId
      fraudScore: fraud_risk
      detectedAt: timestamp
      riskLevel: >
        if fraud_risk > critical_above then "CRITICAL" else if fraud_risk > high_above then "HIGH"
        else if fraud_risk > medium_above then "MEDIUM" else "LOW"
      features:
        playerId: playerId
        transactionId: transactionId
        amount: amount
        timestamp: timestamp
        hourOfDay: hour(timestamp)
        dayOfWeek: weekday(timestamp)
        transactionCountLast1h: earlier_1h
        transactionCountLast24h: earlier_24h
        avgAmountLast24h: mean_amount_24h ?? 0
        deviceFingerprintChanged: device_changed
        locationChanged: location_changed
        timeSinceLastTransaction: seconds(since_previous) * 1000

  # It is also written to the server's log, for support to act on.
  problem_gambling_alerts:
    topic: eigrac.events.alert
    log: true
    of: [transaction_authorized, transaction_rejected, bet_settled]
    when: rules.PROBLEM_GAMBLING.fired
    key: document.id
    feed_back: problem_gambling_alert
    fixed: {eventType: ProblemGamblingAlert, notifySupport: true}
    fields:
      alertId: document.id
      playerId: playerId
      riskScore: harm_risk
      markers: harm_markers
      detectedAt: timestamp
      breakUntil: timestamp + break_length

  # In MongoDB, a revised window replaces its earlier document.
  analytics_metrics:
    topic: analytics_metrics
    collection: [type, windowEnd]
    from:
      - {report: transaction_metrics, record: true, fixed: {type: transaction_metrics}, fields: {windowEnd: window_end}}
      - {report: player_metrics, record: true, fixed: {type: player_metrics}, fields: {windowEnd: window_end}}
      - {report: session_metrics, record: true, fixed: {type: session_metrics}, fields: {windowEnd: window_end}}

views:
  players_read_model:
    of: [player_registered, player_suspended, player_reinstated, self_exclusion, limit_set,
      session_started, session_ended, transaction_authorized]
    per: playerId
    fields:
      _id: playerId
      playerId: playerId
      verifiedName: verifiedName
      registrationDate: registrationDate
      status: if is_excluded then "SELF_EXCLUDED" else if is_suspended then "SUSPENDED" else if is_on_break then "ON_BREAK" else "ACTIVE"
      transactionStats: {count: transactions, totalSpent: total_spent, lastTransactionDate: previous_at}
      limits: {monthly: monthly_limit, daily: daily_limit, monthlySpent: spent_this_month, dailySpent: spent_today}
      session:
        currentSessionId: if is_in_session then latest_session else null
        startTime: if is_in_session then latest_session_start else null
        totalSessions: sessions

  limits_read_model:
    of: [player_registered, limit_set, transaction_authorized]
    per: playerId
    fields:
      _id: playerId
      playerId: playerId
      dailyLimit: daily_limit
      monthlyLimit: monthly_limit
      pendingDailyLimit: if daily_asked > daily_limit then daily_asked else null
      pendingMonthlyLimit: if monthly_asked > monthly_limit then monthly_asked else null
      pendingUntil: if daily_asked > daily_limit or monthly_asked > monthly_limit then raised_at + cooling_off else null

  transactions_read_model:
    of: [transaction_authorized, transaction_rejected]
    per: transactionId
    expires: documents_kept
    fields:
      _id: transactionId
      transactionId: transactionId
      playerId: playerId
      operatorId: operatorId
      amount: amount
      authorized: event.type == "transaction_authorized"
      rejectionReason: rejectionReason
      timestamp: timestamp
      deviceId: deviceId
      location: location

  sessions_read_model:
    of: [session_started, session_ended]
    per: sessionId
    expires: documents_kept
    fields:
      _id: sessionId
      sessionId: sessionId
      playerId: playerId
      status: if endTime is null then "OPEN" else "ENDED"
      startTime: startTime
      endTime: endTime
      durationSeconds: endTime - startTime

dashboards:
  Transactions:
    Transactions: {show: number, report: transaction_metrics, value: transactionCount}
    Total amount: {show: number, report: transaction_metrics, value: totalAmount}
    Average amount: {show: number, report: transaction_metrics, value: avgAmount, total: avg, weight: transactionCount}
    By operator: {report: transaction_metrics, value: transactionsByOperator}
    Amount: {report: transaction_metrics, value: totalAmount}
  Players:
    Active in the last 5 minutes: {show: number, report: player_metrics, value: activePlayers, total: last}
    Registrations: {show: number, report: player_metrics, value: registrations}
    Self-exclusions: {show: number, report: player_metrics, value: selfExclusions}
    Suspensions: {show: number, report: player_metrics, value: suspensions}
    Active players in 5 minutes: {report: player_metrics, value: activePlayers, total: max}
    New players: {report: player_metrics, value: registrations}
  Sessions:
    Open now: {show: number, report: session_metrics, value: activeSessions, total: last}
    Started in the last hour: {show: number, report: session_metrics, value: sessionsPerHour, total: last}
    Open sessions: {report: session_metrics, value: activeSessions, total: max}
    Average length in seconds: {report: session_metrics, value: avgSessionSeconds, total: avg}
