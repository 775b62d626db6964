# The gambling pack's part of ../compose.yaml. The simulator writes to the pack's topics.
services:
  weir:
    command: [serve, gambling]
    volumes: ["gambling-weir:/data"]

  simulator:
    command: [simulate, gambling, --rate, "10", --kafka, "kafka:9092"]
    depends_on: [kafka]

  postgres: {volumes: ["gambling-postgres:/var/lib/postgresql/data"]}
  kafka: {volumes: ["gambling-kafka:/var/lib/kafka/data"]}
  mongo: {volumes: ["gambling-mongo:/data/db"]}
