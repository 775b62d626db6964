defaults:
  customer_id: c1
  amount: 100
  transaction_type: card_payment
  device_fingerprint: d1
  metadata: {channel: web}
  transaction_location: {country: US, city: New York}
  created_at: 2026-03-14T12:00:00Z

tests:
  a new city and a new hour are each flagged for one who has habits:
    events:
      - &history
        times: 12
        send: {id: "t{n}", amount: "1{nn}", created_at: "2026-03-{nn}T12:00:00Z"}
        expect: {outcome: ALLOW, fires: []}
      - send: {id: city, amount: 105, transaction_location: {country: US, city: Honolulu}}
        expect:
          outcome: FLAG
          reasons: {LOCATION_ANOMALY: the first transaction in Honolulu}
          emits: {fraud_detection: [{fraudType: LOCATION_ANOMALY, fraudScore: 0.6}]}
      - send: {id: hour, amount: 105, created_at: 2026-03-14T23:30:00Z}
        expect: {outcome: FLAG, emits: {fraud_detection: [{fraudType: TIME_ANOMALY, fraudScore: 0.5}]}}
      - send: {id: both, amount: 105, created_at: 2026-03-15T23:10:00Z, transaction_location: {country: US, city: Honolulu}}
        expect: {fires: []}

  another spelling or a missing city is no new place:
    events:
      - *history
      - send: {id: x, transaction_location: {country: us, city: NEW YORK}}
        expect: {fires: []}
      - send: {id: y, transaction_location: {country: US}}
        expect: {fires: []}

  nor is a padded or a blank one:
    events:
      - *history
      - send: {id: x, transaction_location: {country: " US", city: "New York "}}
        expect: {fires: []}
      - send: {id: y, transaction_location: {country: " ", city: " "}}
        expect: {fires: []}

  a city of the same name in another country is new:
    events:
      - *history
      - send: {id: x, transaction_location: {country: GB, city: New York}}
        expect: {reasons: {LOCATION_ANOMALY: the first transaction in GB}}

  one who is always somewhere else has no new city, but may have a new country:
    events:
      - times: 12
        send: {id: "t{n}", created_at: "2026-03-{nn}T12:00:00Z", transaction_location: {country: US, city: "Town {n}"}}
        expect: {fires: []}
      - send: {id: x, transaction_location: {country: BR, city: Recife}}
        expect: {reasons: {LOCATION_ANOMALY: the first transaction in BR}}

  four cities in ten transactions are a habit:
    events:
      - {times: 4, send: {id: "a{n}", created_at: "2026-01-{nn}T12:00:00Z", transaction_location: {city: "Town {n}"}}}
      - {times: 6, send: {id: "b{n}", created_at: "2026-02-{nn}T12:00:00Z", transaction_location: {city: Town 1}}}
      - send: {id: x}
        expect: {fires: LOCATION_ANOMALY}

  five are not:
    events:
      - {times: 5, send: {id: "a{n}", created_at: "2026-01-{nn}T12:00:00Z", transaction_location: {city: "Town {n}"}}}
      - {times: 5, send: {id: "b{n}", created_at: "2026-02-{nn}T12:00:00Z", transaction_location: {city: Town 1}}}
      - send: {id: x}
        expect: {fires: []}

  transactions without a place or a device build no habit of either:
    events:
      - {times: 12, send: {id: "t{n}", created_at: "2026-03-{nn}T12:00:00Z", transaction_location: null, device_fingerprint: null}}
      - send: {id: x}
      - send: {id: y, transaction_location: {country: BR, city: Recife}, device_fingerprint: d2, transaction_type: wire_transfer}
        expect: {fires: []}

  the hours next to a usual one are not new:
    events:
      - *history
      - send: {id: x, created_at: 2026-03-14T11:00:00Z}
        expect: {fires: []}
      - send: {id: y, created_at: 2026-03-14T13:59:59Z}
        expect: {fires: []}
      - send: {id: z, created_at: 2026-03-14T15:00:00Z}
        expect: {fires: TIME_ANOMALY}

  nor are they across midnight:
    events:
      - {times: 12, send: {id: "t{n}", created_at: "2026-03-{nn}T23:50:00Z"}}
      - send: {id: x, created_at: 2026-03-14T00:10:00Z}
        expect: {fires: []}

  noon is the odd hour for one who pays at night:
    events:
      - {times: 12, send: {id: "t{n}", created_at: "2026-03-{nn}T03:00:00Z"}, expect: {fires: []}}
      - send: {id: x}
        expect: {fires: TIME_ANOMALY}

  one who pays around the clock has no odd hour, even at night:
    events:
      - {times: 4, send: {id: "a{n}", created_at: "2026-03-{nn}T0{n}:00:00-06:00"}}
      - {times: 6, send: {id: "b{n}", created_at: "2026-03-1{n}T1{n}:00:00-04:00"}}
      - send: {id: x, created_at: 2026-03-20T23:00:00Z}
        expect: {fires: []}
      - send: {id: y, created_at: 2026-03-21T03:00:00Z}
        expect: {fires: []}

  the hours of a single day are no habit:
    events:
      - {times: 12, send: {id: "t{n}", created_at: "2026-03-13T12:{nn}:00Z"}}
      - send: {id: x, created_at: 2026-03-14T03:00:00Z}
        expect: {fires: []}

  the night is odd even next to a usual hour:
    events:
      - &early {times: 12, send: {id: "t{n}", created_at: "2026-03-{nn}T05:00:00Z"}}
      - &night
        send: {id: x, created_at: 2026-03-14T04:59:59Z}
        expect: {outcome: FLAG, fires: TIME_ANOMALY}

  unless the night ends earlier:
    params: {night_until: 4}
    events:
      - *early
      - {<<: *night, expect: {fires: []}}

  a new device with a new channel breaks the pattern:
    events:
      - *history
      - send: {id: x, device_fingerprint: d2, metadata: {channel: mobile}}
        expect: {outcome: FLAG, fires: PATTERN_DEVIATION}

  a type in other letters is no new type:
    events:
      - *history
      - send: {id: x, device_fingerprint: d2, transaction_type: CARD_PAYMENT}
        expect: {fires: []}
      - send: {id: y, device_fingerprint: d3, transaction_type: "card_payment ", metadata: {channel: "Web "}}
        expect: {fires: []}

  one whose device is always new has no pattern to break:
    events:
      - {times: 12, send: {id: "t{n}", created_at: "2026-03-{nn}T12:00:00Z", device_fingerprint: "d{n}"}}
      - send: {id: x, device_fingerprint: other, transaction_type: wire_transfer, network: Visa}
        expect: {fires: []}
