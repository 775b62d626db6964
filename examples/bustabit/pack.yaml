# The gambling pack's markers of harm, for a file of settled bets from the game Bustabit.
name: bustabit

params:
  alert_at: 0.80
  long_play: 4h
  spend_growth_factor: 3
  night_ends: 6
  # The file holds only a sample of the bets, so these are lower than the gambling pack's, and the gap is longer.
  session_gap: 2h
  chasing_raises: 3
  rapid_bets: 3
  night_bets_a_day: 4
  night_bets_a_week: 10

events:
  bet:
    id: Id
    time: PlayDate
    key: Username
    require: Bet > 0
    fields:
      Id: text
      PlayDate: time
      Username: text
      Bet: decimal
      CashedOut: text   # "NA" where the game ended first, and the bet was lost

features:
  # The file has no sessions, so bets with short gaps between them count as one.
  session_start: first(PlayDate) per Username over session session_gap

  previous_bet: prior last(Bet) per Username expires 24h
  previous_lost: prior last(CashedOut == "NA") per Username expires 24h
  raises_after_loss: sum(Bet > previous_bet) where previous_lost per Username over last (chasing_raises + 1) expires 24h

  staked_24h: sum(Bet) per Username over 24h
  staked_before: sum(Bet) per Username over 28d delayed 24h
  days_before: distinct(day(PlayDate)) per Username over 28d delayed 24h
  first_bet_24h: first(Bet) per Username over 24h
  growth: if days_before > 0 then staked_24h * days_before / staked_before else Bet / first_bet_24h

  bets_1h: count() per Username over 1h
  night_bets_24h: count() where hour(PlayDate) < night_ends per Username over 24h
  night_bets_7d: count() where hour(PlayDate) < night_ends per Username over 7d

rules:
  LONG_SESSIONS:
    when: PlayDate - session_start >= long_play
    score: 0.20
    reason: "playing since {session_start}"
  CHASING_LOSSES:
    when: raises_after_loss >= chasing_raises
    score: 0.35
    reason: "raised the stake after {raises_after_loss} of the last {chasing_raises + 1} losses"
  RISING_SPEND:
    when: growth >= spend_growth_factor
    score: 0.30
    reason: "{round(growth, 1)} times their own past"
  RAPID_PLAY:
    when: bets_1h >= rapid_bets
    score: 0.15
    reason: "{bets_1h} bets in an hour"
  LATE_NIGHT_PLAY:
    when: night_bets_24h >= night_bets_a_day or night_bets_7d >= night_bets_a_week
    score: 0.15
    reason: "{night_bets_7d} bets at night in a week"

decision:
  flag: alert_at

reports:
  daily_markers:
    every: 1d
    fields:
      bets: count()
      players: distinct(Username)
      markers: count_by(decision.rules)

  players_at_risk:
    every: 1d
    where: len(decision.rules) >= 2
    per: Username
    fields:
      highest_risk: max(decision.score)
      markers: collect_distinct(decision.rules)
      staked_in_24h: max(staked_24h)
