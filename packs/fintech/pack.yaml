# Fraud, anomalies, compliance and dashboards for a bank's database. Its tables are in schema.sql.
name: fintech
lateness: max_delay

params:
  base_currency: USD
  flag_at: 0.5
  # The bank writes rows that are stamped anywhere in the last day. Reports keep their windows for this long, so that those count.
  max_delay: 25h

  # Against the customer's own history
  least_history: 10
  habit_spread: 1.5             # places or devices are a habit while they number at most this times the root of the transactions
  least_habit_days: 3           # the hours of a day or two are no habit yet
  hour_habit_strength: 8        # see has_hour_habit; higher asks for more transactions
  high_amount_factor: 5
  high_amount_score: 0.8
  least_frequent: 5
  frequency_factor: 6
  most_in_an_hour: 30           # whatever pace a customer's first hours have set
  frequency_score: 0.7
  location_score: 0.6
  night_from: 1
  night_until: 5
  rare_night_share: 0.02
  time_score: 0.5
  normal_score: 0.1
  outlier_deviations: 3
  least_deviation_share: 0.01   # or one who always pays the same could have no outlier
  outlier_score: 0.9
  pattern_score: 0.8
  most_in_a_minute: 3
  least_alone_share: 0.9        # see has_arrival_habit; above 1, arrivals are not judged
  velocity_score: 0.7

  # Compliance
  high_value: 10000
  high_risk_above: 70
  structuring_from: 9000
  structuring_count: 3
  structuring_window: 24h
  review_below: 0.7

lists:
  # What one unit of each is worth, in any one of them. These are round examples; keep your own current.
  rates: {USD: 1, EUR: 1.1, GBP: 1.3, CHF: 1.15, CAD: 0.75, AUD: 0.65, JPY: 0.007, INR: 0.012}
  # Examples too, and no sanctions list.
  listed_countries: [XX]
  listed_merchants: [listed-example]

# Debezium without schemas sends a NUMERIC as bytes, so each `scale` must be that of its column.
events:
  customer:
    topic: [fintech.customers, fintech.public.customers]
    match: {__table: customers}
    changes: true
    key: customer_id
    fields:
      customer_id: {type: text, from: id}
      tier: text?

  merchant:
    topic: [fintech.merchants, fintech.public.merchants]
    match: {__table: merchants}
    changes: true
    key: merchant_id
    fields:
      merchant_id: {type: text, from: id}
      name: text?
      business_type: text?

  fraud_alert:
    topic: [fintech.fraud_alerts, fintech.public.fraud_alerts]
    match: {__table: fraud_alerts}
    id: id
    time: created_at
    key: customer_id
    fields: {id: text, created_at: time, customer_id: text, alert_type: "text?", severity: "text?"}

  # An outbox row is counted, and never taken for the transaction that it announces.
  # Debezium's outbox router sends only its payload, and the rest is then the message's key and headers.
  # Only a payload that comes without those is read for its own id, time and subject, since it may hold anything.
  outbox:
    topic: [fintech.outbox, fintech.public.outbox, fintech.events, fintech.events.*]
    match: {__table: outbox}
    id: id
    time: created_at
    key: aggregate_id
    fields:
      id: {type: text, from: [__kafka.headers.id, id, event_id]}
      created_at: {type: time, from: [created_at, __kafka.timestamp, timestamp]}
      aggregate_id: {type: text, from: [aggregate_id, __kafka.key, customer_id, symbol]}
      event_type: {type: "text?", from: [event_type, __kafka.headers.event_type, __kafka.headers.type, __kafka.topic]}

  transaction:
    topic: [fintech.transactions, fintech.public.transactions]
    match: {__table: [transactions, null]}
    id: id
    time: created_at
    key: customer_id
    fields:
      id: text
      created_at: time
      customer_id: text
      amount: {type: decimal, scale: 2}
      fee_amount: {type: "decimal?", scale: 2}
      currency: text?
      transaction_type: text?
      status: text?
      merchant_id: text?
      network: text?
      channel: {type: "text?", from: metadata.channel, lenient: true}
      device_fingerprint: text?
      country: {type: "text?", from: transaction_location.country}
      city: {type: "text?", from: transaction_location.city}
      risk_score: {type: "float?", scale: 2}
      risk_level: text?
      compliance_flags: list?

