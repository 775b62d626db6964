defaults: {customer_id: c1, amount: 100, created_at: 2026-03-20T12:00:00Z}

tests:
  a high value is one above 10,000 in the base currency:
    events:
      - send: {id: t1, amount: 10000}
        expect: {does_not_fire: HIGH_VALUE}
      - send: {id: t2, amount: 20000, currency: JPY}
        expect: {does_not_fire: HIGH_VALUE}
      - send: {id: t3, amount: 8000, currency: gbp}
        expect: {outcome: ALLOW, fires: HIGH_VALUE, features: {value: 10400}}

  a risk score above 70 is flagged:
    events:
      - send: {id: t1, risk_score: 70}
        expect: {fires: []}
      - send: {id: t2, risk_score: 70.5}
        expect: {outcome: FLAG, fires: HIGH_RISK}

  the third amount just under 10,000 in a day is structuring, in any currency:
    events:
      - times: 2
        send: {id: "t{n}", amount: 9900, created_at: "2026-03-20T{nn}:00:00Z"}
        expect: {fires: []}
      - send: {id: x, amount: 8999.99}
        expect: {fires: []}
      - send: {id: y, amount: 9000, currency: EUR}
        expect: {outcome: FLAG, fires: STRUCTURING_SUSPECTED}

  a listed country or merchant needs a sanctions check:
    events:
      - send: {id: t1, transaction_location: {country: xx}}
        expect: {outcome: FLAG, fires: SANCTIONS_CHECK_REQUIRED}
      - send: {id: t2, merchant_id: listed-example}
        expect: {fires: SANCTIONS_CHECK_REQUIRED}
      - send: {id: t3, merchant_id: m1, transaction_location: {country: US}}
        expect: {fires: []}

  a currency without a rate is flagged:
    events:
      - send: {id: t1, currency: XTS}
        expect: {outcome: FLAG, fires: UNKNOWN_CURRENCY}
      - send: {id: t2}
        expect: {does_not_fire: UNKNOWN_CURRENCY}

  a transaction with two violations counts once in their amount:
    events:
      - send: {id: t1, amount: 12000, risk_score: 80, risk_level: HIGH, compliance_flags: [HIGH_VALUE]}
      - send: {id: t2, risk_score: 10, risk_level: LOW}
    at_end:
      compliance_metrics:
        - complianceScore: 0.5
          requiresReview: true
          violationTypes: {HIGH_VALUE: 1, HIGH_RISK: 1}
          flaggedTransactions: [t1]
          totalViolationAmount: 12000
          riskLevelDistribution: {HIGH: 1, LOW: 1}
      risk_analytics:
        - {riskScore: 45, totalExposure: 12100, highRiskTransactions: 1, complianceViolations: 2}

  a reversal is no part of structuring:
    events:
      - send: {id: t1, amount: 9500}
      - send: {id: t2, amount: -9500}
      - send: {id: t3, amount: 9500}
        expect: {fires: []}

  any currency with a rate can be the base:
    params: {base_currency: EUR}
    events:
      - send: {id: t1, amount: 11000, currency: USD}
        expect: {fires: [], features: {value: 10000}}

  the bank's own request for a sanctions check counts like a match:
    events:
      - send: {id: t1, compliance_flags: [SANCTIONS_CHECK_REQUIRED]}
        expect: {outcome: FLAG, reasons: {SANCTIONS_CHECK_REQUIRED: the bank has asked for a sanctions check}}
      - send: {id: t2, compliance_flags: [SANCTIONS_CHECK_REQUIRED], merchant_id: listed-example}
        expect: {outcome: FLAG, reasons: {SANCTIONS_CHECK_REQUIRED: the country or the merchant is on a list}}
      - send: {id: t3, compliance_flags: [STRUCTURING_SUSPECTED]}
        expect: {outcome: ALLOW}
    at_end:
      compliance_metrics: [{violationTypes: {SANCTIONS_CHECK_REQUIRED: 2, STRUCTURING_SUSPECTED: 1}}]
      risk_analytics:
        - complianceViolations: 3
          complianceViolationList: [SANCTIONS_CHECK_REQUIRED, SANCTIONS_CHECK_REQUIRED, STRUCTURING_SUSPECTED]
          riskFactors: [SANCTIONS_CHECK_REQUIRED, STRUCTURING_SUSPECTED]
          riskFactorCounts: {SANCTIONS_CHECK_REQUIRED: 2, STRUCTURING_SUSPECTED: 1}

  neither case nor padding hides a need for that check:
    events:
      - send: {id: t1, compliance_flags: [sanctions_check_required]}
        expect: {outcome: FLAG, fires: SANCTIONS_CHECK_REQUIRED}
      - send: {id: t2, compliance_flags: [pep, " Sanctions_Check_Required ", other]}
        expect: {fires: SANCTIONS_CHECK_REQUIRED}
      - send: {id: t3, customer_id: c2, transaction_location: {country: "xx "}}
        expect: {fires: SANCTIONS_CHECK_REQUIRED}
      - send: {id: t4, compliance_flags: [NO_SANCTIONS_CHECK_REQUIRED]}
        expect: {fires: []}

  structuring is seen when its rows come newest first:
    events:
      - send: {id: t1, amount: 9500}
      - send: {id: t2, amount: 9500, created_at: 2026-03-20T08:00:00Z}
      - send: {id: t3, amount: 9500, created_at: 2026-03-20T04:00:00Z}
        expect: {fires: STRUCTURING_SUSPECTED}
