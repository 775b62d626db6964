name: shop
params: {most: 500}
lists: {banned: [mallory, oscar], caps: {vip: 9000}}
events:
  pay:
    id: id
    time: at
    key: user
    fields: {id: text, at: time, user: text, amount: decimal, device: text, card: {type: text, masked: true}}
features:
  spent: prior sum(amount) where decision.outcome != "BLOCK" per user
  on_card: count() per card
  device_users: distinct(user) per device
rules:
  limit: {when: "spent + amount > (lookup(@caps, user) ?? most) or event.late", outcome: BLOCK}
  large: {when: amount > 150, outcome: FLAG}
  banned: {when: user in @banned, outcome: FLAG}
reports:
  sales: {every: 1m, per: device, fields: {n: count(), total: sum(amount)}}
outputs:
  alerts: {each: rule, fields: {id: id, card: card, rule: rule.name}}
views:
  customers: {per: user, fields: {user: user, spent: spent, card: card}}
