# The cards pack's part of ../compose.yaml. The simulator writes to the pack's topics.
services:
  weir:
    command: [serve, cards]
    volumes: ["cards-weir:/data"]

  simulator:
    command: [simulate, cards, --rate, "10", --kafka, "kafka:9092"]
    depends_on: [kafka]

  postgres: {volumes: ["cards-postgres:/var/lib/postgresql/data"]}
  kafka: {volumes: ["cards-kafka:/var/lib/kafka/data"]}
  mongo: {volumes: ["cards-mongo:/data/db"]}
