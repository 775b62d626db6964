# The threshold pack's part of ../compose.yaml. About 35 % of the simulator's transactions are above 5000.
services:
  weir:
    command: [serve, threshold]
    environment:
      FRAUD_THRESHOLD: ${FRAUD_THRESHOLD:-5000}
      KAFKA_SOURCE_TOPIC: &source-topic ${KAFKA_SOURCE_TOPIC:-transactions}
      KAFKA_SINK_TOPIC: ${KAFKA_SINK_TOPIC:-fraud-alerts}
    volumes: ["threshold-weir:/data"]

  simulator:
    command: [simulate, threshold, --fraud-share, "0.35", --kafka, "kafka:9092"]
    environment:
      KAFKA_TOPIC: *source-topic
      PRODUCER_INTERVAL_SECONDS: ${PRODUCER_INTERVAL_SECONDS:-2}
    depends_on: [kafka]

  postgres: {volumes: ["threshold-postgres:/var/lib/postgresql/data"]}
  kafka: {volumes: ["threshold-kafka:/var/lib/kafka/data"]}
  mongo: {volumes: ["threshold-mongo:/data/db"]}