features:
  customer_tier: last(tier) of customer per customer_id
  merchant_name: last(name) of merchant per merchant_id
  merchant_type: last(business_type) of merchant per merchant_id

  # Money, in the base currency. A reversal is as large as the payment that it reverses.
  rate: lookup(@rates, upper(currency ?? base_currency)) / lookup(@rates, base_currency)
  value: round(amount * (rate ?? 1), 2)
  size: abs(value)
  fee: round(fee_amount * (rate ?? 1), 2)

  # The customer's own history
  earlier: prior count() of transaction per customer_id
  has_history: earlier >= least_history
  first_seen: min(created_at) of transaction per customer_id
  usual_size: prior avg(size) of transaction per customer_id
  usual_deviation: prior stddev(size) of transaction per customer_id
  z: (size - usual_size) / greatest(usual_deviation, least_deviation_share * usual_size)
  known_merchant: prior seen(merchant_id) of transaction per customer_id delayed 10m

  # `earlier` reaches back through an upgrade. This is the part of it that the habits of cities, hours and arrivals have seen.
  # Every transaction has a slot; a plain count() would share the history of `earlier`.
  observed: prior count(slot) of transaction per customer_id

  # Pace. Rows come in any order, so a history reaches to its latest stamp, and `around` counts on both sides of this one.
  last_seen: max(created_at) of transaction per customer_id
  history_hours: seconds(last_seen - first_seen) / 3600
  in_an_hour: count() of transaction per customer_id around 1h
  in_a_minute: count() of transaction per customer_id around 1m
  # Spread over a day at least, or a new customer's first burst would set their own allowance.
  usual_in_an_hour: earlier / greatest(history_hours, 24)
  # That understates the pace of a busy customer's first day, so the pace of their other hours counts too, up to most_in_an_hour.
  # Under three hours of history, the two hours around this row leave too little to go by.
  in_other_hours: if history_hours >= 3 then greatest(earlier + 1 - in_an_hour, least_history) / (history_hours - 1) else null
  allowed_in_an_hour: >
    greatest(frequency_factor * usual_in_an_hour, least(frequency_factor * in_other_hours, most_in_an_hour) ?? most_in_an_hour)

  # Stamps can spread a burst out, but not its arrival. That tells only for a customer whose rows came one at a time until this minute.
  arrived: count() of transaction per customer_id over 1m by arrival
  arrived_alone: prior count() of transaction where arrived == 1 per customer_id
  has_arrival_habit: arrived_alone >= least_history and arrived_alone >= least_alone_share * (observed - greatest(arrived - 2, 0))
  # Rows that are older than max_delay are history being loaded.
  at_once: if has_arrival_habit and not event.late then greatest(arrived, in_a_minute) else in_a_minute

  # Habits. Something new says nothing about a customer for whom everything is new.
  # Each habit is judged by the transactions that had such a value. Where the values reach back through an upgrade, so must that number,
  # so it is `earlier` less those without one.
  without_country: prior count() of transaction where trim(country ?? "") == "" per customer_id
  known_countries: prior distinct(country) of transaction per customer_id
  known_country: prior seen(country) of transaction per customer_id
  known_country_any_case: prior seen(lower(trim(country))) of transaction per customer_id
  has_country_habit: >
    earlier - without_country >= least_history and known_countries > 0
    and known_countries <= habit_spread * sqrt(earlier - without_country)
  new_country: has_country_habit and trim(country) != "" and not (known_country or known_country_any_case)

  with_city: prior count() of transaction where trim(city) != "" per customer_id
  known_cities: prior distinct(lower(trim(city))) of transaction per customer_id
  known_city: prior seen(lower(trim(city))) of transaction per customer_id
  has_city_habit: with_city >= least_history and known_cities <= habit_spread * sqrt(with_city)
  new_city: has_city_habit and trim(city) != "" and not known_city

  without_device: prior count() of transaction where device_fingerprint is null per customer_id
  known_devices: prior distinct(device_fingerprint) of transaction per customer_id
  known_device: prior seen(device_fingerprint) of transaction per customer_id
  has_device_habit: earlier - without_device >= least_history and known_devices <= habit_spread * sqrt(earlier - without_device)
  new_device: has_device_habit and device_fingerprint is not null and not known_device

  # How the customer pays. known_channel is about `network`, which holds a card's scheme in some banks and the channel in others.
  known_channel: prior seen(network) of transaction per customer_id
  known_type: prior seen(transaction_type) of transaction per customer_id
  known_type_any_case: prior seen(lower(trim(transaction_type))) of transaction per customer_id
  with_metadata_channel: prior count(channel) of transaction per customer_id
  known_metadata_channel: prior seen(lower(trim(channel))) of transaction per customer_id
  new_manner: >
    network is not null and not known_channel
    or transaction_type is not null and not (known_type or known_type_any_case)
    or channel is not null and with_metadata_channel >= least_history and not known_metadata_channel

  # The day is cut into twelve slots of two hours, once from midnight and once from 23:00.
  # An hour is in neither of its slots only if the customer has used neither it nor the hour on either side.
  slot: floor(hour(created_at) / 2)
  shifted_slot: floor((hour(created_at) + 1) % 24 / 2)
  known_slots: prior distinct(slot) of transaction per customer_id
  known_slot: prior seen(slot) of transaction per customer_id
  known_shifted_slot: prior seen(shifted_slot) of transaction per customer_id
  known_days: prior distinct(100 * month(created_at) + day(created_at)) of transaction per customer_id
  has_days: observed >= least_history and known_days >= least_habit_days
  # One who pays at any hour would hardly keep to so few slots for so long: 5 slots take 10 transactions, 7 take 15, and 9 take 28.
  has_hour_habit: has_days and observed * ln(12 / known_slots) >= hour_habit_strength
  new_hour: has_hour_habit and not (known_slot or known_shifted_slot)
  at_night: hour(created_at) >= night_from and hour(created_at) < night_until
  night_share: prior avg(at_night) of transaction per customer_id
  # A history that is long enough to measure so small a share as rare_night_share shows a habit too.
  # So does one of some days whose hours were not all observed, since night_share reaches back through an upgrade.
  has_night_habit: >
    has_hour_habit or has_days and earlier * rare_night_share >= 1
    or has_history and observed < earlier and history_hours >= 24 * (least_habit_days - 1)
  rare_night: at_night and night_share < rare_night_share and has_night_habit

  peak_period: >
    if hour(created_at) in [9, 10, 11] then "MORNING_PEAK" else if hour(created_at) in [12, 13, 14] then "LUNCH_PEAK"
    else if hour(created_at) in [17, 18, 19] then "EVENING_PEAK" else null

  # Compliance
  just_under: value >= structuring_from and value <= high_value
  just_under_count: count() of transaction where just_under per customer_id around structuring_window
  is_listed: upper(trim(country)) in @listed_countries or merchant_id in @listed_merchants
  derived_flags: >
    [if size > high_value then "HIGH_VALUE" else null,
     if risk_score > high_risk_above then "HIGH_RISK" else null,
     if just_under and just_under_count >= structuring_count then "STRUCTURING_SUSPECTED" else null,
     if is_listed then "SANCTIONS_CHECK_REQUIRED" else null]
  flags: union(compliance_flags, derived_flags)

