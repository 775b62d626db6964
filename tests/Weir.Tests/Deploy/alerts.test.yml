# For `promtool test rules`. In each pair of series, `bad` is just past its alert's bound and `good` just short of it.
rule_files: [../../../deploy/prometheus/alerts.yml]
tests:
  - interval: 30s
    input_series:
      - {series: 'up{job="weir",instance="bad"}', values: 0x20}
      - {series: 'up{job="weir",instance="good"}', values: 1x19 0}
      - {series: 'weir_kafka_lag{instance="bad",partition="0"}', values: 50001x20}
      - {series: 'weir_kafka_lag{instance="bad",partition="1"}', values: 50000x20}
      - {series: 'weir_kafka_lag{instance="good",partition="0"}', values: 100000x20}
      - {series: 'weir_checkpoint_failures_in_a_row{instance="bad"}', values: 4x20}
      - {series: 'weir_checkpoint_failures_in_a_row{instance="good"}', values: 3x20}
      - {series: 'weir_model_errors_total{instance="bad"}', values: 0+6x20}
      - {series: 'weir_model_errors_total{instance="good"}', values: 0+5x20}
      - {series: 'weir_connector_up{instance="bad",direction="source"}', values: 1x8 0x11}
      - {series: 'weir_connector_up{instance="good",direction="source"}', values: 1x11 0x8}
      - {series: 'weir_connector_up{instance="bad",direction="sink"}', values: 1x17 0x2}
      - {series: 'weir_connector_up{instance="good",direction="sink"}', values: 1x18 0x1}
      - {series: 'weir_connector_gaps_total{instance="bad"}', values: 1x20}
      - {series: 'weir_connector_gaps_total{instance="good"}', values: 0x20}
      - {series: 'weir_connector_set_aside_total{instance="bad"}', values: 0x18 1 1}
      - {series: 'weir_connector_set_aside_total{instance="good"}', values: 0x20}
      - {series: 'weir_report_late_events_total{instance="bad"}', values: 7x18 8 8}
      - {series: 'weir_report_late_events_total{instance="good"}', values: 7x20}
    promql_expr_test:
      - expr: count by (instance) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples: [{labels: '{instance="bad"}', value: 9}]
