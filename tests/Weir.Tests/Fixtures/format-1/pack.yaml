name: fixture
timezone: Europe/Belgrade
lists: {watched: [someone]}
events:
  pay: {id: id, time: at, key: user, fields: {id: text, at: time, user: text, amount: decimal, device: "text?", rate: "float?", tags: "list?"}}
rules:
  watched: {when: listed, outcome: FLAG}
  large: {when: spent + amount > 900 or event.late, outcome: BLOCK}
features:
  listed: user in @watched
  spent: prior sum(amount) where decision.outcome != "BLOCK" per user over calendar day
  hits: count() per user
  devices: distinct(device) per user expires 1h
  known: prior seen(device) per user
  spread: stddev(rate) per user
  median: percentile(amount, 0.5) per user
  usual: ewma(amount, 0.2) per user
  latest_tags: last(tags) per user, device
  recent: avg(amount) per user over 2m
  recent_hits: count() per user over 1m delayed 10s
  burst: min(device) per user over session 30s
  overall: max(amount) over last 7