rules:
  HIGH_AMOUNT:
    of: transaction
    when: has_history and size > high_amount_factor * usual_size
    score: high_amount_score
    reason: "{size} is more than {high_amount_factor} times the usual {round(usual_size, 2)}"
  FREQUENCY_ANOMALY:
    of: transaction
    when: has_history and in_an_hour >= least_frequent and in_an_hour > allowed_in_an_hour
    score: frequency_score
    reason: "{in_an_hour} transactions in an hour, where {round(usual_in_an_hour, 1)} is usual"
  LOCATION_ANOMALY:
    of: transaction
    when: new_country or new_city
    score: location_score
    reason: "the first transaction in {if new_country then country else city}"
  TIME_ANOMALY:
    of: transaction
    when: new_hour or rare_night
    score: time_score
    reason: "at {hour(created_at)} o'clock, when this customer hardly ever pays"

  STATISTICAL_OUTLIER:
    of: transaction
    when: has_history and abs(z) > outlier_deviations
    score: outlier_score
    reason: "{size} is {round(z, 1)} standard deviations from the usual {round(usual_size, 2)}"
  PATTERN_DEVIATION:
    of: transaction
    when: new_device and new_manner
    score: pattern_score
    reason: a new device, together with a channel or a type of transaction that the customer has never used
  VELOCITY_ANOMALY:
    of: transaction
    when: at_once > most_in_a_minute + frequency_factor * usual_in_an_hour / 60
    score: velocity_score
    reason: "{at_once} transactions in a minute"

  # It goes to the compliance reports, and on its own does not flag the transaction.
  HIGH_VALUE:
    of: transaction
    when: contains(derived_flags, "HIGH_VALUE")
    reason: "{size} {base_currency} is above {high_value}"
  HIGH_RISK:
    of: transaction
    when: contains(derived_flags, "HIGH_RISK")
    outcome: FLAG
    reason: "the bank's own risk score is {risk_score}"
  STRUCTURING_SUSPECTED:
    of: transaction
    when: contains(derived_flags, "STRUCTURING_SUSPECTED")
    outcome: FLAG
    reason: "{just_under_count} amounts just under {high_value} in {structuring_window}"
  # The bank's lists are not Weir's, so its own flag counts as much as a match here.
  SANCTIONS_CHECK_REQUIRED:
    of: transaction
    when: matches(join(flags, ","), "(?i)(^|,) *SANCTIONS_CHECK_REQUIRED *(,|$)")
    outcome: FLAG
    reason: '{if is_listed then "the country or the merchant is on a list" else "the bank has asked for a sanctions check"}'
  UNKNOWN_CURRENCY:
    of: transaction
    when: rate is null
    outcome: FLAG
    reason: "there is no rate for {currency}, so it was counted one to one"

