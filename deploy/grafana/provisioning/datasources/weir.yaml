apiVersion: 1
datasources:
  - {name: Prometheus, uid: weir-prometheus, type: prometheus, access: proxy, url: "http://prometheus:9090", jsonData: {timeInterval: 10s}}
  - name: PostgreSQL
    uid: weir-postgres
    type: grafana-postgresql-datasource
    url: postgres:5432
    user: grafana
    jsonData: {database: bank, sslmode: disable, postgresVersion: 1500}
    secureJsonData: {password: weir}
