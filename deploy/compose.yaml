# A built-in pack's simulated traffic, through Weir to Kafka, PostgreSQL, MongoDB and Grafana: docker compose -f deploy/compose.yaml up
# WEIR_PACK chooses cards, delivery, gambling or threshold in place of fintech. What differs between them is in compose/PACK.yaml.
# The passwords are for trying it out, and every port is open to this machine only.
name: weir

x-weir: &weir
  image: weir
  pull_policy: build
  build: {context: .., dockerfile: deploy/Dockerfile}
  restart: unless-stopped

x-pack-file: &pack-file compose/${WEIR_PACK:-fintech}.yaml

services:
  weir:
    <<: *weir
    extends: {file: *pack-file, service: weir}
    environment:
      WEIR_API_KEY: try-weir-locally
      WEIR_KAFKA: kafka:9092
      WEIR_POSTGRES: postgresql://postgres:weir@postgres/bank
      WEIR_MONGO: mongodb://mongo
    ports: ["127.0.0.1:8080:8080"]
    stop_grace_period: 1m
    depends_on:
      postgres: {condition: service_healthy}

  simulator:
    <<: *weir
    extends: {file: *pack-file, service: simulator}
    healthcheck: {disable: true}

  postgres:
    extends: {file: *pack-file, service: postgres}
    image: postgres:17
    command: [postgres, -c, wal_level=logical, -c, max_slot_wal_keep_size=10GB]
    environment: {POSTGRES_DB: bank, POSTGRES_PASSWORD: weir}
    volumes: ["./compose/grafana.sql:/docker-entrypoint-initdb.d/2-grafana.sql:ro"]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, postgres, -d, bank]
      interval: 2s
      retries: 60

  kafka:
    extends: {file: *pack-file, service: kafka}
    image: apache/kafka:4.0.0
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: PLAINTEXT://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_NUM_PARTITIONS: 3
      KAFKA_LOG_DIRS: /var/lib/kafka/data

  mongo:
    extends: {file: *pack-file, service: mongo}
    image: mongo:8.0

  prometheus:
    image: prom/prometheus:v3.5.0
    ports: ["127.0.0.1:9090:9090"]
    volumes: ["./prometheus:/etc/prometheus:ro"]

  grafana:
    image: grafana/grafana:12.1.0
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_SECURITY_ADMIN_PASSWORD: weir
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/dashboards/operations.json
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/etc/dashboards:ro

  # For fintech, in place of Weir's own change capture: WEIR_CDC= docker compose -f deploy/compose.yaml --profile debezium up
  debezium:
    profiles: [debezium]
    image: quay.io/debezium/connect:3.2
    environment:
      BOOTSTRAP_SERVERS: kafka:9092
      GROUP_ID: debezium
      CONFIG_STORAGE_TOPIC: debezium.config
      OFFSET_STORAGE_TOPIC: debezium.offsets
      STATUS_STORAGE_TOPIC: debezium.status
    restart: unless-stopped
    depends_on:
      kafka: {condition: service_started}
      postgres: {condition: service_healthy}

  debezium-setup:
    profiles: [debezium]
    image: curlimages/curl:8.15.0
    command: [--fail, --retry, "60", --retry-delay, "5", --retry-all-errors, -X, PUT, --json, "@/connector.json", "http://debezium:8083/connectors/fintech/config"]
    volumes: ["./compose/debezium.json:/connector.json:ro"]
    depends_on: [debezium]

# Each pack has its own, since a data folder belongs to one pack, and packs share the names of topics and tables.
# The first four are fintech's.
volumes:
  weir: {}
  postgres: {}
  kafka: {}
  mongo: {}
  cards-weir: {}
  cards-postgres: {}
  cards-kafka: {}
  cards-mongo: {}
  delivery-weir: {}
  delivery-postgres: {}
  delivery-kafka: {}
  delivery-mongo: {}
  gambling-weir: {}
  gambling-postgres: {}
  gambling-kafka: {}
  gambling-mongo: {}
  threshold-weir: {}
  threshold-postgres: {}
  threshold-kafka: {}
  threshold-mongo: {}
