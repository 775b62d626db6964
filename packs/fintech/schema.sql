-- The bank's tables, for PostgreSQL 13 or later. Ids are text, so numbers and UUIDs both fit.
-- Where the pack reads a numeric column, the field's `scale` must be the column's.

CREATE TABLE customers (
    id                 text PRIMARY KEY DEFAULT gen_random_uuid(),
    created_at         timestamptz NOT NULL DEFAULT now(),
    tier               text,
    risk_score         numeric(10, 2),
    credit_score       integer,
    first_name         text,
    last_name          text,
    email              text,
    phone              text,
    date_of_birth      date,
    ssn                text,
    address            jsonb,
    kyc_status         text,
    is_active          boolean,
    annual_income      numeric(15, 2),
    employment_status  text,
    onboarding_channel text,
    referral_code      text,
    preferences        jsonb,
    tags               jsonb,
    updated_at         timestamptz DEFAULT now(),
    version            integer DEFAULT 1
);

CREATE TABLE accounts (
    id                   text PRIMARY KEY DEFAULT gen_random_uuid(),
    created_at           timestamptz NOT NULL DEFAULT now(),
    customer_id          text NOT NULL,
    account_type         text,
    balance              numeric(15, 2),
    credit_limit         numeric(15, 2),
    interest_rate        numeric(5, 4),
    account_number       text,
    currency             text,
    available_balance    numeric(15, 2),
    is_active            boolean,
    is_frozen            boolean,
    overdraft_protection boolean,
    minimum_balance      numeric(15, 2),
    monthly_fee          numeric(10, 2),
    branch_code          text,
    routing_number       text,
    updated_at           timestamptz DEFAULT now(),
    version              integer DEFAULT 1
);

CREATE TABLE merchants (
    id            text PRIMARY KEY DEFAULT gen_random_uuid(),
    created_at    timestamptz NOT NULL DEFAULT now(),
    name          text,
    business_type text,
    mcc_code      text,
    address       jsonb,
    phone         text,
    website       text,
    tax_id        text,
    is_active     boolean,
    updated_at    timestamptz DEFAULT now(),
    version       integer DEFAULT 1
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
    compliance_flags     jsonb,
    from_account_id      text,
    to_account_id        text,
    exchange_rate        numeric(10, 6),
    description          text,
    reference_number     text,
    authorization_code   text,
    ip_address           inet,
    user_agent           text,
    processing_time_ms   integer,
    card_last_four       text,
    tags                 jsonb,
    metadata             jsonb,
    updated_at           timestamptz DEFAULT now(),
    version              integer DEFAULT 1
);

CREATE TABLE fraud_alerts (
    id               text PRIMARY KEY DEFAULT gen_random_uuid(),
    created_at       timestamptz NOT NULL DEFAULT now(),
    customer_id      text NOT NULL,
    transaction_id   text,
    alert_type       text,
    severity         text,
    confidence_score numeric(3, 2),
    rules_triggered  jsonb,
    description      text,
    is_resolved      boolean,
    resolution_notes text,
    updated_at       timestamptz DEFAULT now(),
    version          integer DEFAULT 1
);

CREATE TABLE account_balances (
    id                text PRIMARY KEY DEFAULT gen_random_uuid(),
    created_at        timestamptz NOT NULL DEFAULT now(),
    account_id        text NOT NULL,
    balance           numeric(15, 2),
    pending_debits    numeric(15, 2),
    customer_id       text,
    available_balance numeric(15, 2),
    pending_credits   numeric(15, 2),
    "timestamp"       timestamptz,
    updated_at        timestamptz DEFAULT now(),
    version           integer DEFAULT 1
);

CREATE TABLE customer_sessions (
    id                 text PRIMARY KEY DEFAULT gen_random_uuid(),
    created_at         timestamptz NOT NULL DEFAULT now(),
    customer_id        text NOT NULL,
    channel            text,
    device_type        text,
    ip_address         inet,
    location           jsonb,
    actions_count      integer,
    session_id         text,
    started_at         timestamptz,
    ended_at           timestamptz,
    transactions_count integer,
    updated_at         timestamptz DEFAULT now(),
    version            integer DEFAULT 1
);

CREATE TABLE market_data (
    id             text PRIMARY KEY DEFAULT gen_random_uuid(),
    created_at     timestamptz NOT NULL DEFAULT now(),
    symbol         text NOT NULL,
    price          numeric(18, 6),
    change         numeric(18, 6),
    volume         bigint,
    market_cap     numeric(20, 2),
    change_percent numeric(7, 2),
    updated_at     timestamptz DEFAULT now(),
    version        integer DEFAULT 1
);

CREATE TABLE outbox (
    id             text PRIMARY KEY DEFAULT gen_random_uuid(),
    created_at     timestamptz NOT NULL DEFAULT now(),
    aggregate_type text NOT NULL,
    aggregate_id   text NOT NULL,
    event_type     text NOT NULL,
    payload        jsonb,
    processed_at   timestamptz,
    version        integer DEFAULT 1
);