decision:
  score: max
  flag: flag_at

outputs:
  fraud_detection:
    topic: fintech.analytics.fraud_detection
    of: transaction
    fields:
      <<: &transaction {transactionId: id, customerId: customer_id, amount: value, timestamp: created_at}
      fraudType: >
        if decision.rule in ["HIGH_AMOUNT", "FREQUENCY_ANOMALY", "LOCATION_ANOMALY", "TIME_ANOMALY"] then decision.rule else "NORMAL"
      fraudScore: >
        if rules.HIGH_AMOUNT.fired then high_amount_score else if rules.FREQUENCY_ANOMALY.fired then frequency_score
        else if rules.LOCATION_ANOMALY.fired then location_score else if rules.TIME_ANOMALY.fired then time_score else normal_score
      customerTier: customer_tier
      complianceFlags: flags

  anomaly_detection:
    topic: fintech.analytics.anomaly_detection
    of: transaction
    each: first_rule
    when: rule.name in ["STATISTICAL_OUTLIER", "PATTERN_DEVIATION", "VELOCITY_ANOMALY"]
    fields:
      <<: *transaction
      anomalyType: rule.name
      anomalyScore: rule.score
      zScore: round(z, 2)
      description: rule.reason

reports:
  transaction_metrics:
    topic: fintech.analytics.transaction_metrics
    of: transaction
    every: 5m
    per: customer_id
    fields:
      <<: &customer_window {windowStart: window_start, windowEnd: window_end, customerId: customer_id}
      transactionCount: count()
      totalAmount: sum(value)
      avgAmount: round(avg(value), 2)
      totalFees: sum(fee)
      typeDistribution: count_by(transaction_type)

  customer_behavior:
    topic: fintech.analytics.customer_behavior
    of: transaction
    every: 15m
    per: customer_id
    fields:
      <<: *customer_window
      channelUsage: count_by(network)
      channelDistribution: count_by(channel)
      spendingByCategory: sum_by(merchant_type ?? "UNKNOWN", value)
      locationConsistency: >
        round(1 / distinct(lower(trim(country ?? "") + "/" + trim(city ?? ""))), 4) where (country ?? city) is not null
      deviceConsistency: round(1 / distinct(device_fingerprint), 4)
      spendingPattern:
        amountConsistency: round(1 - least(stddev(size) / avg(size) ?? 0, 1), 4)
        frequencyScore: least(count() / 10, 1)
        categoryDiversity: round(distinct(merchant_type ?? "UNKNOWN") / count(), 4)
      spendingPatternScore: round(1 / distinct(merchant_type ?? "UNKNOWN"), 4)

  risk_analytics:
    topic: fintech.analytics.risk_analytics
    of: transaction
    every: 10m
    per: customer_id
    fields:
      <<: *customer_window
      riskScore: round(avg(risk_score), 2)
      totalExposure: sum(size)
      highRiskTransactions: count() where lower(trim(risk_level)) in ["high", "critical"]
      complianceViolations: sum(len(flags))
      complianceViolationList: collect(flags)
      riskFactors: collect_distinct(flags)
      riskFactorCounts: count_by(flags)

  dashboard_metrics:
    topic: fintech.analytics.dashboard_metrics
    of: transaction
    every: 1m
    per: transaction_type
    fields:
      <<: &window {windowStart: window_start, windowEnd: window_end}
      transactionType: transaction_type
      transactionCount: count()
      totalVolume: sum(value)
      avgTransactionValue: round(avg(value), 2)
      totalFees: sum(fee)
      successRate: avg(lower(trim(status)) == "completed")
      statusDistribution: count_by(status)
      riskDistribution: count_by(risk_level)

  geographic_metrics:
    topic: fintech.analytics.geographic_metrics
    of: transaction
    where: country is not null
    every: 5m
    per: country
    fields:
      <<: *window
      cityDistribution: count_by(city)
      spendingByCity: sum_by(city, value)
      merchantDistribution: count_by(merchant_type ?? "UNKNOWN") where merchant_id is not null
      currencies: collect_distinct(upper(currency ?? base_currency))

  merchant_metrics:
    topic: fintech.analytics.merchant_metrics
    of: transaction
    where: merchant_id is not null
    every: 10m
    per: merchant_id
    fields:
      <<: *window
      merchantId: merchant_id
      merchantName: last(merchant_name)
      totalRevenue: sum(value)
      transactionCount: count()
      avgTransactionValue: round(avg(value), 2)
      uniqueCustomers: distinct(customer_id)
      customerRetention: round(distinct(customer_id) / uniqueCustomers, 4) where known_merchant
      customerDistribution: count_by(customer_id)
      amountDistribution: >
        sum_by(if size < 100 then "0-100" else if size < 1000 then "100-1000" else if size < 10000 then "1000-10000" else "10000+", value)
      locations: collect_distinct(city)

  time_patterns:
    topic: fintech.analytics.time_patterns
    of: transaction
    every: 1h
    fields:
      <<: *window
      hour: hour(window_start)
      transactionTypeDistribution: count_by(transaction_type)
      spendingByType: sum_by(transaction_type, value)
      customerActivity: count_by(customer_id)
      peakPeriods: count_by(peak_period)
      peakPeriodList: collect_distinct(peak_period)

  compliance_metrics:
    topic: fintech.analytics.compliance_metrics
    of: transaction
    every: 30m
    per: customer_id
    fields:
      <<: *customer_window
      complianceScore: avg(len(flags) == 0)
      requiresReview: complianceScore < review_below
      violationTypes: count_by(flags)
      flaggedTransactions: collect(id) where len(flags) > 0
      totalViolationAmount: sum(size) where len(flags) > 0
      riskLevelDistribution: count_by(risk_level)

  fraud_metrics:
    of: transaction
    every: 5m
    fields:
      outcomes: count_by(decision.outcome)
      rules: count_by(decision.rules)
      stoppedAmount: sum(size) where decision.outcome != "ALLOW"

  fraud_alert_counts:
    of: fraud_alert
    every: 5m
    fields:
      alerts: count()
      bySeverity: count_by(severity)
      byType: count_by(alert_type)

  outbox_counts:
    of: outbox
    every: 5m
    fields:
      events: count()
      byType: count_by(event_type)

