global:
  scrape_interval: 10s
  evaluation_interval: 10s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: weir
    # Outside this example, use a key of the role viewer, from `credentials_file`.
    authorization: {credentials: try-weir-locally}
    static_configs:
      - targets: ["weir:8080"]
