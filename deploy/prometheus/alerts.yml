groups:
  - name: weir
    rules:
      - alert: WeirDown
        expr: up{job="weir"} == 0 or weir_ready == 0 or absent(up{job="weir"})
        for: 1m
        labels: {severity: critical}
        annotations: {summary: Weir is not deciding events.}

      - alert: WeirKafkaLag
        expr: sum by (instance) (weir_kafka_lag) > 100000
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "Weir is over 100,000 messages behind Kafka."}

      - alert: WeirCheckpointsFailing
        expr: weir_checkpoint_failures_in_a_row > 3
        labels: {severity: critical}
        annotations: {summary: More than three checkpoints in a row have failed. Look at the disk.}

      - alert: WeirModelErrors
        expr: sum by (instance) (increase(weir_model_errors_total[1m])) > 10
        labels: {severity: warning}
        annotations: {summary: Models fail more than ten times a minute.}

      - alert: WeirSourceAway
        expr: weir_connector_up{direction="source"} == 0
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "The source {{ $labels.connector }} has been away for 5 minutes. GET /v1/connectors has the cause."}

      - alert: WeirSinkFailing
        expr: weir_connector_up{direction="sink"} == 0
        for: 1m
        labels: {severity: warning}
        annotations: {summary: "The sink {{ $labels.connector }} has been failing for a minute. GET /v1/connectors has the cause."}

      - alert: WeirSourceLostRecords
        # A gap is often found as Weir starts, and the counter then has no earlier value to rise from.
        expr: weir_connector_gaps_total > 0 unless weir_connector_gaps_total == weir_connector_gaps_total offset 1h
        labels: {severity: critical}
        annotations: {summary: "Records were gone before {{ $labels.connector }} read them. GET /v1/audit says which."}

      - alert: WeirDocumentsSetAside
        expr: weir_connector_set_aside_total > 0 unless weir_connector_set_aside_total == weir_connector_set_aside_total offset 1h
        labels: {severity: warning}
        annotations: {summary: "The sink {{ $labels.connector }} has refused documents. GET /v1/set-aside has them."}

      - alert: WeirReportsLeaveEventsOut
        expr: increase(weir_report_late_events_total[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: >-
            The report {{ $labels.report }} has left out events that came too late. Raise the pack's `lateness`, which in a built-in
            pack is `--set max_delay=DURATION`.
