# The fintech pack's part of ../compose.yaml. The simulator inserts rows, and Weir follows the database's changes.
services:
  weir:
    command: [serve, fintech]
    environment:
      WEIR_CDC: ${WEIR_CDC-postgresql://postgres:weir@postgres/bank}
    volumes: ["weir:/data"]

  simulator:
    command: [simulate, fintech, --rate, "40", --customers, "2000", --postgres, "postgresql://postgres:weir@postgres/bank"]
    depends_on:
      postgres: {condition: service_healthy}

  postgres:
    volumes:
      - postgres:/var/lib/postgresql/data
      - ../../packs/fintech/schema.sql:/docker-entrypoint-initdb.d/1-schema.sql:ro
  kafka: {volumes: ["kafka:/var/lib/kafka/data"]}
  mongo: {volumes: ["mongo:/data/db"]}
