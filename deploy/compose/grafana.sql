-- Grafana may read the tables that Weir makes, and nothing else.
CREATE ROLE grafana LOGIN PASSWORD 'weir';
CREATE SCHEMA IF NOT EXISTS weir;
GRANT USAGE ON SCHEMA weir TO grafana;
ALTER DEFAULT PRIVILEGES IN SCHEMA weir GRANT SELECT ON TABLES TO grafana;
