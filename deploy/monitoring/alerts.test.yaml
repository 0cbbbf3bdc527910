# For `promtool test rules`: a healthy replica fires nothing, and a sick one fires every alert.
rule_files: [alerts.yaml]
tests:
  - name: healthy, after a short outage of the database
    interval: 1m
    input_series:
      - { series: 'up{job="pods",instance="a"}', values: 1x20 }
      - { series: 'trueorbit_build_info{job="pods",instance="a"}', values: 1x20 }
      - { series: 'up{job="pods",instance="not-ours"}', values: 0x20 }
      - { series: trueorbit_ready, values: 1x14 0 1x4 }
      - { series: trueorbit_ledger_errors_total, values: 0x14 30x5 }
      - { series: 'trueorbit_errors_total{code="UNAVAILABLE"}', values: 0x14 500x5 }
      - { series: 'trueorbit_errors_total{code="INTERNAL"}', values: 0x20 }
      - { series: 'trueorbit_reload_failing{file="tokens"}', values: 0x20 }
    promql_expr_test:
      - expr: ALERTS{alertstate="firing"}
        eval_time: 20m
        exp_samples: []

  - name: one replica is down and one was removed, in a job of another name
    interval: 1m
    input_series:
      - { series: 'up{job="pods",instance="a"}', values: 1x20 }
      - { series: 'trueorbit_build_info{job="pods",instance="a"}', values: 1x20 }
      - { series: 'up{job="pods",instance="b"}', values: 1x5 0x14 }
      - { series: 'trueorbit_build_info{job="pods",instance="b"}', values: 1x5 stale }
      - { series: 'up{job="pods",instance="c"}', values: 1x5 0 stale }
      - { series: 'trueorbit_build_info{job="pods",instance="c"}', values: 1x5 stale }
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - { labels: '{alertname="TrueorbitDown",instance="b"}', value: 1 }

  - name: sick
    interval: 1m
    input_series:
      - { series: 'up{job="trueorbit"}', values: 0x20 }
      - { series: 'trueorbit_ready{instance="a"}', values: 0x20 }
      - { series: 'trueorbit_ready{instance="b"}', values: 1x20 }
      - { series: 'trueorbit_ledger_errors_total{instance="b"}', values: 0+1x20 }
      - { series: 'trueorbit_ledger_seconds_bucket{operation="commit",le="0.8192"}', values: 0x20 }
      - { series: 'trueorbit_ledger_seconds_bucket{operation="commit",le="+Inf"}', values: 0+9x20 }
      - { series: 'trueorbit_errors_total{code="DATA_LOSS"}', values: 0x18 1 1 }
      - { series: 'trueorbit_errors_total{code="RESOURCE_EXHAUSTED"}', values: 0+1x20 }
      - { series: 'trueorbit_errors_total{code="ALREADY_EXISTS"}', values: 0x18 99 99 }
      - { series: trueorbit_log_lines_dropped_total, values: 0x18 5 5 }
      - { series: 'trueorbit_reload_failing{file="tokens"}', values: 1x20 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - { labels: '{alertname="TrueorbitDown"}', value: 2 }
          - { labels: '{alertname="TrueorbitLogDropping"}', value: 1 }
          - { labels: '{alertname="TrueorbitNotReady"}', value: 1 }
          - { labels: '{alertname="TrueorbitLedgerFailing"}', value: 1 }
          - { labels: '{alertname="TrueorbitLedgerSlow"}', value: 1 }
          - { labels: '{alertname="TrueorbitInternalErrors"}', value: 1 }
          - { labels: '{alertname="TrueorbitReloadFailing"}', value: 1 }
          - { labels: '{alertname="TrueorbitLimitReached"}', value: 1 }
          - { labels: '{alertname="TrueorbitWorkersShareATask"}', value: 1 }
