# Bursts, however they are stamped.
defaults: {customer_id: c1, amount: 100, created_at: 2026-03-20T12:00:00Z}

tests:
  stamps that run backwards do not hide a burst:
    events:
      - send: {id: a, created_at: 2026-03-20T12:00:00.003Z}
      - send: {id: b, created_at: 2026-03-20T12:00:00.002Z}
      - send: {id: c, created_at: 2026-03-20T12:00:00.001Z}
        expect: {does_not_fire: VELOCITY_ANOMALY}
      - send: {id: d}
        expect: {outcome: FLAG, fires: VELOCITY_ANOMALY}

  nor do stamps that run backwards by minutes:
    events:
      - &history {times: 10, send: {id: "t{n}", created_at: "2026-03-{nn}T12:00:00Z"}}
      - send: {id: a, created_at: 2026-03-20T12:40:00Z}
      - send: {id: b, created_at: 2026-03-20T12:30:00Z}
      - send: {id: c, created_at: 2026-03-20T12:20:00Z}
      - send: {id: d, created_at: 2026-03-20T12:10:00Z}
        expect: {does_not_fire: FREQUENCY_ANOMALY}
      - send: {id: e}
        expect: {outcome: FLAG, fires: FREQUENCY_ANOMALY}

  a long burst does not become a new customer's usual pace:
    events:
      - {times: 59, send: {id: "t{n}", created_at: "2026-03-20T12:00:{nn}Z"}, expect: {fires: VELOCITY_ANOMALY}}

  one who pays all the time may have more in a minute:
    events:
      - {times: 240, send: {id: "t{n}", created_at: 2026-03-20T06:00:00Z}}
      - {times: 4, send: {id: "x{n}"}, expect: {does_not_fire: VELOCITY_ANOMALY}}
      - send: {id: y}
        expect: {fires: VELOCITY_ANOMALY}

  the usual pace is that of the hours which a history covers, in any order:
    events:
      - {times: 5, send: {id: "a{n}", created_at: "2026-03-20T14:{nn}:00Z"}}
      - {times: 5, send: {id: "b{n}", created_at: "2026-03-20T10:{nn}:00Z"}}
      - times: 5
        send: {id: "c{n}", created_at: "2026-03-20T12:{nn}:00Z"}
        expect: {fires: [], features: {in_an_hour: 5, in_other_hours: 3.260869565}}

  a new customer who pays every minute is too frequent from the 31st to the 60th:
    events:
      - {times: 30, send: {id: "a{n}", created_at: "2026-03-20T12:{nn}:00Z"}, expect: {fires: []}}
      - send: {id: x, created_at: 2026-03-20T12:31:00Z}
        expect: {outcome: FLAG, reasons: {FREQUENCY_ANOMALY: "31 transactions in an hour, where 1.3 is usual"}}
      - {times: 9, send: {id: "b{n}", created_at: "2026-03-20T12:3{n}:30Z"}, expect: &frequent {fires: FREQUENCY_ANOMALY}}
      - {times: 10, send: {id: "c{n}", created_at: "2026-03-20T12:45:{nn}Z"}, expect: *frequent}
      - {times: 10, send: {id: "d{n}", created_at: "2026-03-20T12:55:{nn}Z"}, expect: *frequent}

  unless the bank allows more:
    params: {most_in_an_hour: 60}
    events:
      - {times: 59, send: {id: "t{n}", created_at: "2026-03-20T12:{nn}:00Z"}, expect: {fires: []}}

  a burst of hours is held against the pace before it, and does not become the usual one:
    events:
      - {times: 5, send: {id: "a{n}", created_at: "2026-03-20T08:{nn}:00Z"}}
      - {times: 5, send: {id: "b{n}", created_at: "2026-03-20T10:{nn}:00Z"}}
      - {times: 20, send: {id: "c{n}", created_at: "2026-03-20T12:{nn}:00Z"}, expect: *frequent}
      - {times: 59, send: {id: "d{n}", created_at: "2026-03-20T13:{nn}:00Z"}, expect: *frequent}
      - {times: 59, send: {id: "e{n}", created_at: "2026-03-20T14:{nn}:00Z"}, expect: *frequent}

  one who has been that busy all day is not too frequent:
    events:
      - {times: 40, send: {id: "a{n}", created_at: "2026-03-20T06:{nn}:00Z"}}
      - {times: 40, send: {id: "b{n}", created_at: "2026-03-20T08:{nn}:00Z"}}
      - {times: 40, send: {id: "c{n}", created_at: "2026-03-20T10:{nn}:00Z"}}
      - {times: 39, send: {id: "d{n}", created_at: "2026-03-20T12:{nn}:00Z"}, expect: {fires: []}}

  rows that arrive together are a burst, though each is stamped 20 minutes before the last:
    events:
      - *history
      - &others {times: 5, send: {id: "o{n}", customer_id: "o{n}"}}
      - &first {send: {id: a}}
      - &second {send: {id: b, created_at: 2026-03-20T11:40:00Z}}
      - &third {send: {id: c, created_at: 2026-03-20T11:20:00Z}, expect: {fires: []}}
      - &fourth
        send: {id: d, created_at: 2026-03-20T11:00:00Z}
        expect: {outcome: FLAG, reasons: {VELOCITY_ANOMALY: 4 transactions in a minute}}
      - {times: 20, send: {id: "e{n}", created_at: "2026-03-19T{nn}:00:00-11:00"}, expect: {fires: VELOCITY_ANOMALY}}

  or hours after it:
    events:
      - *history
      - *others
      - {times: 2, send: {id: "a{n}", created_at: "2026-03-20T1{n}:00:00-02:00"}}
      - {times: 3, send: {id: "p{n}", customer_id: "o{n}"}}
      - {times: 2, send: {id: "b{n}", created_at: "2026-03-20T1{n}:00:00-04:00"}, expect: {fires: VELOCITY_ANOMALY}}

  but not for one whose rows often arrive together:
    events:
      - *history
      - {times: 3, send: {id: "x{n}", created_at: 2026-03-11T12:00:00Z}}
      - *others
      - *first
      - *second
      - *third
      - &allowed {<<: *fourth, expect: {fires: []}}

  nor for a new customer:
    events: [*others, *first, *second, *third, *allowed]

  nor where arrivals are not judged:
    params: {least_alone_share: 2}
    events: [*history, *others, *first, *second, *third, *allowed]

  old rows that are loaded together are no burst:
    events:
      - *history
      - *others
      - {times: 8, send: {id: "x{n}", created_at: "2026-02-{nn}T12:00:00Z"}, expect: {late: true, fires: []}}
