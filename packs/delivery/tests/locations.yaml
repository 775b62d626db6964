defaults: {user_id: u1, device_id: d1, amount: 300, event_time: 2026-03-01T12:00:00Z}

tests:
  GPS and IP in different cities are flagged:
    events:
      - send: {order_id: o1, gps_city: Delhi, ip_city: Mumbai}
        expect: {outcome: FLAG, score: 40, reasons: {city_mismatch: "Location mismatch: GPS says Delhi but the IP address Mumbai"}}

  also by the order's city, by coordinates, and between towns that are in no table:
    events:
      - send: {order_id: o1, city: Pune, ip_city: Delhi}
        expect: {fires: city_mismatch}
      - send: {order_id: o2, user_id: u2, device_id: d2, latitude: 28.61, longitude: 77.21, ip_city: Mumbai}
        expect: {reasons: {city_mismatch: "Location mismatch: GPS says 28.61 77.21 but the IP address Mumbai"}}
      - send: {order_id: o3, user_id: u3, device_id: d3, gps_city: Ooty, ip_city: Leh}
        expect: {fires: city_mismatch}

  another spelling, a neighbouring city and a missing one are not:
    events:
      - {send: {order_id: o1, gps_city: Bangalore, ip_city: BENGALURU}, expect: {fires: []}}
      - {send: {order_id: o2, user_id: u2, device_id: d2, gps_city: Noida, ip_city: New Delhi}, expect: {fires: []}}
      - {send: {order_id: o3, user_id: u3, device_id: d3, gps_city: Ooty, ip_city: ooty}, expect: {fires: []}}
      - {send: {order_id: o4, user_id: u4, device_id: d4, gps_city: Pune}, expect: {fires: []}}
      - {send: {order_id: o5, user_id: u5, device_id: d5, city: Pune, ip_city: Pune, latitude: 0, longitude: 0}, expect: {fires: []}}

  nor is a name with spaces, a hyphen, a region or a district:
    events:
      - {send: {order_id: o1, user_id: u1, device_id: d1, gps_city: "Delhi ", ip_city: "Delhi"}, expect: {fires: []}}
      - {send: {order_id: o2, user_id: u2, device_id: d2, gps_city: "Navi-Mumbai", ip_city: "Mumbai"}, expect: {fires: []}}
      - {send: {order_id: o3, user_id: u3, device_id: d3, gps_city: "Bangalore, Karnataka", ip_city: "Bengaluru"}, expect: {fires: []}}
      - {send: {order_id: o4, user_id: u4, device_id: d4, gps_city: "Pimpri-Chinchwad", ip_city: "Pune"}, expect: {fires: []}}
      - {send: {order_id: o5, user_id: u5, device_id: d5, gps_city: "South Delhi", ip_city: "Delhi"}, expect: {fires: []}}

  a look-up that failed is no city:
    events:
      - {send: {order_id: o1, user_id: u1, device_id: d1, gps_city: "Pune", ip_city: "Unknown"}, expect: {fires: []}}
      - {send: {order_id: o2, user_id: u2, device_id: d2, gps_city: "Pune", ip_city: "N/A"}, expect: {fires: []}}
      - {send: {order_id: o3, user_id: u3, device_id: d3, gps_city: "Pune", ip_city: "-"}, expect: {fires: []}}
      - {send: {order_id: o4, user_id: u4, device_id: d4, gps_city: "Pune", ip_city: "ZZ"}, expect: {fires: []}}
      - {send: {order_id: o5, user_id: u5, device_id: d5, gps_city: "(not set)", ip_city: "Pune"}, expect: {fires: []}}
      - {send: {order_id: x, city: unknown, event_time: 2026-03-01T12:01:00Z}, expect: {fires: []}}

  nobody gets from Pune to Delhi in an hour, but a plane does in two:
    events:
      - send: {order_id: o1, latitude: 18.52, longitude: 73.86}
      - send: {order_id: o2, latitude: 28.61, longitude: 77.21, event_time: 2026-03-01T13:00:00Z}
        expect: {outcome: FLAG, fires: impossible_travel}
      - send: {order_id: o3, latitude: 18.52, longitude: 73.86, event_time: 2026-03-01T15:00:00Z}
        expect: {fires: []}
      - send: {order_id: o4, latitude: 18.62, longitude: 73.86, event_time: 2026-03-01T15:00:05Z}
        expect: {fires: []}

  a device in Bangalore five minutes after Pune is flagged once, by the names alone:
    events:
      - send: {order_id: o1, city: Pune}
        expect: {fires: []}
      - send: {order_id: o2, city: Bangalore, event_time: 2026-03-01T12:05:00Z}
        expect: {outcome: FLAG, score: 45, reasons: {impossible_travel: "Impossible travel: the device moved 735 km in 5min"}}

  so is one that changes its user on the way:
    events:
      - send: {order_id: o1, latitude: 18.52, longitude: 73.85}
      - send: {order_id: o2, user_id: u2, latitude: 12.97, longitude: 77.59, event_time: 2026-03-01T12:05:00Z}
        expect: {outcome: FLAG, fires: impossible_travel}

  and a user who changes device, turns GPS off and stamps the order earlier:
    events:
      - send: {order_id: o1, latitude: 18.52, longitude: 73.86}
      - send: {order_id: o2, device_id: d2, city: bengaluru, event_time: 2026-03-01T11:55:00Z}
        expect: {reasons: {impossible_travel: "Impossible travel: the user moved 735 km in 5min"}}

  another name of a city, or its neighbour, is no journey:
    events:
      - send: {order_id: o1, city: Bombay}
      - {send: {order_id: o2, city: MUMBAI, event_time: 2026-03-01T12:01:00Z}, expect: {fires: []}}
      - {send: {order_id: o3, city: Thane, event_time: 2026-03-01T12:03:00Z}, expect: {fires: []}}

  a town that is in no table is a quarter of an hour from any other:
    events:
      - send: {order_id: o1, city: Ooty}
      - send: {order_id: o2, city: Pune, event_time: 2026-03-01T12:14:59Z}
        expect: {reasons: {sudden_change_of_town: "Impossible travel: the device moved from ooty to pune within 15m"}}
      - send: {order_id: o3, city: Leh, event_time: 2026-03-01T12:29:59Z}
        expect: {fires: []}

  a device that keeps jumping is flagged each time:
    events:
      - send: {order_id: o0, city: Kochi}
      - {send: {order_id: o1, city: Patna, event_time: 2026-03-01T12:02:00Z}, expect: {fires: impossible_travel}}
      - {send: {order_id: o2, city: Surat, event_time: 2026-03-01T12:07:00Z}, expect: {fires: impossible_travel}}
      - {send: {order_id: o3, city: Guwahati, event_time: 2026-03-01T12:09:00Z}, expect: {fires: impossible_travel}}
      - {send: {order_id: o4, city: Jaipur, event_time: 2026-03-01T12:15:00Z}, expect: {fires: impossible_travel}}
      - {send: {order_id: o5, city: Chennai, event_time: 2026-03-01T12:17:00Z}, expect: {fires: impossible_travel}}
      - {send: {order_id: o6, city: Srinagar, event_time: 2026-03-01T12:22:00Z}, expect: {fires: impossible_travel}}

  where most devices keep jumping, a bare city is not believed, but GPS is:
    events:
      - &first {times: 10, send: {order_id: "a{n}", user_id: "u{n}", device_id: "d{n}", city: Delhi}}
      - &second
        times: 10
        send: {order_id: "b{n}", user_id: "u{n}", device_id: "d{n}", city: Mumbai, event_time: 2026-03-01T12:02:00Z}
        expect: {fires: impossible_travel}
      - times: 10
        send: &third {order_id: "c{n}", user_id: "u{n}", device_id: "d{n}", city: Delhi, event_time: 2026-03-01T12:05:00Z}
        expect: {fires: []}
      - {send: {order_id: x, gps_city: Chennai, event_time: 2026-03-01T12:09:00Z}, expect: {fires: impossible_travel}}
      - send: {order_id: y, city: Delhi, latitude: 28.61, longitude: 77.21, event_time: 2026-03-01T12:10:00Z}
        expect: {fires: impossible_travel}

  ten devices that jump among as many that stay do not make it the norm:
    events:
      - {times: 10, send: {order_id: "g{n}", user_id: "g{n}", device_id: "g{n}", city: Pune}}
      - *first
      - *second
      - {times: 10, send: *third, expect: {fires: impossible_travel}}
