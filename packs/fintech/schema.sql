-- The tables that the fintech pack follows, for PostgreSQL 13 or later. Ids are text, so numbers and UUIDs both fit.

CREATE TABLE customers (
    id           text PRIMARY KEY DEFAULT gen_random_uuid(),
    created_at   timestamptz NOT NULL DEFAULT now(),
    tier         text,
    risk_score   numeric(5, 2),
    credit_score integer
);

CREATE TABLE accounts (
    id            text PRIMARY KEY DEFAULT gen_random_uuid(),
    created_at    timestamptz NOT NULL DEFAULT now(),
    customer_id   text NOT NULL,
    account_type  text,
    balance       numeric(15, 2),
    credit_limit  numeric(15, 2),
    interest_rate numeric(7, 4)
);

CREATE TABLE merchants (
    id            text PRIMARY KEY DEFAULT gen_random_uuid(),
    created_at    timestamptz NOT NULL DEFAULT now(),
    name          text,
    business_type text,
    mcc_code      text,
    address       jsonb
);

CREATE TABLE transactions (
    id                   text PRIMARY KEY DEFAULT gen_random_uuid(),
    created_at           timestamptz NOT NULL DEFAULT now(),
    customer_id          text NOT NULL,
    amount               numeric(15, 2) NOT NULL,
    transaction_type     text,
    status               text,
    fee_amount           numeric(10, 2),
    currency             text,
    merchant_id          text,
    network              text,
    device_fingerprint   text,
    transaction_location jsonb,
    risk_score           numeric(5, 2),
    risk_level           text,
    compliance_flags     jsonb
);

CREATE TABLE fraud_alerts (
    id               text PRIMARY KEY DEFAULT gen_random_uuid(),
    created_at       timestamptz NOT NULL DEFAULT now(),
    customer_id      text NOT NULL,
    transaction_id   text,
    alert_type       text,
    severity         text,
    confidence_score numeric(5, 4),
    rules_triggered  jsonb
);

CREATE TABLE account_balances (
    id             text PRIMARY KEY DEFAULT gen_random_uuid(),
    created_at     timestamptz NOT NULL DEFAULT now(),
    account_id     text NOT NULL,
    balance        numeric(15, 2),
    pending_debits numeric(15, 2)
);

CREATE TABLE customer_sessions (
    id            text PRIMARY KEY DEFAULT gen_random_uuid(),
    created_at    timestamptz NOT NULL DEFAULT now(),
    customer_id   text NOT NULL,
    channel       text,
    device_type   text,
    ip_address    text,
    location      jsonb,
    actions_count integer
);

CREATE TABLE market_data (
    id         text PRIMARY KEY DEFAULT gen_random_uuid(),
    created_at timestamptz NOT NULL DEFAULT now(),
    symbol     text NOT NULL,
    price      numeric(18, 6),
    change     numeric(18, 6),
    volume     bigint,
    market_cap numeric(20, 2)
);

CREATE TABLE outbox (
    id             text PRIMARY KEY DEFAULT gen_random_uuid(),
    created_at     timestamptz NOT NULL DEFAULT now(),
    aggregate_type text NOT NULL,
    aggregate_id   text NOT NULL,
    event_type     text NOT NULL,
    payload        jsonb
);