dashboards:
  Transactions:
    Transactions: {show: number, report: dashboard_metrics, value: transactionCount}
    Volume: {show: number, report: dashboard_metrics, value: totalVolume}
    Fees: {show: number, report: dashboard_metrics, value: totalFees}
    Success rate: {show: number, report: dashboard_metrics, value: successRate, total: avg, weight: transactionCount, percent: true}
    By type: {report: dashboard_metrics, value: transactionCount, by: transactionType}
    Volume by type: {report: dashboard_metrics, value: totalVolume, by: transactionType}
    Average value: {report: dashboard_metrics, value: avgTransactionValue, total: avg, weight: transactionCount}
    By status: {show: bars, report: dashboard_metrics, value: statusDistribution}
  Fraud:
    Transactions judged: {show: number, report: fraud_metrics, value: outcomes}
    Flagged: {show: number, report: fraud_metrics, value: outcomes.FLAG}
    Amount flagged: {show: number, report: fraud_metrics, value: stoppedAmount}
    The bank's own alerts: {show: number, report: fraud_alert_counts, value: alerts}
    Outcomes: {report: fraud_metrics, value: outcomes}
    Rule hits: {report: fraud_metrics, value: rules}
    Top rules: {show: bars, report: fraud_metrics, value: rules}
    The bank's alerts by severity: {show: bars, report: fraud_alert_counts, value: bySeverity}
  Customers:
    Active customers in 15 minutes: {report: customer_behavior}
    Channels: {report: customer_behavior, value: channelDistribution}
    Card networks: {report: customer_behavior, value: channelUsage}
    Spending by category: {show: bars, report: customer_behavior, value: spendingByCategory}
    Largest spenders: {show: bars, report: customer_behavior, value: spendingByCategory, by: customerId}
  Risk and compliance:
    Exposure: {show: number, report: risk_analytics, value: totalExposure}
    High-risk transactions: {show: number, report: risk_analytics, value: highRiskTransactions}
    Violations: {show: number, report: risk_analytics, value: complianceViolations}
    Mean risk score: {report: risk_analytics, value: riskScore, total: avg}
    Risk levels: {report: dashboard_metrics, value: riskDistribution}
    Violations by kind: {show: bars, report: compliance_metrics, value: violationTypes}
    Customers to review:
      show: table
      report: compliance_metrics
      where: {requiresReview: true}
      columns: [customerId, complianceScore, totalViolationAmount]
  Geography:
    Transactions by country: {report: geographic_metrics, value: cityDistribution, by: country}
    Spending by country: {show: bars, report: geographic_metrics, value: spendingByCity, by: country}
    Busiest cities: {show: bars, report: geographic_metrics, value: cityDistribution}
    Spending by city: {show: bars, report: geographic_metrics, value: spendingByCity}
  Merchants:
    Revenue: {show: number, report: merchant_metrics, value: totalRevenue}
    Average sale: {show: number, report: merchant_metrics, value: avgTransactionValue, total: avg, weight: transactionCount}
    Largest by revenue: {show: bars, report: merchant_metrics, value: totalRevenue, by: merchantName}
    Busiest: {show: bars, report: merchant_metrics, value: transactionCount, by: merchantName}
    Revenue by size of sale: {report: merchant_metrics, value: amountDistribution}
    Sales by category: {show: bars, report: geographic_metrics, value: merchantDistribution}
