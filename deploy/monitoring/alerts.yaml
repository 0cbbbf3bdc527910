# Prometheus alerts. The scrape job may have any name, and other targets too.
groups:
  - name: trueorbit
    rules:
      # A target is a replica if it lately served our metrics, or if its job is named trueorbit.
      - alert: TrueorbitDown
        expr: >-
          (up == 0 and on (job, instance) max_over_time(trueorbit_build_info[1w]))
          or up{job="trueorbit"} == 0
          or absent(trueorbit_build_info)
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: A replica does not answer, or none is scraped.

      - alert: TrueorbitNotReady
        expr: trueorbit_ready == 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: The ledger does not answer, so nothing can be allocated. The log says why.

      - alert: TrueorbitLedgerFailing
        expr: increase(trueorbit_ledger_errors_total[5m]) > 0 and trueorbit_ready == 1
        for: 6m
        labels:
          severity: critical
        annotations:
          summary: The ledger answers but keeps failing. Check that its disk is not full.

      - alert: TrueorbitLedgerSlow
        expr: >-
          histogram_quantile(0.99, rate(trueorbit_ledger_seconds_bucket{operation="commit"}[5m])) > 0.5
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: One commit in a hundred takes over half a second. Check the ledger's disk.

      - alert: TrueorbitInternalErrors
        expr: increase(trueorbit_errors_total{code=~"INTERNAL|DATA_LOSS"}[10m]) > 0
        labels:
          severity: critical
        annotations:
          summary: A read crashed, or the ledger is damaged. See the log.

      - alert: TrueorbitReloadFailing
        expr: trueorbit_reload_failing == 1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: The new {{ $labels.file }} file is bad. The old one is in force, but a restart would fail.

      - alert: TrueorbitLimitReached
        expr: >-
          increase(trueorbit_errors_total{code="RESOURCE_EXHAUSTED"}[5m]) > 0
          or increase(trueorbit_connections_refused_total[5m]) > 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: Callers keep meeting a limit, which their error message names.

      - alert: TrueorbitLogDropping
        expr: increase(trueorbit_log_lines_dropped_total[10m]) > 0
        labels:
          severity: warning
        annotations:
          summary: Log lines are being lost. Check what reads the server's stderr.

      - alert: TrueorbitWorkersShareATask
        expr: increase(trueorbit_errors_total{code="ALREADY_EXISTS"}[10m]) > 10
        labels:
          severity: warning
        annotations:
          summary: Several workers ask for the same stream. Each needs its own task.
