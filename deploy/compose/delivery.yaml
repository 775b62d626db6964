# The delivery pack's part of ../compose.yaml. The simulator writes to the pack's topics.
services:
  weir:
    command: [serve, delivery]
    volumes: ["delivery-weir:/data"]

  simulator:
    command: [simulate, delivery, --rate, "10", --kafka, "kafka:9092"]
    depends_on: [kafka]

  postgres: {volumes: ["delivery-postgres:/var/lib/postgresql/data"]}
  kafka: {volumes: ["delivery-kafka:/var/lib/kafka/data"]}
  mongo: {volumes: ["delivery-mongo:/data/db"]}
